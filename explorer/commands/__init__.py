"""The subcommands of `gegenbauer-explorer`, a file each: its `SUMMARY`, its `arguments` and its `run`.

`run` imports what it needs, so that `--help` is instant.
"""

from explorer.commands import matrix, notebooks, reproduce, serve, solve

COMMANDS = {"serve": serve, "reproduce": reproduce, "matrix": matrix, "solve": solve, "notebooks": notebooks}
