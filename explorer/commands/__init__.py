"""The subcommands of `gegenbauer-explorer`, a file each: its `SUMMARY`, its `arguments` and its `run`.

`run` imports what it needs, so that `--help` is instant.
"""

from explorer.commands import mark, matrix, notebooks, reproduce, serve, site, solve

COMMANDS = {
    "serve": serve,
    "reproduce": reproduce,
    "matrix": matrix,
    "solve": solve,
    "notebooks": notebooks,
    "site": site,
    "mark": mark,
}
