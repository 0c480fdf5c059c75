"""A typed problem with its settings: what a problem file, a gallery example and the solve page all hold."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from explorer import core
from explorer.core import checks, limits
from explorer.core.checks import Array, Domain
from explorer.core.errors import InputError
from explorer.core.formulas import CheckedFunction, Formula, constant
from explorer.core.formulas.arguments import (
    declared_name,
    declared_names,
    given_parameters,
    infinite_end,
    interval,
    parameter_values,
)
from explorer.core.formulas.calculus import differentiate, switches
from explorer.core.formulas.declarations import Bounded
from explorer.core.formulas.given.kinds import Given, names_of
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.equations import CONDITIONS, free_names, likely_variable, read_output, read_system
from explorer.core.formulas.syntax.equations.control import read_control
from explorer.core.formulas.syntax.reading import read_formula
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import Caputo, Delta, Derivative, Integral, Side, Unknown, find
from explorer.core.model.sought import names_in_events, read_ends, start_values, with_events
from explorer.core.model.time import time_axis
from explorer.studies.domains import Ends, cut, intervals_in, is_named, spelled_ends
from explorer.studies.families import read_family, values_in
from explorer.studies.tables import function_of_table, read_tables

KINDS = (
    "Linear boundary-value problems",
    "Nonlinear boundary-value problems",
    "Initial-value problems",
    "Systems",
    "Integral equations",
    "Integro-differential equations",
    "Eigenvalue problems",
    "Constants to find, and events",
    "Interfaces and point loads",
    "Complex problems",
    "Tables of data",
    "Sweeps and branches",
    "Infinite intervals",
    "Fractional equations",
    "Time-dependent PDEs",
    "PDEs on rectangles",
    CONTROL := "Optimal control",
)
TOLS = {1: 1e-12, 2: 1e-10}  # the solvers' default, by the number of variables
CONTROL_TOL = 1e-10


@dataclass(frozen=True)
class SolverCall:
    """A function of `explorer.core` with its arguments. A snippet prints the very call that the page makes."""

    solver: str
    arguments: tuple[Any, ...]
    keywords: Mapping[str, Any]

    @property
    def source(self) -> str:
        lines = [*map(repr, self.arguments), *(f"{name}={value!r}" for name, value in self.keywords.items())]
        return f"{self.solver}(" + "".join(f"\n    {line}," for line in lines) + "\n)"


@dataclass(frozen=True)
class Problem:
    """The arguments of `solve` or `eigenvalues`, with a title, a note and the exact answer where it is known.

    The constructor takes what `solve` takes, but no callables, and numbers may be text. It stores the hashable form
    given beside each field. The equations themselves are first read by `system`.

    >>> problem = Problem("u'' = -k*u", ["u(0) = 0", "u'(0) = 1"], (0, "2*pi"), parameters={"k": 1})
    >>> problem.kind, problem.interval
    ('Initial-value problems', (0.0, 6.283185307179586))
    """

    equation: Any  # tuple of texts
    conditions: Any  # tuple of texts
    domain: Any  # two ends, each a float or text such as "2*pi"; or a tuple of (variable, two ends)
    title: str = ""
    note: str = ""
    exact: Any = ()  # tuple of texts, which may be named: "v = cos(x)". For eigenvalues, in (j,) k = 1, 2, …
    guess: Any = ()  # likewise
    parameters: Any = ()  # tuple of (name, float or text)
    unknowns: Any = None  # tuple of names
    variable: str | None = None
    n: int | None = None
    alpha: float = 0.5
    tol: Any = None  # float
    count: int = 6
    near: float | complex | str = 0.0
    find: Any = ()  # like parameters, with a start for each
    until: Any = ()  # tuple of texts
    outputs: Any = ()  # tuple of formulas for the answer's `evaluate`
    tables: Any = ()  # tuple of (name, `TableText`)
    sweep: Any = ()  # tuple of (name, text such as "1, 2, 5" or "1 to 5 in 9")
    follow: Any = ()  # likewise for one name, with text such as "0.1 to 4"
    cost: str = ""  # with it, or with controls, the problem is one for `minimize` or `maximize`
    goal: str = "minimize"
    controls: str = ""  # their names

    def __post_init__(self) -> None:
        for name, clean in _CLEANERS.items():
            object.__setattr__(self, name, clean(name, getattr(self, name)))
        object.__setattr__(self, "parameters", _parameters("parameters", self.parameters, self.starts | self.supplied))
        if self.tol is None:
            object.__setattr__(self, "tol", self.defaults["tol"])

    @property
    def defaults(self) -> dict[str, Any]:
        """The value of each field that is not given."""
        return DEFAULTS | {"tol": CONTROL_TOL if self.is_control else TOLS[len(self.ends)]}

    @property
    def is_control(self) -> bool:
        return bool(self.cost or self.controls)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that the domain gives. There are none if it is just two ends."""
        return tuple(name for name, _ in self.domain) if is_named(self.domain) else ()

    @property
    def ends(self) -> tuple[Ends, ...]:
        """The ends of each interval, as they were given."""
        return tuple(ends for _, ends in self.domain) if self.variables else (self.domain,)

    @property
    def values(self) -> dict[str, Any]:
        """The parameters as numbers, with any constants to find at their starts."""
        return self._values_at(self.starts)

    def _values_at(self, constants: Mapping[str, Any]) -> dict[str, Any]:
        own = self.supplied | dict(self.parameters)
        values = parameter_values({**constants, **own}, real=False)
        return {name: values[name] for name in own if not isinstance(values[name], Given)}

    @property
    def formulas_move(self) -> bool:
        """Whether a parameter that is a formula may change during the call, with one that is varied or found."""
        return bool(self.varied or (self.find and any(isinstance(value, str) for _, value in self.parameters)))

    @property
    def functions(self) -> dict[str, Any]:
        """The tables as functions."""
        return {name: function_of_table(name, text) for name, text in self.tables}

    @property
    def varied(self) -> dict[str, tuple[float, ...]]:
        """The values of each parameter that is swept, or the span of the one that is followed."""
        return {name: values_in(kind, text) for kind in ("sweep", "follow") for name, text in getattr(self, kind)}

    @property
    def fixed(self) -> dict[str, Any]:
        """The `values` that are sure to stay. That leaves out those that are varied, and formulas that may move."""
        moving = {
            *self.varied,
            *(name for name, value in self.parameters if self.formulas_move and isinstance(value, str)),
        }
        return {name: value for name, value in self.values.items() if name not in moving}

    @property
    def supplied(self) -> dict[str, Any]:
        """What has a value without being among the `parameters`. One that is varied has its first."""
        return {name: values[0] for name, values in self.varied.items()} | self.functions

    @property
    def reports(self) -> list[str]:
        """The outputs that are numbers."""
        return [text for text in self.outputs if not free_variables(read_output(self.system(), text, self.scalars))]

    @property
    def starts(self) -> dict[str, Any]:
        """Those of the constants to find, as numbers."""
        return start_values(dict(self.find))

    @property
    def scalars(self) -> dict[str, Any]:
        """Every name that has a number: the parameters, and the constants at their starts."""
        return self.values | self.starts

    @property
    def real_scalars(self) -> dict[str, float]:
        return {name: value for name, value in self.scalars.items() if not isinstance(value, complex)}

    @property
    def interval(self) -> Domain:
        """The first of the `intervals`, and in one variable the whole domain."""
        return self.intervals[0]

    @property
    def intervals(self) -> tuple[Domain, ...]:
        """The domain as numbers, an interval for each variable. A free end is at its start."""
        return tuple(interval(ends, self.real_scalars) for ends in self.ends)

    @property
    def posed_ends(self) -> tuple[Ends, ...]:
        """The same for the solver, with an end that is free, or may vary, left as text."""

        def is_free(end: float | str) -> bool:
            sought: dict[str, None] = {}
            read_ends((end, 0), self.values, sought)
            return bool(sought and self.find) or (self.formulas_move and isinstance(end, str) and not infinite_end(end))

        pairs = (zip(*each, strict=True) for each in zip(self.ends, self.intervals, strict=True))
        return tuple(spelled_ends(end if is_free(end) else x for end, x in pair) for pair in pairs)

    def system(self) -> System:
        if self.is_control:
            return self._control_system()
        system = read_system(self.equation, self.conditions, **self._names())
        return with_events(system, self.until or None, self.scalars)

    def _control_system(self, free: dict[str, None] | None = None) -> System:
        texts = self.cost, self.equation, self.conditions
        system = read_control(*texts, controls=self.controls, free=free, **self._names())
        if free is not None:
            read_guess(system, self.scalars, _one_or_list(self.guess), free=free)
        return system

    def free_names(self) -> tuple[str, ...]:
        """The names in the equations, conditions, guess, domain and events that have no value yet."""
        in_ends: dict[str, None] = {}
        if self.is_control:
            self._control_system(in_ends)
        guess = _one_or_list(self.guess)
        names = () if self.is_control else free_names(self.equation, self.conditions, guess=guess, **self._names())
        for ends in self.ends:
            read_ends(ends, self.scalars, in_ends)
        if self.until and not self.is_control:
            valued: dict[str, Any] = self._names()
            valued["parameters"] |= dict.fromkeys(names)
            in_ends |= names_in_events(read_system(self.equation, self.conditions, **valued), self.until, self.scalars)
        return tuple(dict.fromkeys([*names, *in_ends]))

    def _names(self) -> dict[str, Any]:
        known = self.scalars | given_parameters(self.functions)
        names = {"parameters": known, "unknowns": self.unknowns}
        if self.variables:
            return names | {"variable": self.variable, "variables": self.variables}
        if self.is_control:
            return names | {"variable": self.variable}
        variable = self.variable or likely_variable(self.equation, self.conditions, names_of(known), self.unknowns)
        return names | {"variable": variable}

    @property
    def time(self) -> str | None:
        """Of two variables, the one along which the solution is marched, if there is one."""
        axis = time_axis(self.system()) if len(self.variables) == 2 else None
        return None if axis is None else self.variables[axis]

    @property
    def kind(self) -> str:
        """One of `KINDS`."""
        if self.is_control:
            return CONTROL
        if self.varied or self.tables:
            return "Tables of data" if self.tables else "Sweeps and branches"
        if len(self.variables) == 2:
            return "Time-dependent PDEs" if self.time else "PDEs on rectangles"
        if any(map(infinite_end, self.ends[0])):
            return "Infinite intervals"
        system = self.system()
        residuals = [equation.residual for equation in system.equations]
        conditions = [condition.residual for condition in system.conditions]
        if Caputo in system.kinds:
            return "Fractional equations"
        if self.find or self.until:
            return "Constants to find, and events"
        if system.is_complex or len(self.real_scalars) < len(self.scalars):
            return "Complex problems"
        if system.kinds & {Delta, Derivative, Side} or any(isinstance(said, Bounded) for said in system.declarations):
            return "Interfaces and point loads"
        if system.has_eigenvalue:
            return KINDS[6]
        if find(Integral, *residuals):
            return KINDS[5] if any(unknown.order for unknown in find(Unknown, *residuals)) else KINDS[4]
        if len(system.unknowns) > 1:
            return KINDS[3]
        points = {unknown.at for unknown in find(Unknown, *conditions)}
        if len(points) == 1 and not (find(Integral, *conditions) or system.declarations):
            return KINDS[2]
        slopes = [differentiate(tree, unknown) for tree in residuals + conditions for unknown in find(Unknown, tree)]
        return KINDS[1] if find(Unknown, *slopes, *switches(*residuals, *conditions)) else KINDS[0]

    def call(self) -> SolverCall:
        """The call that solves it, without the settings that have their default value."""
        equation, conditions = _one_or_list(self.equation) or "", list(self.conditions)
        solver, own = "solve", ["find", "until", "guess"]
        if self.is_control:
            if self.until or self.varied:
                raise InputError("An optimal-control problem takes no until, sweep or follow.")
            solver, own = self.goal, ["controls", "find", "guess"]
        elif self.system().has_eigenvalue:
            if self.find or self.until:
                name = "find" if self.find else "until"
                raise InputError(
                    f"{name} has no place in an eigenproblem. Give lambda a value, or a start.", argument=name
                )
            solver, own = "eigenvalues", ["count", "near"]
        plain = {
            "parameters": (dict(self.parameters) if self.formulas_move else self.values) | self.functions,
            "find": self.starts,
        }
        plain |= {"guess": _one_or_list(self.guess), "until": _one_or_list(self.until)}
        names = ["parameters", *own, "unknowns", "variable", "n", "alpha", "tol"]
        settings = vars(self) | self._names() | {"parameters": self.parameters or self.tables}
        given = {name: settings[name] for name in names if settings[name] != self.defaults[name]}
        domain = dict(zip(self.variables, self.posed_ends, strict=True)) if self.variables else self.posed_ends[0]
        cost = [self.cost] if self.is_control else []
        call = SolverCall(solver, (*cost, equation, conditions, domain), {n: plain.get(n, given[n]) for n in given})
        return self._family_call(call) if self.varied else call

    def _family_call(self, single: SolverCall) -> SolverCall:
        reports = {"report": self.reports} if self.reports else {}
        if not self.follow:
            over = {name: list(values) for name, values in self.varied.items()}
            return SolverCall("sweep", single.arguments, {"over": over, **reports, **single.keywords})
        for name, words in {"sweep": "a sweep", "until": "an event", "n": "one polynomial"}.items():
            if getattr(self, name) not in ((), None):
                raise InputError(f"A branch cannot be followed together with {words}.", argument="follow")
        ((name, span),) = self.varied.items()
        keywords = {key: value for key, value in single.keywords.items() if key not in ("count", "near")}
        return SolverCall("follow", single.arguments, {"parameter": name, "span": span, **reports, **keywords})

    def solve(self) -> Any:
        """What the function of `call` returns."""
        call = self.call()
        return getattr(core, call.solver)(*call.arguments, **call.keywords)

    def exact_solution(self, constants: Mapping[str, Any] | None = None) -> dict[str, CheckedFunction]:
        """The exact solution of each unknown for which it is given. It may use the `constants` that were found."""
        system = self.system()
        if system.has_eigenvalue:
            return {}
        found = self.starts | dict(constants or {})
        functions = read_guess(system, self._values_at(found) | found, _one_or_list(self.exact), "exact", shared=False)
        return {name: function for name, function in zip(system.unknowns, functions, strict=True) if function}

    def exact_eigenvalues(self, found: Any) -> Array | None:
        """The exact eigenvalue nearest to each of those found, or None if `exact` is not given."""
        if not self.exact:
            return None
        indices = ("j", "k")[-len(self.ends) :]
        values = {name: value for name, value in self.values.items() if name not in indices}
        grid = np.ix_(*[np.arange(1, (10 * limits.EIGENVALUES if len(indices) == 1 else 300) + 1)] * len(indices))
        trees = (read_formula(Source(text, "exact"), indices, values, real=False) for text in self.exact)
        exact = np.concatenate([Formula(tree, indices)(*grid).ravel() for tree in trees])
        exact = exact[np.isfinite(exact)]
        if not exact.size:
            raise InputError("exact gives no finite eigenvalue for k = 1, 2, ….", argument="exact")
        return np.array([exact[np.abs(exact - value).argmin()] for value in found])


