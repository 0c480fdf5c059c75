"""`gegenbauer-explorer solve`."""

import argparse
from pathlib import Path

SUMMARY = "solve a problem file"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--out", type=Path, metavar="FILE", help=".csv for numbers; .svg, .png or .pdf for a plot")


def run(options: argparse.Namespace) -> None:
    from explorer.plots.solve_report import solve_file

    solve_file(options.file, options.out)
