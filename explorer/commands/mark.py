"""`gegenbauer-explorer mark`."""

import argparse
from pathlib import Path

SUMMARY = "run handed-in notebooks, and tabulate who passed which exercise"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "This runs the students' code, with your rights and with no sandbox. "
        "Use an account or a container that holds nothing of value."
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the notebooks, in it or in folders below it")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="default: marks.csv in FOLDER")
    parser.add_argument("--seconds", type=float, default=120, help="the time limit of each notebook; default: 120")


def run(options: argparse.Namespace) -> None:
    from explorer.course.lecturer.marking import mark

    mark(options.folder, options.out or options.folder / "marks.csv", options.seconds)
