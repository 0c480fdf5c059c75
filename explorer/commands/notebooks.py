"""`gegenbauer-explorer notebooks`."""

import argparse
from pathlib import Path

SUMMARY = "copy the course and open it in JupyterLab"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        nargs="?",
        default=Path("gegenbauer-course"),
        metavar="FOLDER",
        help="default: gegenbauer-course",
    )
    parser.add_argument("--no-solutions", dest="solutions", action="store_false", help="leave out the worked solutions")
    parser.add_argument("--no-show", dest="show", action="store_false", help="only copy; do not start JupyterLab")


def run(options: argparse.Namespace) -> None:
    from explorer.course.launch import open_course

    open_course(options.folder, solutions=options.solutions, show=options.show)
