"""A matrix with its nodes and weights, as CSV, NPZ, MAT or LaTeX."""

from dataclasses import asdict
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.files.arrays import arrays_bytes
from explorer.files.tables import csv_bytes
from explorer.studies.matrix import MatrixChoice

FORMATS = ("csv", "npz", "mat", "tex")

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


def _tex(arrays: dict[str, Array], choice: MatrixChoice) -> bytes:
    """Six digits, for reading. `array` needs no package, and has no limit of ten columns as `bmatrix` has."""
    lines = ["% " + ", ".join(f"{name} = {value}" for name, value in asdict(choice).items())]
    for name, array in arrays.items():
        rows = [" & ".join(map(_tex_number, row)) for row in np.atleast_2d(array)]
        label = name.replace("_", " ")
        lines += [f"% {_MEANINGS[name]}", rf"\[ \textrm{{{label}}} = \left[\begin{{array}}{{{'r' * len(array)}}}"]
        lines += [" \\\\\n".join(rows), r"\end{array}\right] \]"]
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
        content |= {"n": float(choice.n), "order": float(choice.order)}
    return arrays_bytes(content, suffix)