DEFAULTS: dict[str, Any] = {field.name: field.default for field in fields(Problem)}
_BLANKS = dict.fromkeys(["equation", "conditions", "guess", "exact", "title", "note", "find", "until"], "")
_BLANKS |= dict.fromkeys(["tables", "sweep", "follow", "cost", "over", "derived"], "")
_BLANKS |= {"outputs": "", "domain": "0, 1", "near": "0", "unknowns": "u", "variable": "x"}


def salvaged(make: Callable[[Mapping[str, Any]], Problem], values: Mapping[str, Any]) -> tuple[Problem, dict[str, str]]:
    """The problem that `make` builds once the texts that it refuses are left out, and those texts by name."""
    mistyped: dict[str, str] = {}
    while True:
        try:
            return make({**values, **{name: _BLANKS[name] for name in mistyped}}), mistyped
        except InputError as error:
            name = error.argument or ""
            if name in mistyped or name not in _BLANKS or not isinstance(values.get(name), str):
                raise
            mistyped[name] = values[name]


def _one_or_list(texts: tuple[str, ...]) -> Any:
    return list(texts) if len(texts) > 1 else texts[0] if texts else None


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str) or len(value) > limits.FORMULA_LENGTH or re.search("[\ud800-\udfff]", value):
        raise checks.refusal(name, value, f"text of at most {limits.FORMULA_LENGTH} characters")
    return re.sub("\r\n?", "\n", value)


