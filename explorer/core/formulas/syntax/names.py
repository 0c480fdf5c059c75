"""What the names in a text stand for, and what to suggest for one that stands for nothing."""

import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from explorer.core.formulas.given.kinds import Given
from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.characters import GREEK, Source
from explorer.core.formulas.syntax.glued import Vocabulary, splits
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.tree import IMAGINARY, INFINITY, PI, E, Node, Number, Parameter, Variable

PI_NAMES = ("pi", "Pi", "PI", "M_PI")
INFINITY_NAMES = ("inf", "infty", "infinity", "oo")
_KEYWORDS = ("if", "else", "for", "in", "import", "return", "and", "or", "not")


@dataclass
class Scope:
    """The names that have a meaning. With `free` set, any other is collected there instead of being refused."""

    variables: Mapping[str, Variable]  # by the name typed
    parameters: Mapping[str, Any]  # a number, a function that is `Given`, or None for an input at run time
    unknowns: tuple[str, ...] = ()
    free: dict[str, None] | None = None
    advice: str = ""  # for a name that resembles nothing
    constants: Mapping[str, Node] = field(default_factory=dict)
    is_partial: bool = False  # whether the unknowns have two variables
    typed: Collection[str] = ()  # the single letters that stand as names anywhere in the problem
    may_be_variable: bool = False  # whether the problem names no variable, so that a new name may be that
    is_strict: bool = True  # whether a function refuses a point outside its range, or a solver checks that in the end

    def declares(self, name: str) -> bool:
        return name in self.variables or name in self.unknowns or name in self.parameters

    def value(self, token: Token) -> Node | None:
        name = token.text
        if token.prefix not in ("", "\\"):  # np.e is Euler's number, whatever the parameters are
            return PI if name in PI_NAMES else E if name in ("e", "E") else None
        if name in self.variables:
            return self.variables[name]
        if name in self.parameters:
            return self._parameter(name)
        if name in PI_NAMES or name == "e":
            return E if name == "e" else PI
        alike = [given for given in self.parameters if _loosely(given) == _loosely(name)]
        return self._parameter(alike[0]) if len(alike) == 1 else self.constants.get(name)

    def _parameter(self, name: str) -> Node:
        value = self.parameters[name]
        if isinstance(value, complex):
            return Number(value.real) + Number(value.imag) * IMAGINARY
        return Parameter(name, None if isinstance(value, Given) else value)

    def given(self, token: Token) -> tuple[str, Given] | None:
        """The function that a name stands for."""
        if (
            token.kind == "name"
            and token.text not in self.unknowns
            and isinstance(node := self.value(token), Parameter)
        ):
            value = self.parameters.get(node.name)
            return (node.name, value) if isinstance(value, Given) else None
        return None

    def missing(self, source: Source, token: Token, applied: bool) -> Node:
        """Collect or refuse a name that has no meaning."""
        name = token.text
        if name.lower() in INFINITY_NAMES:
            if self.unknowns:
                return INFINITY
            raise source.error(token.start, "a formula cannot be infinite. inf alone can be an end of an interval.")
        if name in _KEYWORDS:
            raise source.error(token.start, f"“{name}” is program text. For cases, write where(x < 0, a, b).")
        numbered = re.fullmatch(r"([A-Za-z]+)(\d+)([A-Za-z]*)", name)
        if numbered and spellings.is_function(numbered[1]):
            stem, number, rest = numbered.groups()
            raise source.ambiguity(token.start, f"{stem}({number}*{rest or '…'})", f"{stem}({rest or '…'})^{number}")
        misspelt = applied and len(name) > 2 and name not in GREEK.values() and _closest(name, spellings.NAMES, 0.75)
        if name[0] == "d" and name[1:] in self.variables and self.unknowns:
            raise source.error(token.start, f"{name} is not part of a derivative here. Write du/{name}, u' or diff(…).")
        self._refuse_derivative(source, token)
        command = token.prefix and name.partition("_")[0].rstrip("0123456789") not in GREEK.values()
        if self.free is not None and not (misspelt or command or "." in name):
            self._refuse_product(source, token)
            self.free[name] = None
            return Parameter(name, None)
        if numbered and not numbered[3] and (self.declares(numbered[1]) or numbered[1] == "e"):
            one, other = numbered.expand(r"\1^\2"), numbered.expand(r"\1*\2")
            raise source.error(token.start, f"“{name}” is not a known name. It could mean {one} or {other}.")
        shown = source.quote(token.start, token.end)
        raise source.error(token.start, f"“{shown}” is not a known name. {self._suggestion(name, applied)}")

    def _refuse_product(self, source: Source, token: Token) -> None:
        """Ask about a new name that may be a product of others."""
        name = token.text
        if pieces := Vocabulary(self.variables, self.unknowns, [*self.parameters, *self.typed]).doubtful(name):
            other = f"e^{name[1:]}" if pieces[0] == "e" else f"a new parameter, such as {name[0]}_{name[1:]}"
            raise source.ambiguity(token.start, "*".join(pieces), other)

    def _refuse_derivative(self, source: Source, token: Token) -> None:
        """A subscript on an unknown that looks like a derivative's is not taken for a new parameter."""
        stem, _, subscript = token.text.rpartition("_")
        if stem not in self.unknowns:
            return
        if self.is_partial and re.fullmatch(r"[xyzt]+|(\w)\1+", subscript):
            variables = " and ".join(list(self.variables)[:2])
            problem = f"{token.text} looks like a derivative, but the variables are {variables}."
            raise source.error(token.start, f"{problem} A third variable is out of scope.")
        if re.fullmatch(r"([xt])\1+", subscript):
            raise source.error(token.start, f"write a derivative with primes, as in {stem}''.")

    def _suggestion(self, name: str, applied: bool) -> str:
        declared = [*self.variables, *self.unknowns, *self.parameters]
        if name in ("i", "j", "I") and not self.unknowns:
            return f"This formula is real, so there is no imaginary unit. {self.advice}"
        if name in ("j", "I") and not (applied or self.declares("i")):
            return f"{self.advice} The imaginary unit is i."
        if name[0] == "e" and name[1:] in declared:
            return f"It could mean e^{name[1:]} or e*{name[1:]}."
        if applied and name in ("H", "theta", "Theta"):
            return "The unit step is step(…)."
        if (pieces := next(splits(name, declared), None)) and len(pieces) > 1:
            return f"Did you mean {'*'.join(pieces)}?"
        if self.may_be_variable and not applied and (len(name) == 1 or name in GREEK.values()):
            return f'{self.advice} If it is the independent variable, give variable="{name}".'
        functions = spellings.NAMES if applied or len(name) > 3 else ()
        closest = _closest(name, [*functions, *([] if applied else [*declared, "pi"])], 0.6 if applied else 0.7)
        if closest and (applied or closest not in functions):
            return f"Did you mean {closest}?"
        return f"Did you mean {closest}? {self.advice}" if closest else self.advice


def _loosely(name: str) -> str:
    """ε may be given as eps, and x₀ as x0."""
    return name.replace("epsilon", "eps").replace("_", "")


def _closest(name: str, known: Collection[str], cutoff: float) -> str | None:
    by_lower = {word.lower(): word for word in known}
    swapped = [word for word in by_lower if sorted(word) == sorted(name.lower())]
    matches = swapped or difflib.get_close_matches(name[:40].lower(), by_lower, 1, cutoff)
    return by_lower[matches[0]] if matches else None
