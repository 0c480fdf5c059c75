"""The functions that a tree may call: how each is computed, differentiated and typeset."""

from collections.abc import Callable
from functools import reduce
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from explorer.core.formulas.tree import ONE, PI, TWO, ZERO, Node, Number, call


class Function(NamedTuple):
    compute: Callable[..., Any]
    # slope(f, *arguments) is the derivative of the call f with respect to its last argument.
    # None marks the functions whose rules are in calculus.py.
    slope: Callable[..., Node] | None
    latex: str = ""
    fewest: int = 1
    most: int = 1


def _special(name: str) -> Callable[..., Any]:
    """A function of `scipy.special`, which is imported only when a formula needs it."""
    return lambda *arguments: getattr(import_module("scipy.special"), name)(*arguments)


def _airy(which: int) -> Callable[..., Any]:
    return lambda z: _special("airy")(z)[which]


def _whole_order(name: str) -> Callable[..., Any]:
    """SciPy would round a fractional order down, and its work grows with the order."""

    def compute(n: Any, z: Any) -> Any:
        valid = (n == np.floor(n)) & (n >= 0) & (n <= 170)
        return np.where(valid, _special(name)(np.where(valid, n, 0).astype(int), z), np.nan)[()]

    return compute


def _step(z: Any, at_zero: Any = 0.5) -> Any:
    return np.heaviside(z, at_zero)


def _where(test: Any, yes: Any, no: Any = np.nan) -> Any:
    return np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no))[()]


def _shifted(order: Node, by: int) -> Node:
    return Number(order.value + by) if isinstance(order, Number) else order + Number(by)


def _bessel(name: str, scipy_name: str, below: int, above: int) -> Function:
    """A Bessel function C, with 2 C'_ν = ±C_{ν−1} ± C_{ν+1}. This form has no division by z."""

    def slope(f: Node, order: Node, z: Node) -> Node:
        lower, upper = call(name, _shifted(order, -1), z), call(name, _shifted(order, 1), z)
        return ((lower if below > 0 else -lower) + (upper if above > 0 else -upper)) / TWO

    return Function(_special(scipy_name), slope, name[-1].upper(), 2, 2)


def _spherical_slope(f: Node, n: Node, z: Node) -> Node:
    lower, upper = call("sphericalj", _shifted(n, -1), z), call("sphericalj", _shifted(n, 1), z)
    below = call("where", n, n * lower, ZERO) if not isinstance(n, Number) else n * lower
    return (below - _shifted(n, 1) * upper) / (TWO * n + ONE)


def _sqrt(z: Node) -> Node:
    return call("sqrt", z)


def _gaussian(z: Node) -> Node:
    return TWO / _sqrt(PI) * call("exp", -(z**TWO))


