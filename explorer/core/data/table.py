"""`table`: a function through rows of numbers."""

import json
import math
import os
import re
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.data.interpolation import INTERPOLATIONS, through
from explorer.core.data.spreadsheet import TwoColumns, read_rows
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.functions.approximation import Approximation
from explorer.core.functions.piecewise import Piecewise

OUTSIDE = ("refuse", "hold")
CLOSE = 1e-4  # of the values' range: the misfit of a long table that is worth no warning


class DataTable(Approximation):
    """A function given by rows. It has the `roots`, extremes, `integral` and `derivative` of any `Approximation`.

    Attributes:
        x, y: The columns, in the order of x.
        headings, argument: Their headings, and the name with which the first begins. They may be empty.
        interpolation, outside: As given to `table`.
        misfit: The largest distance of the function from a row. It is 0 unless the table is so long that it is fitted.
    """

    def __init__(self, rows: TwoColumns, interpolation: str = "monotone", outside: str = "refuse") -> None:
        self.interpolation = checks.choice("interpolation", interpolation, INTERPOLATIONS)
        self.outside = checks.choice("outside", outside, OUTSIDE)
        self.x, self.y = _in_order(rows.x, rows.y)
        self.x.flags.writeable = self.y.flags.writeable = False
        self.headings = rows.headings
        function, self.misfit = through(self.x, self.y, self.interpolation)
        domain = float(self.x[0]), float(self.x[-1])
        if outside == "hold":
            function, domain = _held(function), (-math.inf, math.inf)
        errors = np.full(len(function.coefficients), 8 * EPS * np.abs(self.y).max())
        self.argument, name = map(_name_in, self.headings)
        super().__init__(function, errors, domain, name or "table", self.argument or "x")

    @property
    def caution(self) -> str:
        """What to know before trusting it, if anything."""
        if self.misfit <= CLOSE * np.ptp(self.y):
            return ""
        return (
            f"The {len(self.x)} rows of the table are too rough to interpolate on {limits.TABLE_PIECES} pieces."
            f" They were fitted by least squares, which misses a row by up to {self.misfit:.2g}. No error estimate"
            " includes that."
        )

    def __repr__(self) -> str:
        method = f"fitted to within {self.misfit:.1e}" if self.misfit else f"{self.interpolation} interpolation"
        return f"<Table of {len(self.x)} rows from {self.x[0]:.10g} to {self.x[-1]:.10g}: {method}>"


def table(
    source: Any,
    values: Any = None,
    *,
    columns: Any = None,
    decimal: str | None = None,
    interpolation: str = "monotone",
    outside: str = "refuse",
) -> DataTable:
    """A function from two columns of numbers, to be a parameter such as the k of `k(T)`.

    Args:
        source: The points, if `values` follow. Or else rows of two numbers, as an array or a data frame; a file, by its
            path or open; or the text of one, in several lines. Rows may come in any order.
        columns: Which two to take of a file that has more, by their headings or by numbers from 0.
        decimal: "." or ",", for a file that leaves open whether 1,234 is more than a thousand.
        interpolation: "monotone" cubics have a continuous slope and never overshoot. A "spline" is smoother, and more
            accurate on smooth data. "linear" suits a load that is piecewise linear.
        outside: "refuse" a point beyond the rows, or "hold" the value of the nearer end there.

    >>> k = table([300, 400, 500], [15.0, 16.5, 18.5], interpolation="linear")
    >>> print(k(450), k.integral())
    17.5 3325.0
    """
    if values is not None:
        rows = TwoColumns(_column("source", source), _column("values", values))
    elif isinstance(source, str | os.PathLike | bytes) or hasattr(source, "read"):
        rows = _rows_of_file(source, columns, decimal)
    else:
        array = checks.reals("source", source, 2 * limits.TABLE_ROWS)
        if array.ndim != 2 or array.shape[1] != 2:
            raise checks.refusal("source", source, "rows of two numbers, or else be followed by the values")
        first, second = map(str, getattr(source, "columns", ("", "")))
        rows = TwoColumns(array[:, 0], array[:, 1], (first, second))
    result = DataTable(rows, interpolation, outside)
    if result.caution:
        warn_accuracy(result.caution)
    return result


def _column(name: str, numbers: Any) -> Array:
    array = checks.reals(name, numbers, limits.TABLE_ROWS)
    if array.ndim != 1:
        raise checks.refusal(name, numbers, "a flat list of numbers")
    return array


def _rows_of_file(source: Any, columns: Any, decimal: str | None) -> TwoColumns:
    if isinstance(source, bytes) or (isinstance(source, str) and re.search("[\r\n]", source)):
        return read_rows(decoded(source), columns, decimal)
    if hasattr(source, "read"):
        return read_rows(decoded(source.read(limits.TABLE_BYTES + 1)), columns, decimal)
    try:
        with open(source, "rb") as file:
            return _rows_of_file(file, columns, decimal)
    except InputError as error:
        raise InputError(f"{source}: {error}", argument=error.argument) from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {source}: {getattr(error, 'strerror', error)}.", argument="source") from None


def decoded(content: bytes | str) -> str:
    """Numbers are ASCII, so a wrong guess at an old code page can only spoil a heading."""
    if len(content) > limits.TABLE_BYTES:
        raise InputError(f"A table's file may have at most {limits.TABLE_BYTES // 2**20} MiB.")
    if isinstance(content, str):
        return content.removeprefix("\ufeff")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is a spreadsheet's own format. Save the sheet as CSV.")
    return content.decode(json.detect_encoding(content), errors="replace")


def _in_order(x: Array, y: Array) -> tuple[Array, Array]:
    if len(x) != len(y):
        raise InputError(f"The columns of a table must be equally long, not {len(x)} and {len(y)}.")
    if not np.abs([x, y]).max(initial=0) < 1e100:
        raise InputError("The numbers of a table must be below 1e100.")
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    repeated = np.diff(x) <= 1e3 * EPS * np.abs(x[1:]) + 1e-60
    if (clashes := np.flatnonzero(repeated & (np.diff(y) != 0))).size:
        k = clashes[0]
        raise InputError(
            f"The table has two values at {x[k]:.12g}: {y[k]:.12g} and {y[k + 1]:.12g}. Keep one. For a jump, move one"
            " of the rows a little."
        )
    kept = np.append(True, ~repeated)[: len(x)]
    if kept.sum() < 2:
        raise InputError("A table needs at least two rows.")
    return x[kept], y[kept]


def _held(function: Piecewise) -> Piecewise:
    """With a constant piece on each side, which an `Approximation` continues for ever."""
    edges, series = function.edges, np.pad(function.coefficients, [(1, 1), (0, 0), (0, 0)])
    series[[0, -1], 0, 0] = function.at(edges[[0, -1]], 0)
    width = (edges[-1] - edges[0]) / 4
    return Piecewise(np.concatenate([edges[:1] - width, edges, edges[-1:] + width]), series)


def _name_in(heading: str) -> str:
    """The T of "T (K)"."""
    word = re.match(r"[^\W\d_]\w*", heading.strip())
    return (plain_name(word[0]) or word[0]) if word else ""
