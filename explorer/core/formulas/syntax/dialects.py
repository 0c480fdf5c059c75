"""The names that mean one thing in one language, and something else in another."""

from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.spellings import quotient
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.tree import ZERO, Node, Number, call, varies

_ARRAYS = ("np", "numpy", "jnp", "jax.numpy", "torch")
_SCIPY = ("scipy.special", "special", "sps", "spc")
_SYMBOLIC = ("sympy", "sym", "mpmath", "mp")


def borrowed(source: Source, token: Token, opening: Token, arguments: list[Node]) -> Node | None:
    """A call as its own language reads it, where that is not the usual reading. If that is not known, refuse it."""
    name, module = token.text.lower(), token.prefix
    if module in _ARRAYS and token.text in ("min", "max"):
        raise source.error(token.start, f"NumPy's {name} reduces an array to one number. Write {name}(a, b).")
    if name == "remainder" and module == "math" and len(arguments) == 2:
        return arguments[0] - arguments[1] * _nearest(quotient(*arguments))
    if name == "sinc" and len(arguments) == 1 and (module in _SYMBOLIC or opening.text == "["):
        return call("sphericalj", ZERO, arguments[0])
    if name == "jn" and module in _SYMBOLIC and len(arguments) == 2:
        return call("sphericalj", *arguments)
    if name == "arctan" and opening.text == "[" and len(arguments) == 2:
        return call("atan2", *reversed(arguments))
    if readings := _readings(source, token, arguments):
        raise source.ambiguity(token.start, *readings)
    return None


def _readings(source: Source, token: Token, arguments: list[Node]) -> tuple[str, str] | None:
    name, module = token.text.lower(), token.prefix
    spreadsheet = source.text.lstrip().startswith("=") and token.text.isupper()
    if name == "sinc" and module not in (*_ARRAYS, *_SCIPY):
        return "sin(x)/x", "sin(pi*x)/(pi*x)"
    if name in ("jn", "yn") and module in (*_SYMBOLIC, "sp"):
        return f"bessel{name[0]}(n, x), as in SciPy,", "the spherical Bessel function, as in SymPy"
    if name == "square" and not module:
        return "x^2, as in NumPy,", "the square wave sign(sin(x)), as in MATLAB"
    if name == "step" and len(arguments) == 2 and varies(arguments[1]) and not varies(arguments[0]):
        return "step(x - a), as in a shader,", "a step whose value at 0 is given"
    if spreadsheet and name == "log" and len(arguments) == 1:
        return "log10(x), as in a spreadsheet,", "ln(x)"
    if spreadsheet and name == "atan2":
        return "arctan2(b, a), as in a spreadsheet,", "arctan2(a, b)"
    return None


def _nearest(z: Node) -> Node:
    """The nearest whole number, and the even one of two."""
    half, quarter = z * Number(0.5), Number(0.25)
    return call("ceil", half - quarter) + call("floor", half + quarter)
