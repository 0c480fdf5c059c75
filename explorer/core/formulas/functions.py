"""The functions that a tree may call: how each is computed, differentiated and typeset."""

from collections.abc import Callable
from functools import partial, reduce
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from explorer.core import limits
from explorer.core.formulas.tree import ONE, PI, TWO, ZERO, Applied, Call, Node, Number, call

_SLOW = 300
_FACTORIAL = f"a whole order from 0 to {limits.FACTORIAL_ORDER}"
_GEGENBAUER = (
    f"a whole degree up to {limits.POLYNOMIAL_DEGREE} and -1/2 < alpha ≤ {limits.GEGENBAUER_INDEX}, or any degree up"
    f" to {limits.FRACTIONAL_DEGREE} and alpha ≤ {limits.FRACTIONAL_DEGREE_INDEX}"
)
_MITTAG_LEFFLER = f"0 < alpha ≤ {limits.MITTAG_LEFFLER_ALPHA} and |beta| ≤ {limits.MITTAG_LEFFLER_BETA}"


class Function(NamedTuple):
    compute: Callable[..., Any]
    # slope(f, *arguments) is the derivative of the call f with respect to its last argument.
    # None marks the functions whose rules are in calculus.py.
    slope: Callable[..., Node] | None
    latex: str = ""
    fewest: int = 1
    most: int = 1
    cost: int = 1  # of a point at worst, counted in plain operations
    orders: str = ""  # what the arguments before the last must be


def _special(name: str) -> Callable[..., Any]:
    """A function of `scipy.special`, which is imported only when a formula needs it."""
    return lambda *arguments: getattr(import_module("scipy.special"), name)(*arguments)


def _airy(which: int) -> Callable[..., Any]:
    return lambda z: _special("airy")(z)[which]


def _own(module: str, name: str) -> Callable[..., Any]:
    """The same for a function in the folder `special`."""
    return lambda *arguments: getattr(import_module(f"explorer.core.formulas.special.{module}"), name)(*arguments)


def _step(z: Any, at_zero: Any = 0.5) -> Any:
    return np.heaviside(z, at_zero)


def _where(test: Any, yes: Any, no: Any = np.nan) -> Any:
    return np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no))[()]


def _shifted(order: Node, by: int) -> Node:
    return Number(order.value + by) if isinstance(order, Number) else order + Number(by)


def _bessel(name: str, compute: Callable[..., Any], below: int, above: int) -> Function:
    """A Bessel function C, with 2 C'_ν = ±C_{ν−1} ± C_{ν+1}. This form has no division by z."""

    def slope(f: Node, order: Node, z: Node) -> Node:
        lower, upper = call(name, _shifted(order, -1), z), call(name, _shifted(order, 1), z)
        return ((lower if below > 0 else -lower) + (upper if above > 0 else -upper)) / TWO

    return Function(compute, slope, name[-1].upper(), 2, 2, _SLOW)


def _spherical_slope(f: Node, n: Node, z: Node) -> Node:
    lower, upper = call("sphericalj", _shifted(n, -1), z), call("sphericalj", _shifted(n, 1), z)
    below = call("where", n, n * lower, ZERO) if not isinstance(n, Number) else n * lower
    return (below - _shifted(n, 1) * upper) / (TWO * n + ONE)


def _polygamma_slope(f: Node, n: Node, z: Node) -> Node:
    return call("polygamma", _shifted(n, 1), z)


def _lowered(name: str, n: Node, alpha: Node, z: Node) -> Node:
    """The Gegenbauer function in the derivative. That of degree 0 is constant."""
    lower = call(name, _shifted(n, -1), _shifted(alpha, 1), z)
    return ZERO if n is ZERO else lower if isinstance(n, Number) else call("where", n, lower, ZERO)


def _standard_slope(f: Node, n: Node, alpha: Node, z: Node) -> Node:
    return TWO * alpha * _lowered("gegenbauerc", n, alpha, z)


def _normalised_slope(f: Node, n: Node, alpha: Node, z: Node) -> Node:
    return n * (n + TWO * alpha) / (TWO * alpha + ONE) * _lowered("gegenbauerg", n, alpha, z)


def _mittag_leffler_slope(f: Node, alpha: Node, *rest: Node) -> Node:
    """α E'(α, β) = E(α, α + β − 1) + (1 − β) E(α, α + β). This form has no division by z."""
    beta, z = rest if rest[1:] else (ONE, *rest)
    total = Number(alpha.value + beta.value) if isinstance(alpha, Number) and isinstance(beta, Number) else alpha + beta
    lower, upper = (call("mittagleffler", alpha, b, z) for b in (alpha if beta is ONE else _shifted(total, -1), total))
    return (lower - _shifted(beta, -1) * upper) / alpha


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
    "polygamma": Function(_own("bounded", "polygamma"), _polygamma_slope, "", 2, 2, _SLOW, _FACTORIAL),
    "besselj": _bessel("besselj", _special("jv"), 1, -1),
    "bessely": _bessel("bessely", _own("bounded", "bessely"), 1, -1),
    "besseli": _bessel("besseli", _special("iv"), 1, 1),
    "besselk": _bessel("besselk", _special("kv"), -1, -1),
    "sphericalj": Function(_own("bounded", "sphericalj"), _spherical_slope, "j", 2, 2, _SLOW, _FACTORIAL),
    "airyai": Function(_airy(0), lambda f, z: call("airyaiprime", z), r"\operatorname{Ai}", cost=_SLOW),
    "airyaiprime": Function(_airy(1), lambda f, z: z * call("airyai", z), r"\operatorname{Ai}'", cost=_SLOW),
    "airybi": Function(_airy(2), lambda f, z: call("airybiprime", z), r"\operatorname{Bi}", cost=_SLOW),
    "airybiprime": Function(_airy(3), lambda f, z: z * call("airybi", z), r"\operatorname{Bi}'", cost=_SLOW),
    "gegenbauerc": Function(_own("bounded", "gegenbauerc"), _standard_slope, "C", 3, 3, 3 * _SLOW, _GEGENBAUER),
    "gegenbauerg": Function(_own("bounded", "gegenbauerg"), _normalised_slope, "G", 3, 3, 3 * _SLOW, _GEGENBAUER),
    "mittagleffler": Function(
        _own("mittag_leffler", "mittag_leffler"), _mittag_leffler_slope, "E", 2, 3, 3 * _SLOW, _MITTAG_LEFFLER
    ),
}


def function_of(node: Call) -> Function:
    return (
        Function(partial(node.given.compute, node), None, cost=10)
        if isinstance(node, Applied)
        else FUNCTIONS[node.name]
    )
