"""`python -m benchmarks [PART …]` prints the comparisons as Markdown tables, and fails if a target is missed."""

import argparse
import importlib
import os
import sys
from pathlib import Path

from benchmarks.timing import Row

PARTS = (
    "quadrature",
    "feasibility",
    "integrals",
    "equations",
    "families",
    "fractional",
    "telegraph",
    "evolution",
    "rectangles",
    "control",
    "scaling",
    "dashboard",
    "classroom",
)


def _amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = 1000 * value, "ms"
    return f"{float(f'{value:.3g}'):g} {unit}".strip()


def _times(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}' if ratio >= 100 else f'{ratio:.2g}'):g}×"


def _line(row: Row) -> str:
    gains = row.at_least is not None or (row.at_most is None and row.ours <= row.theirs)
    if row.unit == "cases":
        ratio = ""
    else:
        ratio = f"{_times(row.theirs / row.ours)} as fast" if gains else f"{_times(row.ours / row.theirs)} as much"
    target = f"≥ {row.at_least:g}×" if row.at_least else f"≤ {row.at_most:g}×" if row.at_most else ""
    amounts = _amount(row.ours, row.unit), _amount(row.theirs, row.unit)
    return f"| {' | '.join([row.work, row.against, *amounts, ratio, target + ('' if row.holds else ', **missed**')])} |"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Measure the product beside its peers.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--plot", type=Path, metavar="FOLDER", help="also draw each part's charts, if it has any")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for both sides, so that the ratios suit any number of cores
    missed = 0
    for part in options.parts or PARTS:
        print(f"\n{part}\n\n| Work | Against | Ours | Theirs | Ratio | Target |\n|---|---|--:|--:|---|---|")
        module = importlib.import_module(f"benchmarks.{part}")
        for row in module.rows():
            print(_line(row), flush=True)
            missed += not row.holds
        if options.plot and hasattr(module, "charts"):
            draw = importlib.import_module("explorer.plots.static").image_bytes
            (options.plot / f"bench-{part}.png").write_bytes(draw(module.charts(), "png"))
    return int(missed > 0)


sys.exit(main())
