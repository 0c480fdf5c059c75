"""The names under which functions are typed, and those that are short for a formula."""

import re
from collections.abc import Callable
from inspect import signature
from typing import NamedTuple

from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.tree import ONE, PI, TWO, ZERO, Node, Number, Power, Product, Reciprocal, Sum, call

_ALIASES = {
    "log": "ln",
    "csc": "cosec",
    "csch": "cosech",
    "atan2": "arctan2",
    "abs": "fabs absolute",
    "sign": "sgn signum",
    "ceil": "ceiling",
    "conj": "conjugate",
    "step": "heaviside heavisidetheta",
    "where": "ifelse",
    "min": "minimum fmin",
    "max": "maximum fmax",
    "cbrt": "cuberoot",
    "lgamma": "gammaln loggamma",
    "besselj": "jv jn",
    "bessely": "yv yn",
    "besseli": "iv",
    "besselk": "kv kn",
    "sphericalj": "spherical_jn",
    "gegenbauerc": "gegenbauer eval_gegenbauer",
    "mittagleffler": "mittag_leffler mittaglefflere mlf",
    "legendrep": "eval_legendre",
    "chebyshevt": "eval_chebyt",
    "chebyshevu": "eval_chebyu",
    "airyai": "ai",
    "airybi": "bi",
    "power": "pow float_power",
    "mod": "remainder",
}
_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_ALIASES |= {f"a{name}": f"arc{name}" for name in _CIRCULAR}
_ALIASES |= {f"a{name}h": f"arc{name}h ar{name}h" for name in _CIRCULAR}
_CANONICAL = {alias: name for name, aliases in _ALIASES.items() for alias in aliases.split()}


def quotient(top: Node, bottom: Node) -> Node:
    return Product((top, Reciprocal(bottom)))


def root(z: Node, degree: Node) -> Node:
    if isinstance(degree, Number) and degree.value in (2, 3):
        return call("sqrt" if degree is TWO else "cbrt", z)
    if isinstance(degree, Number) and degree.value % 2 == 1:  # an odd root is real on both sides
        return call("sign", z) * Power(call("abs", z), quotient(ONE, degree))
    return Power(z, quotient(ONE, degree))


def logarithm(z: Node, base: Node) -> Node:
    if isinstance(base, Number) and base.value in (2, 10):
        return call(f"log{base.value:.0f}", z)
    return quotient(call("log", z), call("log", base))


def _of_reciprocal(name: str) -> Callable[[Node], Node]:
    return lambda z: call(name, quotient(ONE, z))


_SHORTHANDS: dict[str, Callable[..., Node]] = {
    "acot": _of_reciprocal("atan"),
    "asec": _of_reciprocal("acos"),
    "acsc": _of_reciprocal("asin"),
    "acoth": _of_reciprocal("atanh"),
    "asech": _of_reciprocal("acosh"),
    "acsch": _of_reciprocal("asinh"),
    "power": lambda base, exponent: Power(base, exponent),
    "arg": lambda z: call("atan2", call("imag", z), call("real", z)),
    "square": lambda z: Power(z, TWO),
    "exp2": lambda z: Power(TWO, z),
    "nthroot": root,
    "rational": quotient,
    "hypot": lambda a, b: call("sqrt", Sum((Power(a, TWO), Power(b, TWO)))),
    "mod": lambda a, b: a - b * call("floor", quotient(a, b)),
    "clip": lambda z, low, high: call("min", call("max", z, low), high),
    "unitstep": lambda z: call("step", z, ONE),
    "factorial": lambda z: call("gamma", z + ONE),
    "digamma": lambda z: call("polygamma", ZERO, z),
    "sinc": lambda z: call("sphericalj", ZERO, PI * z),
    "airy": lambda z: call("airyai", z),
    "legendrep": lambda n, z: call("gegenbauerg", n, Number(0.5), z),
    "chebyshevt": lambda n, z: call("gegenbauerg", n, ZERO, z),
    "chebyshevu": lambda n, z: call("gegenbauerc", n, ONE, z),
    "logical_and": lambda a, b: call("where", a, call("where", b, ONE, ZERO), ZERO),
    "logical_or": lambda a, b: call("where", a, ONE, call("where", b, ONE, ZERO)),
    "logical_not": lambda a: call("where", a, ZERO, ONE),
    "boole": lambda a: call("where", a, ONE, ZERO),
    "ones_like": lambda z: ONE,
    "zeros_like": lambda z: ZERO,
}
NAMES = (*FUNCTIONS, *_SHORTHANDS, "ln")

# These are also likely names of parameters, so they are functions only before a bracket.
_ALSO_NAMES = frozenset(["gamma", "ai", "bi", "iv", "kv", "kn", "jv", "jn", "yv", "yn", "power", "mod", "fmin", "fmax"])
_ALSO_NAMES |= {"real", "imag", "conj", "conjugate", "arg", "boole", "mlf", "gegenbauer"}
_BESSEL = re.compile(r"([JYIK])_?(\d{1,3})", re.IGNORECASE)


class Spelling(NamedTuple):
    name: str
    build: Callable[..., Node]
    fewest: int
    most: int


def is_function(typed: str) -> bool:
    """Whether a name is a function wherever it stands."""
    return typed.lower() not in _ALSO_NAMES and (typed.lower() in _SPELLINGS or typed.startswith("log_"))


def spelling(typed: str, prefix: str = "", bracket_follows: bool = True) -> Spelling | None:
    """The function that a name stands for, in any letter case."""
    if not (bracket_follows or is_function(typed)) or (prefix == "\\" and typed == "gamma"):
        return None
    if typed.startswith("log_"):
        return _SPELLINGS["log"]
    if typed in ("If", "IF"):
        return _SPELLINGS["where"]._replace(fewest=3)
    bessel = _BESSEL.fullmatch(typed)
    if bessel and (typed[0] == "J" or prefix not in ("", "\\")):  # y0 and k1 alone are more likely parameters
        name, order = "bessel" + bessel[1].lower(), Number(int(bessel[2]))
        return Spelling(name, lambda z: call(name, order, z), 1, 1)
    return _SPELLINGS.get(typed.lower())


def _calling(name: str) -> Callable[..., Node]:
    return lambda *arguments: call(name, *arguments)


_SPELLINGS = {name: Spelling(name, _calling(name), f.fewest, f.most) for name, f in FUNCTIONS.items()}
_SPELLINGS |= {name: Spelling(name, f, *[len(signature(f).parameters)] * 2) for name, f in _SHORTHANDS.items()}
_SPELLINGS |= {alias: _SPELLINGS[name] for alias, name in _CANONICAL.items()}
