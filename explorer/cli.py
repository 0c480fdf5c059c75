"""The `gegenbauer-explorer` command. Each subcommand imports what it needs, so that `--help` is instant."""

import argparse
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from explorer import __version__


def _serve(options: argparse.Namespace) -> None:
    gc.disable()  # the libraries live for ever, so searching them for garbage only delays the start and each reply
    from explorer.pages.server import serve

    gc.freeze()
    gc.enable()
    serve(port=options.port, address=options.address, show=options.show, origins=options.origin, prefix=options.prefix)


def _reproduce(options: argparse.Namespace) -> None:
    from explorer.plots.paper.reproduce import reproduce

    reproduce(options.folder, options.names)


def _matrix(options: argparse.Namespace) -> None:
    from explorer.core.formulas import constant
    from explorer.files import matrices, output
    from explorer.studies.matrix import MatrixChoice

    suffix = output.suffix_of(options.out, matrices.FORMATS)
    alpha, (a, b) = constant("alpha", options.alpha), (constant("domain", end) for end in options.domain)
    rest = {name: getattr(options, name) for name in ("ends", "order", "start", "method", "repeated")}
    choice = MatrixChoice(options.n, alpha, (a, b), **rest)
    output.write_whole(options.out, matrices.matrix_bytes(choice, suffix))
    print(f"Wrote {options.out}")


def _solve(options: argparse.Namespace) -> None:
    from explorer.plots.solve_report import solve_file

    solve_file(options.file, options.out)


def _notebooks(options: argparse.Namespace) -> None:
    from explorer.course.launch import open_course

    open_course(options.folder, solutions=options.solutions, show=options.show)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gegenbauer-explorer",
        description="Learn, check and use spectral integration. With no command, serve the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        # Were flags abbreviated, adding one could break a script.
        sub = commands.add_parser(name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False)
        sub.set_defaults(run=run)
        return sub

    serve = command("serve", _serve, "open the dashboard")
    serve.add_argument("--port", type=int, default=5006, help="default: 5006")
    serve.add_argument("--address", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    serve.add_argument("--no-show", dest="show", action="store_false", help="do not open a browser")
    serve.add_argument(
        "--origin", action="append", default=[], metavar="HOST[:PORT]", help="another name that visitors use"
    )
    serve.add_argument("--prefix", default="", metavar="PATH", help="serve under this path, behind a proxy")

    reproduce = command("reproduce", _reproduce, "write the paper's figures and table")
    reproduce.add_argument("folder", type=Path, metavar="FOLDER")
    reproduce.add_argument("names", nargs="*", metavar="NAME", help="figure-1 … figure-10 or table-1; default: all")

    matrix = command("matrix", _matrix, "write an integration matrix with its nodes and weights")
    matrix.add_argument("n", type=int, metavar="N", help="the degree; there are N + 1 nodes")
    matrix.add_argument("alpha", metavar="ALPHA", help="0 is Chebyshev and 1/2 Legendre")
    matrix.add_argument("--out", type=Path, required=True, metavar="FILE", help=".csv, .npz, .mat or .tex")
    matrix.add_argument("--domain", nargs=2, default=("-1", "1"), metavar=("A", "B"), help="default: -1 1")
    matrix.add_argument("--ends", choices=("left", "right", "both"), help="make ends nodes; default: neither")
    matrix.add_argument("--order", type=int, default=1, help="how many times to integrate; default: 1")
    matrix.add_argument("--start", choices=("left", "right"), default="left", help="right integrates from x to B")
    matrix.add_argument("--method", choices=("fast", "barycentric", "basis"), default="fast")
    matrix.add_argument(
        "--repeated", choices=("exact", "hadamard"), default="exact", help="the form for orders above 1"
    )
    matrix._negative_number_matcher = re.compile("-[^-]")  # -pi and -1e3 are values too, and not unknown flags

    solve = command("solve", _solve, "solve a problem file")
    solve.add_argument("file", type=Path, metavar="FILE")
    solve.add_argument("--out", type=Path, metavar="FILE", help=".csv for numbers; .svg, .png or .pdf for a plot")

    notebooks = command("notebooks", _notebooks, "copy the course and open it in JupyterLab")
    notebooks.add_argument(
        "folder",
        type=Path,
        nargs="?",
        default=Path("gegenbauer-course"),
        metavar="FOLDER",
        help="default: gegenbauer-course",
    )
    notebooks.add_argument(
        "--no-solutions", dest="solutions", action="store_false", help="leave out the worked solutions"
    )
    notebooks.add_argument("--no-show", dest="show", action="store_false", help="only copy; do not start JupyterLab")
    return parser


def _show_warning(message: object, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _run(options: argparse.Namespace) -> int:
    from explorer.core.errors import InputError, SolveError

    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options.run(options)
    except (InputError, SolveError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 if a problem has no trustworthy solution, 2 on bad input and 130 if interrupted."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # redirected on Windows, it has no Greek letters
    options = _parser().parse_args(words)
    if options.run is _serve:
        # Visitors' jobs already run side by side, and BLAS threads would only fight over the cores.
        for variable in "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS":
            os.environ.setdefault(variable, "1")
    try:
        return _run(options)
    except KeyboardInterrupt:
        return 130
