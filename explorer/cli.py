"""The `gegenbauer-explorer` command. Its subcommands are in `explorer.commands`."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

from explorer import __version__
from explorer.commands import COMMANDS
from explorer.core.errors import InputError, SolveError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gegenbauer-explorer",
        description="Learn, check and use spectral integration. With no command, serve the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, command in COMMANDS.items():
        description = command.SUMMARY[0].upper() + command.SUMMARY[1:] + "."
        # Were flags abbreviated, adding one could break a script.
        sub = commands.add_parser(name, help=command.SUMMARY, description=description, allow_abbrev=False)
        sub.set_defaults(run=command.run)
        command.arguments(sub)
    return parser


def _show_warning(message: object, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _run(options: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options.run(options)
    except (InputError, SolveError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


def _give_up_output(error: OSError) -> int:
    """A reader that has left, as `head` does, needs no message."""
    if not isinstance(error, BrokenPipeError):
        with suppress(OSError):
            print(f"Error: {error.filename or 'Cannot write the output'}: {error.strerror}.", file=sys.stderr)
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:  # Python would try again as it exits, and report that
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return 141 if isinstance(error, BrokenPipeError) else 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 if a problem has no trustworthy solution, and 2 on bad input or a failed write.

    As is usual, Ctrl-C gives 130 and a closed pipe 141.
    """
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # redirected on Windows, it has no Greek letters
    try:
        try:
            return _run(_parser().parse_args(words))
        finally:
            print(end="", flush=True)
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        return _give_up_output(error)
