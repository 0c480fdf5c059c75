"""Formulas as functions of arrays, and the checks for arguments that may be text, numbers or callables."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.formulas import calculus, spellings
from explorer.core.formulas.characters import Source
from explorer.core.formulas.evaluation import Program, evaluate, undefined_constant
from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.names import PI_NAMES, Scope, separate
from explorer.core.formulas.parser import Parser
from explorer.core.formulas.printing import brief, to_text
from explorer.core.formulas.tokens import Token, plain_name, scan
from explorer.core.formulas.tree import E, Node, Number, Variable

PARAMETERS = 200
FORMULA_WORK = 10**9  # operations times points, in one call
SCALAR_CALLS = 10**6  # of a callable that does not take arrays


@dataclass(frozen=True, repr=False)
class Formula:
    """A function read from text by `formula`. Where it has no real value it gives NaN, without a warning."""

    tree: Node
    variables: tuple[str, ...] = ("x",)

    def __call__(self, *points: Any) -> Array:
        arrays, shape = _points(self.variables, points)
        if len(self._program) * math.prod(shape) > FORMULA_WORK:
            most = FORMULA_WORK // len(self._program)
            raise InputError(f"A formula this long takes at most {most} points at a time, not {math.prod(shape)}.")
        values = np.empty(shape)
        values[...] = self._program(*arrays)[0]
        return values[()]

    @cached_property
    def _program(self) -> Program:
        return Program([self.tree], [Variable(name) for name in self.variables])

    @cached_property
    def text(self) -> str:
        """The formula as it was read, in plain text that reads back the same."""
        return to_text(self.tree)

    @cached_property
    def latex(self) -> str:
        """The formula as it was read, in LaTeX without dollar signs."""
        return to_latex(self.tree)

    def derivative(self, order: int = 1, variable: str | None = None) -> "Formula":
        """The exact derivative, by the first variable unless another is named. A jump contributes nothing.

        >>> formula("sin(2x)").derivative()
        formula('2*cos(2*x)')
        """
        name = checks.choice("variable", self.variables[0] if variable is None else variable, self.variables)
        tree = self.tree
        for _ in range(checks.integer("order", order, 0, limits.ORDER)):
            tree = calculus.differentiate(tree, Variable(name))
        return Formula(tree, self.variables)

    def switches(self) -> list["Formula"]:
        """Formulas whose zeros include this one's kinks, jumps and branch points."""
        return [Formula(tree, self.variables) for tree in calculus.switches(self.tree)]

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.tree, self.variables)

    def __repr__(self) -> str:
        variables = "" if self.variables == ("x",) else f", variables={self.variables}"
        return f"formula({brief(self.tree)!r}{variables})"

    def _repr_latex_(self) -> str | None:
        try:
            return f"${self.latex}$"
        except InputError:
            return None


def _points(names: Sequence[str], points: Sequence[Any]) -> tuple[list[Array], tuple[int, ...]]:
    """The arguments of a function as float arrays, and the shape that they broadcast to."""
    if len(points) != len(names):
        raise InputError(f"The function takes one argument for each of ({', '.join(names)}), not {len(points)} in all.")
    arrays = [
        value if isinstance(value, np.ndarray) and value.dtype == float else checks.reals(name, value)
        for name, value in zip(names, points, strict=True)
    ]
    try:
        shape = arrays[0].shape if len(arrays) == 1 else np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"{' and '.join(names)} must have shapes that broadcast, not {shapes}.") from None
    if math.prod(shape) > limits.POINTS:
        raise InputError(f"A function takes at most {limits.POINTS} points at a time, not {math.prod(shape)}.")
    return arrays, shape


def declared_name(argument: str, name: object) -> str:
    """A name that the caller gives to a variable, an unknown or a parameter."""
    plain = plain_name(name)
    if plain is None:
        raise checks.refusal(argument, name, "named by a letter and then letters, digits or underscores")
    if plain in (*PI_NAMES, "int", "diff", "ln") or (plain in FUNCTIONS and plain != "gamma"):
        raise InputError(f"{argument} cannot use the name {plain}, which has a meaning already.", argument=argument)
    return plain


def declared_names(argument: str, names: Any) -> tuple[str, ...]:
    listed = re.split(r"[,\s]+", names.strip()[: limits.FORMULA_LENGTH]) if isinstance(names, str) else names
    if not isinstance(listed, list | tuple) or len(listed) > limits.EQUATIONS:
        raise checks.refusal(argument, names, f"a list of at most {limits.EQUATIONS} names")
    plain = tuple(declared_name(argument, name) for name in listed)
    if len(set(plain)) < len(plain):
        raise checks.refusal(argument, names, "names that differ")
    return plain


