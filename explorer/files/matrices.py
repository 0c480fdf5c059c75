"""A matrix with its nodes and weights, as CSV, NPZ, MAT or LaTeX."""

import math
import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.files.arrays import arrays_bytes
from explorer.files.tables import csv_bytes
from explorer.studies.matrix import MatrixChoice

FORMATS = ("csv", "npz", "mat", "tex")

_TEX_LINE = 65  # digits that fit between the brackets on a line of LaTeX's article class
_MEANINGS = {
    "matrix": "matrix @ f(nodes) gives the integrals of f, one row a node",
    "nodes": "the n + 1 nodes, ascending",
    "integration_weights": "for the plain integral of f over the domain",
    "gegenbauer_weights": "for the integral of f(x) ((x - a)(b - x))^(alpha - 1/2)",
    "barycentric_weights": "for interpolation, not for integration",
}


def _csv(arrays: dict[str, Array]) -> bytes:
    """One row a node: the node, its three weights, and its row of the matrix."""
    *vectors, matrix = arrays.values()
    header = [*list(arrays)[:-1], *(f"matrix_column_{i}" for i in range(len(matrix)))]
    return csv_bytes(header, (row.tolist() for row in np.column_stack([*vectors, matrix])))


def _tex_number(value: float) -> str:
    digits, _, exponent = f"{value + 0:.6g}".partition("e")
    return digits + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")


def _tex_array(cells: NDArray[np.str_]) -> str:
    """`array` needs no package, and has no limit of ten columns as `bmatrix` has."""
    rows = " \\\\\n".join(map(" & ".join, cells))
    return rf"\left[\begin{{array}}{{{'r' * cells.shape[1]}}}" + f"\n{rows}\n" + r"\end{array}\right]"


def _tex_displays(label: str, array: Array) -> Iterator[str]:
    """One equation if it fits a line, and else a block of columns at a time. TeX would let it run off the page."""
    cells = np.vectorize(_tex_number)(np.atleast_2d(array))
    column = 3 + max(len(re.sub(r"[{}^ ]", "", cell).replace(r"\times", "xxx")) for cell in cells.flat)
    count = cells.shape[1]
    if len(label) + 3 + count * column <= _TEX_LINE:
        yield rf"\[ \textrm{{{label}}} = {_tex_array(cells)} \]"
        return
    for block in np.array_split(np.arange(count), math.ceil(count / (_TEX_LINE // column))):
        part = "columns" if array.ndim == 2 else "entries"
        yield rf"\par\noindent {label}, {part} {block[0]} to {block[-1]}:"
        yield rf"\[ {_tex_array(cells[:, block])} \]"


def _tex(arrays: dict[str, Array], choice: MatrixChoice) -> bytes:
    r"""Six digits, for reading. It is a fragment for `\input`."""
    lines = ["% " + ", ".join(f"{name} = {value}" for name, value in asdict(choice).items())]
    for name, array in arrays.items():
        lines += [f"% {_MEANINGS[name]}", *_tex_displays(name.replace("_", " "), array)]
    return "\n".join([*lines, ""]).encode()


def matrix_bytes(choice: MatrixChoice, suffix: str) -> bytes:
    """The content of a file in one of `FORMATS`. All but LaTeX hold every bit."""
    most = {"tex": limits.LATEX_DEGREE, "csv": limits.CSV_DEGREE}.get(checks.choice("format", suffix, FORMATS))
    if most and most < choice.n <= limits.MATRIX_DEGREE:
        raise checks.refusal(
            "n", choice.n, f"at most {most} for a .{suffix} file ({limits.MATRIX_DEGREE} for .npz and .mat)"
        )
    rule = choice.rule()
    arrays = {
        "nodes": rule.nodes,
        "integration_weights": rule.integration_weights,
        "gegenbauer_weights": rule.weights,
        "barycentric_weights": rule.barycentric_weights,
        "matrix": choice.matrix(),
    }
    if suffix in ("csv", "tex"):
        return _csv(arrays) if suffix == "csv" else _tex(arrays, choice)
    readme = "\n".join(f"{name}: {meaning}" for name, meaning in _MEANINGS.items())
    content: dict[str, Any] = arrays | asdict(choice) | {"ends": choice.ends or "none", "readme": readme}
    if suffix == "mat":  # MATLAB rounds any arithmetic that involves an integer type
        content |= {name: np.asarray(content[name], float) for name in ("n", "alpha", "domain", "order")}
    return arrays_bytes(content, suffix)
