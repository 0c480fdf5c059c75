"""The example problems that come with the package, each a problem file in examples/, and their pictures."""

import hashlib
from dataclasses import replace
from functools import cache
from pathlib import Path

from explorer.core import checks
from explorer.files.problems import parse_draft, problem_bytes
from explorer.studies.problem import Problem

__all__ = ["example", "gallery"]

_FOLDER = Path(__file__).parent


@cache
def _contents() -> dict[str, bytes]:
    """A file such as 010-boundary-layer.toml holds the example boundary-layer. The number is its place."""
    found = sorted((file.name, file) for file in (_FOLDER / "examples").iterdir())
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


@cache
def kind_of(name: str) -> str:
    """Remembered for the three pages that list the examples, since finding it means reading the formulas."""
    return example(name).kind


def picture_file(name: str) -> Path:
    """Its name holds a digest of the problem, so a picture of an earlier version is never found."""
    digest = hashlib.sha256(problem_bytes(replace(example(name), title="", note="", exact=()))).hexdigest()
    return _FOLDER / "pictures" / f"{name}-{digest[:8]}.webp"


@cache
def picture(name: str) -> bytes | None:
    file = picture_file(name)
    return file.read_bytes() if file.is_file() else None
