"""Solutions, eigenfunctions and eigenvalues as CSV, at full precision."""

from typing import Any

import numpy as np

from explorer.files.tables import csv_bytes
from explorer.studies.solve.sampling import evenly, sample_points

SPREAD = 1000  # intervals between the rows at least,
DENSITY = 4  # and this many for each coefficient of each piece
MOST_NUMBERS = 10**7


def _table(functions: list[Any], suffixes: list[str]) -> bytes:
    """The variable, then each unknown of each function. A complex one takes two columns."""
    first = functions[0]
    x = sample_points(functions, SPREAD, DENSITY)
    x = x[evenly(x.size, MOST_NUMBERS // (len(functions) * len(first.unknowns) + 1))]
    columns = [(first.variable, x)]
    for function, suffix in zip(functions, suffixes, strict=True):
        for name, y in zip(function.unknowns, np.atleast_2d(function(x)), strict=True):
            parts = {"Re ": y.real, "Im ": y.imag} if np.iscomplexobj(y) else {"": y}
            columns += [(prefix + name + suffix, values) for prefix, values in parts.items()]
    header, values = zip(*columns, strict=True)
    return csv_bytes(header, (row.tolist() for row in np.column_stack(values)))


def in_full(value: complex) -> str:
    """An eigenvalue with the digits that Python reads back to the same bits."""
    return repr(complex(value)).strip("()") if value.imag else repr(float(value.real))


def solution_csv(solution: Any) -> bytes:
    """From end to end, with rows that crowd where the pieces do.

    >>> from explorer.core import solve
    >>> solution_csv(solve("y' = 0", "y(0) = 0", (0, 1), variable="t")).splitlines()[:3]
    [b't,y', b'0.0,0.0', b'0.001,0.0']
    """
    return _table([solution], [""])


def eigenfunctions_csv(spectrum: Any) -> bytes:
    """Each column's heading holds its eigenvalue, as in "u_2 (lambda = 4.0)"."""
    suffixes = [f"_{k} (lambda = {in_full(value)})" for k, value in enumerate(spectrum.values, 1)]
    return _table(list(spectrum.functions), suffixes)


def eigenvalues_csv(spectrum: Any) -> bytes:
    values = spectrum.values
    columns = np.arange(1, len(values) + 1), values.real, values.imag, spectrum.error_estimates
    return csv_bytes(("k", "real", "imaginary", "error_estimate"), zip(*(c.tolist() for c in columns), strict=True))
