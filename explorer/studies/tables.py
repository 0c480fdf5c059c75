"""Tables as a problem holds them: the rows themselves as text, and never the path of a file."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from explorer.core import checks, limits
from explorer.core.data.interpolation import INTERPOLATIONS
from explorer.core.data.spreadsheet import read_rows
from explorer.core.data.table import OUTSIDE, DataTable
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import declared_name
from explorer.core.formulas.printing import digits

SHORT = 4000  # characters: a longer table is kept out of text boxes, links and programs


class TableText(NamedTuple):
    rows: str
    interpolation: str = INTERPOLATIONS[0]
    outside: str = OUTSIDE[0]

    @classmethod
    def of(cls, table: DataTable) -> "TableText":
        """In the plainest spelling."""
        headings = [re.sub(r'[\s,;|"#%]+', " ", heading).strip()[:60] for heading in table.headings]
        named = all(re.match(r"[^\W\d]", heading) for heading in headings)
        rows = (f"{digits(x)}, {digits(y)}" for x, y in zip(table.x.tolist(), table.y.tolist(), strict=True))
        return cls("\n".join([*[", ".join(headings)] * named, *rows]), table.interpolation, table.outside)

    @property
    def options(self) -> dict[str, str]:
        """Those that do not have their default value."""
        return {key: getattr(self, key) for key, usual in self._field_defaults.items() if getattr(self, key) != usual}


class StoredTable(DataTable):
    """It prints as the call that makes it, for a snippet."""

    def __init__(self, name: str, text: TableText) -> None:
        super().__init__(read_rows(text.rows), text.interpolation, text.outside)
        source = repr(text.rows if len(text.rows) <= SHORT else f"{name}.csv")
        self._call = ", ".join([source, *(f"{key}={value!r}" for key, value in text.options.items())])

    def __repr__(self) -> str:
        return f"table({self._call})"


@lru_cache(maxsize=limits.TABLES)
def function_of_table(name: str, text: TableText) -> StoredTable:
    try:
        return StoredTable(name, text)
    except InputError as error:
        message = re.sub(r', or (choose them with columns|give decimal=".*)\.$', ".", str(error))
        raise InputError(f"In the table {name}: {message}", argument="tables") from None


def read_tables(argument: str, value: Any) -> tuple[tuple[str, TableText], ...]:
    """By name, each as text, as a list of rows, as what `table` returns, or as a dictionary with `rows` and options."""
    try:
        given = dict(value or {}) if isinstance(value, Mapping | tuple) or not value else None
    except (TypeError, ValueError):
        given = None
    if given is None or len(given) > limits.TABLES:
        raise checks.refusal(argument, value, f"at most {limits.TABLES} tables by name, such as [tables.k] with rows")
    tables = tuple((declared_name(argument, name), _text(name, each)) for name, each in given.items())
    for name, text in tables:
        function_of_table(name, text)
    return tables


def _text(name: str, given: Any) -> TableText:
    if isinstance(given, TableText | DataTable):
        return given if isinstance(given, TableText) else TableText.of(given)
    fields = dict(given) if isinstance(given, Mapping) else {"rows": given}
    if isinstance(rows := fields.get("rows"), list) and all(isinstance(row, list | tuple) for row in rows):
        fields["rows"] = rows = "\n".join(", ".join(map(str, row)) for row in rows)
    if not (isinstance(rows, str) and "\n" in rows.strip()):
        problem = f"The table {name} needs rows of two numbers, one a line. A problem holds them, and names no file."
        raise InputError(problem, argument="tables")
    if not (fields.keys() <= set(TableText._fields) and all(isinstance(each, str) for each in fields.values())):
        raise InputError(f"The table {name} takes rows, interpolation and outside, as text.", argument="tables")
    return TableText(**(fields | {"rows": re.sub("\r\n?", "\n", rows).strip("\n")}))