def _texts(name: str, value: Any) -> tuple[str, ...]:
    listed = [] if value is None else value if isinstance(value, list | tuple) else [value]
    if len(listed) > CONDITIONS:
        raise checks.refusal(name, value, f"at most {CONDITIONS} texts")
    return tuple(text for item in listed if (text := _text(name, item).strip()))


def _formula_text(name: str, value: Any) -> str:
    return value if isinstance(value, str) else repr(checks.real(name, value))


def _functions(name: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        named = {declared_name(name, key): _formula_text(name, item) for key, item in value.items()}
        return _texts(name, [f"{key} = {text}" for key, text in named.items()])
    listed = [] if value is None else value if isinstance(value, list | tuple) else [value]
    return _texts(name, [_formula_text(name, item) for item in listed])


def _number(name: str, value: Any) -> Any:
    return constant(name, value) if isinstance(value, str) else value


def _number_or_formula(name: str, value: Any) -> float | str:
    """Text is kept as typed, unless it is a plain number."""
    if not isinstance(value, str):
        return checks.real(name, value)
    text = _text(name, value).strip()
    if re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]*)?", text):
        return float(text) + 0.0
    return constant(name, text) if re.fullmatch(r"[-+−–]?(\d+(\.\d*)?|\.\d+)([eE][-+−–]?\d+)?", text) else text


