"""The names that mean one thing in one language, and something else in another."""

from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.spellings import quotient
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.tree import ZERO, Node, Number, call, varies

_NUMPY = ("np", "numpy", "jnp", "jax.numpy")
_SCIPY = ("scipy.special", "special", "sps", "spc")
_SYMPY = ("sympy", "sym")
_SYMBOLIC = (*_SYMPY, "mpmath", "mp")


def borrowed(source: Source, token: Token, opening: Token, arguments: list[Node]) -> Node | None:
    """A call as its own language reads it, or None where that is the usual reading."""
    name, module = token.text.lower(), token.prefix
    if module in _NUMPY and token.text in ("min", "max"):
        raise source.error(token.start, f"NumPy's {name} reduces an array to one number. Write {name}(a, b).")
    if name == "remainder" and module == "math" and len(arguments) == 2:
        return arguments[0] - arguments[1] * _nearest(quotient(*arguments))
    if name == "sinc" and len(arguments) == 1 and (module in _SYMBOLIC or opening.text == "["):
        return call("sphericalj", ZERO, arguments[0])
    if name == "jn" and module in _SYMPY and len(arguments) == 2:
        return call("sphericalj", *arguments)
    if name == "arctan" and opening.text == "[" and len(arguments) == 2:
        return call("atan2", *reversed(arguments))
    if name == "sinc" and module not in (*_NUMPY, *_SCIPY, "torch"):
        raise source.ambiguity(token.start, "sin(x)/x", "sin(pi*x)/(pi*x)")
    if name == "yn" and module in _SYMPY:
        raise source.error(token.start, "SymPy's yn is spherical. Write sqrt(pi/(2*x))*bessely(n + 1/2, x).")
    return None


def readings(source: Source, token: Token, arguments: list[Node]) -> tuple[str, str] | None:
    """For a call that does not show its language: how it is read, and what else it may mean."""
    name, module = token.text.lower(), token.prefix
    spreadsheet = source.text.lstrip().startswith("=") and token.text.isupper()
    if name in ("jn", "yn") and module == "sp":
        return f"SciPy's bessel{name[0]}(n, x)", f"sqrt(pi/(2*x))*bessel{name[0]}(n + 1/2, x) for SymPy's"
    if name == "square" and not module:
        return "x^2", "sign(sin(x)) for a square wave"
    if name == "step" and len(arguments) == 2 and varies(arguments[1]) and not varies(arguments[0]):
        return "heaviside(a, b), a step in a whose value at 0 is b", "step(b - a) for a step at a"
    if spreadsheet and name == "log" and len(arguments) == 1:
        return "ln(x)", "log10(x) for a spreadsheet's LOG"
    if spreadsheet and name == "atan2":
        return "arctan2(a, b)", "arctan2(b, a) for a spreadsheet's ATAN2"
    return None


def _nearest(z: Node) -> Node:
    """The nearest whole number, and the even one of two."""
    half, quarter = z * Number(0.5), Number(0.25)
    return call("ceil", half - quarter) + call("floor", half + quarter)
