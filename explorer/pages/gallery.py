"""The page "Which problem is like yours?"."""

import re
import unicodedata
from functools import cache

import param

from explorer.files.gallery import gallery, kind_of, picture
from explorer.files.tables import csv_bytes
from explorer.pages.frame import fields
from explorer.pages.frame.page import Download, Page, State
from explorer.plots.charts import Cards, Plot
from explorer.studies.problem import CONTROL, KINDS, Problem
from explorer.studies.words import counted

Found = dict[str, Problem]


def _plain(text: str) -> str:
    """Without case and accents, so that "schrodinger" finds Schrödinger."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold())).replace("–", "-")


def _slug(kind: str) -> str:
    return kind.lower().removesuffix(" problems").replace(" ", "-")


@cache
def _index() -> dict[str, tuple[str, str]]:
    """Each example's kind, and the text in which to search."""
    return {
        name: (
            kind := kind_of(name),
            _plain(" ".join([name, p.title, p.note, kind, p.cost, *p.equation, *p.conditions])),
        )
        for name, p in gallery().items()
    }


class Gallery(Page):
    """The example problems as pictures. `Gallery(search="layer").result` holds those that match, by name."""

    slug = "gallery"
    question = "Which problem is like yours?"
    explanation = (
        "Each picture is a solution, and opens its problem on the Solve or Control page, where you can change it or "
        "save it as a file. The search looks for all your words in the titles, notes, equations and conditions.",
    )

    search = fields.Text("", label="Search", doc="Words such as layer, stiff or sin.")
    kind = param.Selector(
        objects={"All kinds": "all", **{kind: _slug(kind) for kind in KINDS}},
        label="Kind",
        doc="Show only the problems of one kind.",
    )

    def compute(self, s: State) -> Found:
        words, problems = _plain(s.search).split(), gallery()
        return {
            name: problems[name]
            for name, (kind, text) in _index().items()
            if s.kind in ("all", _slug(kind)) and all(word in text for word in words)
        }

    def answer(self, found: Found, s: State) -> str:
        if not found:
            return f"None of the {len(_index())} problems fits. Try fewer words{', or all kinds' * (s.kind != 'all')}."
        total = counted(len(_index()), "problem")
        return f"{f'{len(found)} of ' * (len(found) < len(_index()))}{total}. Pick one to solve it and change it."

    def plots(self, found: Found, s: State) -> dict[str, Plot]:
        plots: dict[str, Plot] = {}
        for kind in KINDS:
            if names := [name for name in found if _index()[name][0] == kind]:
                rows = [
                    (found[name].title, "; ".join(found[name].equation) or found[name].cost, found[name].note)
                    for name in names
                ]
                links = [f"?page={'control' if kind == CONTROL else 'solve'}&example={name}" for name in names]
                header = "Title", "Equations", "Note"
                plots[_slug(kind)] = Cards(kind, header, rows, links, list(map(picture, names)), wide=True)
        return plots

    def snippet(self, found: Found, s: State) -> str:
        return f"""
from explorer.files.gallery import example

problem = example({next(iter(found or gallery()))!r})
print(problem.title, problem.solve())
"""

    def downloads(self, found: Found, s: State) -> dict[str, Download]:
        header = "name", "kind", "title", "equations", "conditions", "note"
        rows = [
            (name, _index()[name][0], p.title, "; ".join(p.equation), "; ".join(p.conditions), p.note)
            for name, p in found.items()
        ]
        return {"List CSV": Download("gallery.csv", lambda: csv_bytes(header, rows))}
