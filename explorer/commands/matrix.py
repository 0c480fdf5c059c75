"""`gegenbauer-explorer matrix`."""

import argparse
import re
from pathlib import Path

SUMMARY = "write an integration matrix with its nodes and weights"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("n", type=int, metavar="N", help="the degree; there are N + 1 nodes")
    parser.add_argument("alpha", metavar="ALPHA", help="0 is Chebyshev and 1/2 Legendre")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=".csv, .npz, .mat or .tex")
    parser.add_argument("--domain", nargs=2, default=("-1", "1"), metavar=("A", "B"), help="default: -1 1")
    parser.add_argument("--ends", choices=("left", "right", "both"), help="make ends nodes; default: neither")
    parser.add_argument("--order", default="1", help="how many times to integrate, such as 2 or 1/2; default: 1")
    parser.add_argument("--start", choices=("left", "right"), default="left", help="right integrates from x to B")
    parser.add_argument("--method", choices=("fast", "barycentric", "basis"), default="fast")
    parser.add_argument(
        "--repeated", choices=("exact", "hadamard"), default="exact", help="the form for orders above 1"
    )
    parser._negative_number_matcher = re.compile("-[^-]")  # -pi and -1e3 are values too, and not unknown flags


def run(options: argparse.Namespace) -> None:
    from explorer.core.formulas import constant
    from explorer.files import matrices, output
    from explorer.studies.matrix import MatrixChoice

    suffix = output.suffix_of(options.out, matrices.FORMATS)
    alpha, (a, b) = constant("alpha", options.alpha), (constant("domain", end) for end in options.domain)
    rest = {name: getattr(options, name) for name in ("ends", "start", "method", "repeated")}
    choice = MatrixChoice(options.n, alpha, (a, b), order=constant("order", options.order), **rest)
    output.write_whole(options.out, matrices.matrix_bytes(choice, suffix))
    print(f"Wrote {options.out}")
