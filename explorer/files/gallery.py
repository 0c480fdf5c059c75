"""The example problems that come with the package, each a problem file in examples/."""

from functools import cache
from importlib.resources import files

from explorer.core import checks
from explorer.files.problems import parse_draft
from explorer.studies.problem import Problem

__all__ = ["example", "gallery"]


@cache
def _contents() -> dict[str, bytes]:
    """A file such as 010-boundary-layer.toml holds the example boundary-layer. The number is its place."""
    found = sorted((file.name, file) for file in (files("explorer.files") / "examples").iterdir())
    return {name.partition("-")[2][:-5]: file.read_bytes() for name, file in found if name.endswith(".toml")}


@cache
def _parsed(name: str) -> Problem:
    return parse_draft(_contents()[name])[0]  # the tests read its formulas, which would take most of the time


def example(name: str) -> Problem:
    """One example, by its name.

    >>> example("bratu-upper").title
    'Bratu, upper branch'
    """
    return _parsed(checks.choice("example", name, list(_contents())))


def gallery() -> dict[str, Problem]:
    """Every example by its name, kind after kind, with the simplest of each kind first."""
    return {name: _parsed(name) for name in _contents()}