def _domain(name: str, value: Any) -> tuple[Any, ...]:
    given = intervals_in(_text(name, value) if isinstance(value, str) else value)
    named = {variable: tuple(_number_or_formula(name, end) for end in ends) for variable, ends in given.items()}
    return named.get(None) or tuple(named.items())


def _parameters(
    name: str, value: Any, supplied: Mapping[str, Any] | None = None
) -> tuple[tuple[str, float | str], ...]:
    if isinstance(value, tuple) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in value):
        value = dict(value)
    plain = start_values(value or None) if name == "find" else given_parameters(value)
    if name == "parameters":
        if functions := [key for key in plain if isinstance(plain[key], Given) or callable((supplied or {}).get(key))]:
            raise InputError(f"{functions[0]} is a function, so it belongs in tables alone.", argument=name)
        parameter_values({**(supplied or {}), **plain}, real=False)
    typed = (str(item).strip("()") if isinstance(item, complex) else item for item in (value or {}).values())
    return tuple(zip(plain, (_number_or_formula(name, item) for item in typed), strict=True))


def _starts(name: str, value: Any) -> tuple[tuple[str, float | str], ...]:
    """They may also be one text, such as "k = 6; L", where a name alone starts at 1."""
    if isinstance(value, str):
        pairs = [
            part.partition("=") for part in re.split(r"[;\n]|,(?=\s*[^\W\d]\w*\s*(?:[=,;]|$))", _text(name, value))
        ]
        value = {key.strip(): start if equals else 1 for key, equals, start in pairs if key.strip() or equals}
    return _parameters(name, value)


