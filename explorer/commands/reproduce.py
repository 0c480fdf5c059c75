"""`gegenbauer-explorer reproduce`."""

import argparse
from pathlib import Path

SUMMARY = "write the paper's figures and table"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("names", nargs="*", metavar="NAME", help="figure-1 … figure-10 or table-1; default: all")


def run(options: argparse.Namespace) -> None:
    from explorer.plots.paper.reproduce import reproduce

    reproduce(options.folder, options.names)
