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
    parser.add_argument(
        "--colab", metavar="URL", help="only copy, and begin each lesson with a cell that installs the package from URL"
    )


def run(options: argparse.Namespace) -> None:
    from explorer.course.launch import open_course

    open_course(options.folder, solutions=options.solutions, show=options.show, colab=options.colab)