def _outputs(name: str, value: Any) -> tuple[str, ...]:
    """One text may hold several, in lines or between semicolons."""
    texts = _texts(name, [part for text in _texts(name, value) for part in cut(text, ";\n")])
    if len(texts) > limits.OUTPUTS:
        raise checks.refusal(name, value, f"at most {limits.OUTPUTS} formulas")
    return texts


def _degree(name: str, value: Any) -> int | None:
    return None if value is None else checks.integer(name, _number(name, value), 0, limits.SOLVE_DEGREE)


def _near(name: str, value: Any) -> float | complex | str:
    wanted = 'a number, such as 4, 2.5 or "1+2j", or "lowest"'
    if isinstance(value, str) and value.strip().lower() == "lowest":
        return "lowest"
    if isinstance(value, str) and re.search(r"\d\s*[ij]\s*$", value):
        try:
            value = complex(re.sub(r"\s", "", value).replace("−", "-").replace("i", "j"))
        except ValueError:
            raise checks.refusal(name, value, wanted) from None
    if isinstance(value, complex):
        real, imaginary = checks.real(name, value.real), checks.real(name, value.imag)
        return complex(real, imaginary) if imaginary else real
    try:
        return checks.real(name, _number(name, value))
    except InputError:
        raise checks.refusal(name, value, wanted) from None


_CLEANERS: dict[str, Any] = {
    "equation": _texts,
    "conditions": _texts,
    "domain": _domain,
    "title": _text,
    "note": _text,
    "exact": _functions,
    "guess": _functions,
    "cost": lambda name, value: _text(name, value).strip(),
    "goal": lambda name, value: checks.choice(name, value, ("minimize", "maximize")),
    "controls": lambda name, value: value.strip() if isinstance(value, str) else ", ".join(_texts(name, value)),
    "tables": read_tables,
    "sweep": read_family,
    "follow": read_family,
    "unknowns": lambda name, value: None if value is None else declared_names(name, value),
    "variable": lambda name, value: None if value is None else declared_name(name, value),
    "n": _degree,
    "alpha": lambda name, value: checks.alpha(_number(name, value)),
    "tol": lambda name, value: None if value is None else checks.real(name, _number(name, value), 0, 1),
    "count": lambda name, value: checks.integer(name, _number(name, value), 1, limits.EIGENVALUES),
    "near": _near,
    "outputs": _outputs,
    "find": _starts,
    "until": _texts,
}