# 1 − z² is written (1 − z)(1 + z), and 1 − tanh² as sech², to keep their digits where they are small.
FUNCTIONS: dict[str, Function] = {
    "exp": Function(np.exp, lambda f, z: f, r"\exp"),
    "expm1": Function(np.expm1, lambda f, z: call("exp", z)),
    "log": Function(np.log, lambda f, z: ONE / z, r"\ln"),
    "log1p": Function(np.log1p, lambda f, z: ONE / (ONE + z)),
    "log2": Function(np.log2, lambda f, z: ONE / (z * call("log", TWO)), r"\log_{2}"),
    "log10": Function(np.log10, lambda f, z: ONE / (z * call("log", Number(10))), r"\log_{10}"),
    "sqrt": Function(np.sqrt, lambda f, z: ONE / (TWO * f)),
    "cbrt": Function(np.cbrt, lambda f, z: ONE / (Number(3) * f**TWO)),
    "sin": Function(np.sin, lambda f, z: call("cos", z), r"\sin"),
    "cos": Function(np.cos, lambda f, z: -call("sin", z), r"\cos"),
    "tan": Function(np.tan, lambda f, z: call("sec", z) ** TWO, r"\tan"),
    "cot": Function(lambda z: 1 / np.tan(z), lambda f, z: -(call("csc", z) ** TWO), r"\cot"),
    "sec": Function(lambda z: 1 / np.cos(z), lambda f, z: f * call("tan", z), r"\sec"),
    "csc": Function(lambda z: 1 / np.sin(z), lambda f, z: -(f * call("cot", z)), r"\csc"),
    "asin": Function(np.arcsin, lambda f, z: ONE / _sqrt((ONE - z) * (ONE + z)), r"\arcsin"),
    "acos": Function(np.arccos, lambda f, z: -(ONE / _sqrt((ONE - z) * (ONE + z))), r"\arccos"),
    "atan": Function(np.arctan, lambda f, z: ONE / (ONE + z**TWO), r"\arctan"),
    "atan2": Function(np.arctan2, None, "", 2, 2),
    "sinh": Function(np.sinh, lambda f, z: call("cosh", z), r"\sinh"),
    "cosh": Function(np.cosh, lambda f, z: call("sinh", z), r"\cosh"),
    "tanh": Function(np.tanh, lambda f, z: call("sech", z) ** TWO, r"\tanh"),
    "coth": Function(lambda z: 1 / np.tanh(z), lambda f, z: -(call("csch", z) ** TWO), r"\coth"),
    "sech": Function(lambda z: 1 / np.cosh(z), lambda f, z: -(f * call("tanh", z))),
    "csch": Function(lambda z: 1 / np.sinh(z), lambda f, z: -(f * call("coth", z))),
    "asinh": Function(np.arcsinh, lambda f, z: ONE / _sqrt(ONE + z**TWO), r"\operatorname{arsinh}"),
    "acosh": Function(np.arccosh, lambda f, z: ONE / _sqrt((z - ONE) * (z + ONE)), r"\operatorname{arcosh}"),
    "atanh": Function(np.arctanh, lambda f, z: ONE / ((ONE - z) * (ONE + z)), r"\operatorname{artanh}"),
    "abs": Function(np.abs, lambda f, z: call("sign", z)),
    "real": Function(np.real, None, r"\operatorname{Re}"),
    "imag": Function(np.imag, None, r"\operatorname{Im}"),
    "conj": Function(np.conj, None),
    "sign": Function(np.sign, lambda f, z: ZERO),
    "floor": Function(np.floor, lambda f, z: ZERO),
    "ceil": Function(np.ceil, lambda f, z: ZERO),
    "step": Function(_step, None, "", 1, 2),
    "where": Function(_where, None, "", 2, 3),
    "min": Function(lambda *values: reduce(np.minimum, values), None, r"\min", 2, 32),
    "max": Function(lambda *values: reduce(np.maximum, values), None, r"\max", 2, 32),
    "erf": Function(_special("erf"), lambda f, z: _gaussian(z)),
    "erfc": Function(_special("erfc"), lambda f, z: -_gaussian(z)),
    "erfcx": Function(_special("erfcx"), lambda f, z: TWO * z * f - TWO / _sqrt(PI)),
    "gamma": Function(_special("gamma"), lambda f, z: f * call("polygamma", ZERO, z), r"\Gamma"),
    "lgamma": Function(_special("gammaln"), lambda f, z: call("polygamma", ZERO, z)),
    "polygamma": Function(_whole_order("polygamma"), lambda f, n, z: call("polygamma", _shifted(n, 1), z), "", 2, 2),
    "besselj": _bessel("besselj", "jv", 1, -1),
    "bessely": _bessel("bessely", "yv", 1, -1),
    "besseli": _bessel("besseli", "iv", 1, 1),
    "besselk": _bessel("besselk", "kv", -1, -1),
    "sphericalj": Function(_whole_order("spherical_jn"), _spherical_slope, "j", 2, 2),
    "airyai": Function(_airy(0), lambda f, z: call("airyaiprime", z), r"\operatorname{Ai}"),
    "airyaiprime": Function(_airy(1), lambda f, z: z * call("airyai", z), r"\operatorname{Ai}'"),
    "airybi": Function(_airy(2), lambda f, z: call("airybiprime", z), r"\operatorname{Bi}"),
    "airybiprime": Function(_airy(3), lambda f, z: z * call("airybi", z), r"\operatorname{Bi}'"),
}
