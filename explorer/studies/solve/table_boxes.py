"""A problem's tables as the text of a form. Each starts with a line such as "k:" or "q: linear, hold"."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from explorer.core.data.interpolation import INTERPOLATIONS
from explorer.core.data.spreadsheet import read_rows
from explorer.core.data.table import OUTSIDE, DataTable, decoded
from explorer.core.errors import InputError
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.studies.tables import SHORT, TableText, function_of_table

_OPTIONS = dict.fromkeys(INTERPOLATIONS, "interpolation") | dict.fromkeys(OUTSIDE, "outside")
_HEADING = re.compile(r"^[ \t]*([^\W\d]\w{0,30}):([a-z, ]{0,40})$", re.MULTILINE)
_KEPT_APART = "rows, kept out of this box"


def boxes_of(tables: Mapping[str, TableText]) -> dict[str, str]:
    """The field `tables`, and `attached`, which has the rows of the long ones."""
    shown, attached = [], []
    for name, text in tables.items():
        heading, is_long = f"{name}: {', '.join(text.options.values())}".strip(), len(text.rows) > SHORT
        count = len(function_of_table(name, text).x)
        shown.append(f"{heading}\n" + (f"# {count} {_KEPT_APART}" if is_long else text.rows))
        attached += [f"{name}:\n{text.rows}"] * is_long
    return {"tables": "\n".join(shown), "attached": "\n".join(attached)}


def tables_in(form: Mapping[str, Any]) -> dict[str, TableText]:
    """Pasted columns need no first line, if the heading of the second is a name in the formulas."""
    tables = {}
    for name, text in _blocks(form["tables"]):
        if _KEPT_APART in text.rows:
            if not (rows := dict(_blocks(form["attached"])).get(name)):
                problem = f"The rows of {name} are too many for a link, or were under another name. Open their file."
                raise InputError(problem, argument="tables")
            text = text._replace(rows=rows.rows)
        elif not name and not _is_typed(name := function_of_table("pasted", text).name, form):
            raise InputError(
                "Start with a line that names the table as the equations do, such as k:", argument="tables"
            )
        if name in tables:
            raise InputError(f"There are two tables named {name}.", argument="tables")
        tables[name] = text
    return tables


@lru_cache(maxsize=8)
def _blocks(box: str) -> list[tuple[str, TableText]]:
    first, *parts = _HEADING.split(box.replace("\r\n", "\n"))
    blocks = [("", TableText(first.strip("\n")))] if first.strip() else []
    for name, words, rows in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if wrong := [word for word in re.findall(r"\w+", words) if word not in _OPTIONS]:
            raise InputError(f"After {name}: may stand {', '.join(_OPTIONS)}, but not {wrong[0]}.", argument="tables")
        options = {_OPTIONS[word]: word for word in re.findall(r"\w+", words)}
        blocks.append((plain_name(name) or name, TableText(rows.strip("\n"), **options)))
    return blocks


def _is_typed(name: str, form: Mapping[str, Any], then: str = r"\b") -> bool:
    return bool(re.search(rf"(?<![A-Za-z_]){re.escape(name)}{then}", f"{form['equation']}\n{form['conditions']}"))


def with_file(form: Mapping[str, Any], content: bytes) -> dict[str, str]:
    """The fields with one more table, or with new rows for one. It takes the name that the formulas suggest."""
    table = DataTable(read_rows(decoded(content)))
    try:
        tables = tables_in(form)
    except InputError:
        if _KEPT_APART not in form["tables"]:
            raise InputError("Mend or clear the Tables box first.") from None
        tables = {name: text for name, text in _blocks(form["tables"]) if name}
        lost = [name for name, text in tables.items() if _KEPT_APART in text.rows]
        name = table.name if table.name in lost else lost[0]
        attached = {**dict(_blocks(form["attached"])), name: TableText.of(table)}
        return {"attached": "\n".join(f"{key}:\n{text.rows}" for key, text in attached.items())}
    known, own = [*form["parameters"], *tables], table.headings[1] and plain_name(table.name)
    applied = [name for name in known if _is_typed(name, form, r"\(")]
    name = (applied[0] if applied and own not in known else own) or "f"
    rows = TableText.of(table).rows
    return boxes_of(tables | {name: tables[name]._replace(rows=rows) if name in tables else TableText(rows)})
