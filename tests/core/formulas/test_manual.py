"""The tables in docs/formulas.md are true."""

import re
from pathlib import Path

import numpy as np
import pytest

from explorer.core.errors import InputError
from explorer.core.formulas import formula
from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.syntax.equations import read_system

MANUAL = (Path(__file__).parents[3] / "docs" / "formulas.md").read_text(encoding="utf-8")


def table(heading):
    """The code in each row of a section's table."""
    lines = MANUAL.split(f"\n## {heading}\n")[1].split("\n#")[0].replace(r"\|", "|").split("\n")
    rows = [re.findall("`(.*?)`", line) for line in lines if line.startswith("|") and "`" in line]
    assert rows
    return rows


def test_spellings():
    for row in table("Spellings"):
        assert all(np.isfinite(formula(text)(0.5)) for text in row)


def test_every_function_is_listed():
    listed = {text.partition("(")[0] for row in table("Functions") for text in row}
    assert set(FUNCTIONS) - listed == {"acos", "atan", "acosh", "atanh"}  # "their inverses"


def test_ambiguities():
    for refused, one, other in table("What is ambiguous"):
        assert formula(one)(0.3) != formula(other)(0.3)
        with pytest.raises(InputError, match="could mean"):
            formula(refused)


def test_two_variables():
    for row in table("Two variables"):
        assert all(read_system(f"{text} = u_t", [], variables=("x", "t")).unknowns == ("u",) for text in row)


def test_equations():
    for row in table("Equations"):
        assert all(read_system(f"{text} = 1", "u(0) = 1").unknowns == ("u",) for text in row)
