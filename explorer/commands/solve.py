"""`gegenbauer-explorer solve`."""

import argparse
from pathlib import Path

SUMMARY = "solve a problem file"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help=".csv, .npz or .mat for numbers; .svg, .png or .pdf for plots; .gif for an animation in time",
    )


def run(options: argparse.Namespace) -> None:
    from explorer.commands.solve_file import solve_file

    solve_file(options.file, options.out)