def parameter_values(parameters: Any) -> dict[str, float]:
    """Checked parameters. A value may be constant text, such as "2*pi"."""
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping) or len(parameters) > PARAMETERS:
        raise checks.refusal("parameters", parameters, f"a dictionary of at most {PARAMETERS} names and numbers")
    values: dict[str, float] = {}
    for name, value in parameters.items():
        plain = declared_name("parameters", name)
        if plain in values:
            raise InputError(f"parameters gives {plain} twice.", argument="parameters")
        try:
            values[plain] = constant(f"parameters[{name!r}]", value)
        except InputError as error:
            error.argument = "parameters"
            raise
    return values


def _heading(tokens: list[Token], taken: Sequence[str]) -> tuple[list[str], int]:
    """The arguments in a heading such as `f(x) =`, `lambda x:` or `f = @(x)`, and the number of its tokens."""
    symbols = {"lambda": "L", "def": "D", "return": "R", "_": "_"}
    shape = "".join(
        symbols.get(t.text) or {"name": "n", "number": "0", "open": "(", "close": ")", "->": "→"}.get(t.kind, t.kind[0])
        if t.kind not in ("frac", "root", "integral", "dot")
        else "?"
        for t in tokens[:40]
    )
    names = r"[n0]_?(?:,[n0]_?)*"
    named = rf"(?:n(?:\(({names})\))?)?="
    nameless = rf"L({names}):|@\(({names})\)|\(?({names})\)?→|Dn\(({names})\):R"
    match = re.match(rf"(?:{named})?(?:{nameless})?", shape)
    assert match is not None
    head = tokens[0].text
    if shape[0] == "n" and shape[1:2] in ("=", "(") and (head in taken or spellings.is_function(head)):
        return [], 0  # an equation, such as sin(x) = x
    listed = tokens[slice(*match.span(match.lastindex))] if match.lastindex else []
    return [token.text for token in listed if token.kind == "name"], match.end()


def read_tree(source: Source, scope: Scope) -> Node:
    """The tree of one formula, with any heading and closing punctuation dropped."""
    tokens = scan(source)
    while tokens and tokens[-1].kind in (";", ".", ","):
        tokens.pop()
    while len(tokens) > 2 and tokens[0].kind == tokens[-1].kind == "'":  # quotation marks
        tokens = tokens[1:-1]
    if not tokens:
        raise InputError(f"{source.argument} is empty. Type a formula, such as exp(-x^2).", argument=source.argument)
    variables = scope.variables
    arguments, length = _heading(tokens, [*variables, *scope.parameters, *PI_NAMES])
    distinct = list(dict.fromkeys(variables.values()))
    if len(arguments) == len(distinct) and not any(scope.declares(name) for name in arguments):
        scope.variables = variables = dict(zip(arguments, distinct, strict=True))  # f(t) = t^2 names its own variable
    if length == len(tokens):
        raise source.error(tokens[-1].start, "a formula is missing after this.")
    tokens = tokens[length:]
    separate(tokens, variables, (), scope.parameters)
    return Parser(source, tokens, scope).read()


def require_defined(argument: str, *trees: Node) -> None:
    if part := undefined_constant(*trees):
        raise InputError(f"In {argument}, {brief(part)} is not a finite real number.", argument=argument)


def formula(
    text: str,
    variables: Sequence[str] = ("x",),
    parameters: Mapping[str, float] | None = None,
    *,
    argument: str = "text",
) -> Formula:
    r"""Read a function typed as in Python, MATLAB, LaTeX or a word processor. Nothing typed is ever run as code.

    Text with two readings is an `InputError` that gives both, and whose `argument` is the one given here.

    >>> f = formula(r"\frac{1}{1 + 25x²}")
    >>> f([0, 0.2])
    array([1. , 0.5])
    >>> print(formula("c*x*t", ("x", "t"), {"c": 2})(3, 4))
    24.0
    """
    names, values = declared_names("variables", variables), parameter_values(parameters)
    if clash := [name for name in names if name in values]:
        raise InputError(f"{clash[0]} cannot be both a variable and a parameter.", argument="parameters")
    advice = f"The formula may use {', '.join([*names, *values, 'pi'][:12])} and e."
    lenient: dict[str, Node] = {name.upper(): Variable(name) for name in names} | {"E": E}
    scope = Scope({name: Variable(name) for name in names}, values, advice=advice, constants=lenient)
    tree = read_tree(Source(text, argument), scope)
    require_defined(argument, tree)
    return Formula(tree, names)


