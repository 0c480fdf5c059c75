"""Two columns of numbers from text, as spreadsheets and instruments save it.

Whatever could be read in two ways is refused, with its line.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError

SEPARATORS = "\t;| ,"
_SAMPLE = 300  # lines, by which the separator is chosen


def _number(point: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{groups} '’]\d{{3}})+)"
    return re.compile(
        rf"[-+]?(?:{whole}(?:{point}\d{'*' if groups == ',' else '+'})?|{point}\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_NUMBERS = {".": _number(r"\.", ","), ",": _number(",", ".")}  # by their decimal mark
_TO_FLOAT = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_PLAIN = str.maketrans("−\u00a0\u202f\u2009", "-   ")


class TwoColumns(NamedTuple):
    x: Array
    y: Array
    headings: tuple[str, str] = "", ""


class _Line(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def numeric(self) -> list[int]:
        return [k for k, cell in enumerate(self.cells) if _is_number(cell)]


def _is_number(cell: str) -> bool:
    return bool(_NUMBERS["."].fullmatch(cell) or _NUMBERS[","].fullmatch(cell))


def read_rows(text: str, columns: Any = None, decimal: str | None = None) -> TwoColumns:
    r"""Titles, notes below the data, comments after #, empty rows and columns of text are passed over.

    >>> read_rows("Steel\nT (K);k\n300;14,9\n\n400;16,6\n")
    TwoColumns(x=array([300., 400.]), y=array([14.9, 16.6]), headings=('T (K)', 'k'))
    """
    texts = text.translate(_PLAIN).splitlines(keepends=True)
    if len(texts) > 2 * limits.TABLE_ROWS:
        raise InputError(f"A table may have at most {limits.TABLE_ROWS} rows.")
    sample = [line for line in texts if line.strip()][-_SAMPLE:]
    separator = max(SEPARATORS, key=lambda each: sum(len(line.numeric) > 1 for line in _lines(sample, each)))
    lines = list(_lines(texts, separator))
    first = next((k for k, line in enumerate(lines) if len(line.numeric) > 1), None)
    if first is None:
        raise InputError("No line holds two numbers. A table has a row a line, such as 300, 14.9.")
    last = next(k for k in reversed(range(len(lines))) if lines[k].numeric)
    header = lines[first - 1] if first else _Line(0, [])
    rows = [line for line in lines[first : last + 1] if line.cells != header.cells]
    chosen = _columns(rows, header, columns)
    if any(k in header.numeric for k in chosen):
        rows.insert(0, header)  # which is a row with a fault, and no header
    mark = _decimal_mark(rows, chosen, separator) if decimal is None else checks.choice("decimal", decimal, (".", ","))
    x, y = (np.array([_value(line, k, mark) for line in rows]) for k in chosen)
    named = _headings(lines[max(first - 2, 0) : first], chosen, len(rows[0].cells) if separator == " " else None)
    return TwoColumns(x, y, named)


def _lines(texts: Sequence[str], separator: str) -> Iterator[_Line]:
    """Those that hold something."""
    source = (text.replace("\t", " ").lstrip(" ") for text in texts) if separator == " " else texts
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith(("# ", "##", "%")) and cells[0] != "#":
                yield _Line(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num} is not a row of a table: {error}.") from None


def _headings(above: list[_Line], chosen: Sequence[int], width: int | None) -> tuple[str, str]:
    """Of the lines just above the rows, the nearest that names both columns, and not their units."""
    for line in reversed(above):
        first, second = (line.cell(k) for k in chosen)
        are_units = line is not above[0] and any(re.match(r"\W|\w+/", cell) for cell in (first, second))
        if first and second and not are_units and width in (None, len(line.cells)):
            return first, second
    return "", ""


def _columns(rows: list[_Line], header: _Line, wanted: Any) -> list[int]:
    seen = [line.numeric for line in rows[:: 1 + len(rows) // _SAMPLE]]
    numeric = sorted(k for k in set().union(*seen) if 2 * sum(k in each for each in seen) >= len(seen))
    names = [header.cell(k) or k for k in numeric]
    if wanted is None:
        if len(numeric) != 2:
            raise InputError(
                f"The table has {len(numeric)} columns of numbers ({', '.join(map(str, names))[:200]}), and needs two."
                " Keep two, or choose them with columns.",
                argument="columns",
            )
        if longer := [line for line in rows if len(line.cells) > numeric[1] + 1 and len(line.numeric) > 2]:
            raise InputError(f"Line {longer[0].number} has more numbers than the others. Is a comma a decimal mark?")
        return numeric
    if isinstance(wanted, tuple | list) and len(wanted) == 2:
        found = [header.cells.index(each) if each in header.cells else each for each in wanted]
        if all(isinstance(k, int) and k in numeric for k in found):
            return found
    raise checks.refusal("columns", wanted, f"two of {names}, or their numbers from 0"[:200])


def _decimal_mark(rows: list[_Line], chosen: Sequence[int], separator: str) -> str:
    """The one that a cell such as 0,5 proves. Without any, 1.234 is a decimal, except between semicolons."""
    doubtful = None
    for line in rows:
        for cell in map(line.cell, chosen):
            if "," in cell or "." in cell:
                marks = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(cell)]
                if len(marks) == 1:
                    return marks[0]
                if marks and not doubtful and ("," in cell or separator == ";"):
                    doubtful = (
                        f"Line {line.number}: {cell} may be {re.sub('[.,]', '', cell)} or {cell.replace(',', '.')}."
                    )
    if doubtful:
        raise InputError(f'{doubtful} Save without thousands marks, or give decimal="." or ",".', argument="decimal")
    return "."


def _value(line: _Line, column: int, mark: str) -> float:
    cell = line.cell(column)
    if _NUMBERS[mark].fullmatch(cell):
        return float(cell.translate(_TO_FLOAT[mark]))
    if not cell:
        raise InputError(f"Line {line.number} has nothing in column {column + 1}. Fill it in, or remove the line.")
    kind = f" with the decimal mark “{mark}” of the others" * _is_number(cell)
    raise InputError(f"Line {line.number}: “{cell[:40]}” is not a number{kind}. Mend it, or remove the line.")
