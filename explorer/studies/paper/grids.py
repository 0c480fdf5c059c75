"""The lists of n and of α that an experiment runs over, as numbers or in the paper's notation, such as 20(20)160."""

import re
from collections.abc import Sequence
from fractions import Fraction

from explorer.core import checks, limits

Grid = str | Sequence[float]


_DECIMAL = r"(?:\d{1,9}(?:\.\d{0,20})?|\.\d{1,20})(?:e[-+]?\d{1,2})?"
_NUMBER = rf"([-+]?(?:\d{{1,9}}/[1-9]\d{{0,8}}|{_DECIMAL}))"
_ITEM = re.compile(rf"{_NUMBER}(?:\({_NUMBER}\){_NUMBER}|:{_NUMBER}:{_NUMBER})?", re.ASCII | re.IGNORECASE)


def degree_list(degrees: Grid, most: int = limits.PAPER_DEGREES) -> tuple[int, ...]:
    """Distinct degrees, ascending.

    >>> degree_list("6, 20(20)60")
    (6, 20, 40, 60)
    """
    values = _values("degrees", degrees, most, "20, 80 or 20(20)160")
    return tuple(checks.integer("degrees", int(n) if n.is_integer() else n, 1, limits.PAPER_DEGREE) for n in values)


def alpha_list(alphas: Grid) -> tuple[float, ...]:
    """Distinct values of α, ascending. Steps are taken in exact arithmetic, so a run meets 0 and 1 exactly.

    >>> alpha_list("-0.2(0.1)0.1; 1")
    (-0.2, -0.1, 0.0, 0.1, 1.0)
    >>> alpha_list("-1/4(1/4)1 / 2")
    (-0.25, 0.0, 0.25, 0.5)
    """
    values = _values("alphas", alphas, limits.PAPER_ALPHAS, "0, 1/2, 0.7 or -0.25(0.25)2")
    return tuple(checks.real("alphas", alpha, limits.ALPHA_MIN, limits.PAPER_ALPHA) for alpha in values)


def _values(name: str, grid: Grid, most: int, example: str) -> list[float]:
    found = _read(name, grid, most, example) if isinstance(grid, str) else checks.reals(name, grid, most).flat
    values = sorted({float(value) for value in found})
    if not 1 <= len(values) <= most:
        raise checks.refusal(name, grid, f"from 1 to {most} numbers")
    return values


def _read(name: str, text: str, most: int, example: str) -> list[Fraction]:
    if len(text) > limits.FORMULA_LENGTH:
        raise checks.refusal(name, text, f"at most {limits.FORMULA_LENGTH} characters long")
    closed_up = re.sub(r" ?([():/]) ?", r"\1", " ".join(text.replace("−", "-").strip().strip("[]").split()))
    values: list[Fraction] = []
    for item in re.findall(r"[^,; ]+", closed_up):
        match = _ITEM.fullmatch(item)
        if not match:
            raise checks.refusal(name, item, f"a list such as {example}")
        first, *run = (Fraction(part) for part in match.groups() if part)
        step, last = run or (Fraction(1), first)
        if not step or (last - first) / step < 0:
            raise checks.refusal(name, item, "a run first(step)last whose step leads from first to last")
        if (count := (last - first) // step + 1) > most:
            raise checks.refusal(name, item, f"a run of at most {most} numbers")
        values += [first + k * step for k in range(count)]
    return values