def constant(name: str, value: object, parameters: Mapping[str, float] | None = None) -> float:
    """A finite number, given as such or as text.

    >>> constant("end", "2π")
    6.283185307179586
    """
    if isinstance(value, str):
        return float(evaluate(formula(value, (), parameters, argument=name).tree))
    return checks.real(name, value)


@dataclass(frozen=True)
class CheckedFunction:
    """A function of arrays whose values are finite and real, or else an `InputError` that says where they are not."""

    name: str
    function: Callable[..., Any]
    variables: tuple[str, ...]

    @property
    def formula(self) -> Formula | None:
        return self.function if isinstance(self.function, Formula) else None

    def __call__(self, *points: Any) -> Array:
        values = self.unchecked(*points)
        if not np.isfinite(values).all():
            raise self._refusal(points, ~np.isfinite(values), "not finite" if np.isinf(values).any() else "")
        return values

    def unchecked(self, *points: Any) -> Array:
        """The values, with NaN and infinities left in."""
        if self.formula:
            return self.formula(*points)
        arrays, shape = _points(self.variables, points)
        with np.errstate(all="ignore"):
            values = self._sample([np.broadcast_to(array, shape) for array in arrays], shape)
        if values.dtype.kind == "c" and (imaginary := (values.imag != 0) & ~np.isnan(values)).any():
            raise self._refusal(points, imaginary, "not real")
        return values.real.astype(float)[()]

    def _sample(self, arrays: list[Array], shape: tuple[int, ...]) -> Any:
        try:
            values = np.asarray(self.function(*(array.copy() for array in arrays)))
            if values.shape == shape and values.dtype.kind in "biufc":
                return values
        except Exception:  # perhaps it takes only scalars; if it fails on those too, that is reported
            pass
        # One number for a whole array is a constant, or a reduction such as max(x): only single points tell which.
        if math.prod(shape) > SCALAR_CALLS:
            message = f"{self.name} must give an array for an array, to be used at over {SCALAR_CALLS} points."
            raise InputError(message, argument=self.name)
        rows = zip(*(array.ravel().tolist() for array in arrays), strict=True)
        return np.array([self._at(row) for row in rows], complex).reshape(shape)

    def _at(self, point: tuple[float, ...]) -> complex:
        try:
            value = self.function(*point)
        except (ArithmeticError, ValueError):  # how the math module says NaN
            return math.nan
        except Exception as error:
            message = f"{self.name} failed at {self._place(point)} with {type(error).__name__}: {error}"
            raise InputError(message, argument=self.name) from error
        try:
            return complex(None if isinstance(value, str) else np.asarray(value).item())  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            raise checks.refusal(self.name, value, f"one number at {self._place(point)}") from None

    def _place(self, point: Sequence[float]) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in zip(self.variables, point, strict=True))

    def _refusal(self, points: Sequence[Any], bad: Any, fault: str) -> InputError:
        first = np.argmax(bad)
        place = self._place([np.broadcast_to(array, np.shape(bad)).flat[first] for array in points])
        shown = f"{self.name} = {brief(self.formula.tree)}" if self.formula else self.name
        return InputError(f"{shown} is {fault or 'not real or not defined'} at {place}.", argument=self.name)


def as_function(
    name: str, value: object, variables: Sequence[str] = ("x",), parameters: Mapping[str, float] | None = None
) -> CheckedFunction:
    """The argument `name`, given as text, a number or a callable (of arrays or only of scalars), ready for arrays.

    >>> as_function("f", math.sqrt)([4, 9])
    array([2., 3.])
    >>> as_function("f", "1/x")([1, 0])
    Traceback (most recent call last):
    explorer.core.errors.InputError: f = 1/x is not finite at x = 0.
    """
    names = declared_names("variables", variables)
    if isinstance(value, CheckedFunction):
        value = value.function
    if isinstance(value, str):
        value = formula(value, names, parameters, argument=name)
    elif isinstance(value, Real) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = Formula(Number(checks.real(name, value)), names)
    elif isinstance(value, Formula) and set(value.variables) <= set(names):
        value = Formula(value.tree, names)
    if not callable(value) or (isinstance(value, Formula) and len(value.variables) != len(names)):
        raise checks.refusal(name, value, f"text, a number or a function of {' and '.join(names)}")
    return CheckedFunction(name, value, names)
