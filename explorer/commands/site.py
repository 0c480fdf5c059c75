"""`gegenbauer-explorer site`."""

import argparse
from pathlib import Path

SUMMARY = "render the course, with its figures, as a static site that works offline"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a new folder, or one that holds an earlier site")
    parser.add_argument("lessons", type=int, nargs="*", metavar="LESSON", help="their numbers; default: all")
    parser.add_argument("--no-solutions", dest="solutions", action="store_false", help="leave out the worked solutions")


def run(options: argparse.Namespace) -> None:
    from explorer.course.lecturer.site import build_site

    build_site(options.folder, options.lessons, solutions=options.solutions)
