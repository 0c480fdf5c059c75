"""Equations and conditions, read together: which names are unknowns, which is the variable, and which are free."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import declared_name, declared_names, parameter_values
from explorer.core.formulas.callables import Formula
from explorer.core.formulas.characters import Source
from explorer.core.formulas.checked import CheckedFunction, as_function
from explorer.core.formulas.equation_parser import DERIVATIVE_NAMES, INTEGRAL_NAMES, EquationParser, Setting
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.names import PI_NAMES, Scope, separate
from explorer.core.formulas.printing import shortened, to_text
from explorer.core.formulas.reading import read_tree, require_defined
from explorer.core.formulas.statements import Statement, find_unknowns, find_variable, gather, split, uses
from explorer.core.formulas.tokens import OPERAND_ENDS, OPERAND_STARTS, Token, plain_name, scan
from explorer.core.formulas.tree import EIGENVALUE, ZERO, Node, Unknown, Variable, find, walk

CONDITIONS = limits.EQUATIONS * limits.EQUATION_ORDER


@dataclass(frozen=True)
class Relation:
    """One equation or condition."""

    left: Node
    right: Node

    @property
    def residual(self) -> Node:
        return self.left - self.right

    @property
    def text(self) -> str:
        return f"{to_text(self.left)} = {to_text(self.right)}"

    @property
    def latex(self) -> str:
        return f"{to_latex(self.left)} = {to_latex(self.right)}"


@dataclass(frozen=True)
class System:
    """Equations and conditions with every name resolved."""

    equations: tuple[Relation, ...]
    conditions: tuple[Relation, ...]
    variable: Variable
    unknowns: tuple[str, ...]
    parameters: Mapping[str, float]
    has_eigenvalue: bool
    variable_names: tuple[str, ...]  # what a guess may call the variable: x or t, if the equations name neither

    @property
    def latex(self) -> str:
        rows = [equation.latex for equation in self.equations]
        for i in range(0, len(self.conditions), 4):
            rows.append(r", \quad ".join(condition.latex for condition in self.conditions[i : i + 4]))
        return r"\begin{gathered} " + r" \\ ".join(rows) + r" \end{gathered}"

    def read_guess(
        self, guess: Any, argument: str = "guess", *, shared: bool = True, free: dict[str, None] | None = None
    ) -> list[CheckedFunction | None]:
        """One function an unknown, or None where there is none.

        A function is text, a number or a callable. Several are a list in the order of `unknowns`, a dictionary, or
        text such as "u = x; v = 1". A single one without a name serves every unknown, if `shared`.
        """
        functions: list[CheckedFunction | None] = []
        for value in self._by_unknown(guess, argument, shared):
            if isinstance(value, str):
                advice = f"It may use {self.variable.name} and the parameters."
                scope = Scope(dict.fromkeys(self.variable_names, self.variable), self.parameters, (), free, advice)
                tree = read_tree(Source(value, argument), scope)
                require_defined(argument, [tree])
                value = Formula(tree, (self.variable.name,))
            functions.append(None if value is None else as_function(argument, value, (self.variable.name,)))
        return functions

    def _by_unknown(self, given: Any, argument: str, shared: bool) -> list[Any]:
        if isinstance(given, str):
            source = Source(given, argument)
            parts = [given[part[0].start : part[-1].end] for part in split(source, scan(source))]
            given = parts if len(parts) > 1 or self._heading(given, argument) else given if parts else None
        if isinstance(given, list | tuple) and len(given) <= len(self.unknowns):
            headings = [self._heading(item, argument) for item in given]
            if all(headings) and len(set(headings)) == len(given):
                given = dict(zip(headings, given, strict=True))
            elif any(heading not in (None, name) for heading, name in zip(headings, self.unknowns, strict=False)):
                raise checks.refusal(argument, given, "either all named, each once, or in the order of the unknowns")
        listed = ", ".join(self.unknowns)
        if isinstance(given, Mapping):
            named = {plain_name(name): value for name, value in given.items()}
            if not set(named) <= set(self.unknowns):
                raise checks.refusal(argument, list(given), f"given for the unknowns ({listed})")
            return [named.get(name) for name in self.unknowns]
        if not isinstance(given, list | tuple):
            given = [given] * (len(self.unknowns) if shared or given is None else 1)
        if len(given) != len(self.unknowns):
            raise checks.refusal(argument, given, f"one function for each unknown ({listed})")
        return list(given)

    def _heading(self, text: object, argument: str) -> str | None:
        """The u of "u = …"."""
        tokens = scan(Source(text, argument)) if isinstance(text, str) else []
        if not any(token.kind == "=" for token in tokens):
            return None
        if tokens[0].text not in self.unknowns and len(self.unknowns) > 1:
            raise checks.refusal(argument, text, f"given for one of the unknowns ({', '.join(self.unknowns)})")
        return tokens[0].text if tokens[0].text in self.unknowns else None


def _relations(statement: Statement, setting: Setting) -> list[Relation]:
    source, tokens, is_condition = statement
    cuts = [-1, *(i for i, token in enumerate(tokens) if token.kind == "="), len(tokens)]
    if len(cuts) > (CONDITIONS if is_condition else 3):
        raise source.error(tokens[cuts[2]].start, "there are too many equals signs. Give each equation its own line.")
    sides = []
    for start, stop in pairwise(cuts):
        if stop == start + 1:
            raise source.error(tokens[max(start, 0)].start, "a side of this equals sign is empty.")
        sides.append(EquationParser(source, tokens[start + 1 : stop], setting, is_condition).read())
    nodes = walk(*sides)
    require_defined(source.argument, sides, nodes)
    setting.has_eigenvalue |= EIGENVALUE in nodes
    unknowns = [node for node in nodes if isinstance(node, Unknown)]
    if not unknowns:
        raise source.error(tokens[0].start, f"this holds none of the unknowns ({', '.join(setting.scope.unknowns)}).")
    if max(unknown.order for unknown in unknowns) > limits.EQUATION_ORDER:
        raise source.error(tokens[0].start, f"a derivative's order must be at most {limits.EQUATION_ORDER}.")
    if is_condition and (setting.variable in nodes or any(unknown.at is None for unknown in unknowns)):
        x, u = setting.variable.name, unknowns[0].name
        raise source.error(tokens[0].start, f"a condition cannot depend on {x}. Name the point, as in {u}(0) = 1.")
    if len(sides) <= 2:
        return [Relation(sides[0], sides[1] if sides[1:] else ZERO)]
    for before, token in pairwise(tokens[cuts[1] : cuts[-2]]):
        if token.gap and before.kind in OPERAND_ENDS and token.kind in OPERAND_STARTS:  # u(0) = 1  u(1) = 2
            raise source.error(token.start, "put a comma here if a new condition starts, or * if this is a product.")
    # u(0) = u(1) = 0 sets each to 0, which keeps the two ends apart in the solver's matrix.
    common = sides.pop(next((i for i, side in enumerate(sides) if not find(Unknown, side)), -1))
    if not all(find(Unknown, side) for side in sides):
        raise source.error(tokens[0].start, "two sides of this chain hold no unknown. Is a comma missing?")
    return [Relation(side, common) for side in sides]


def _read(
    equation: Any, conditions: Any, parameters: Any, unknowns: Any, variable: Any, free: dict[str, None] | None
) -> System:
    values, named = parameter_values(parameters), list[Token]()
    statements = gather("equation", equation, limits.EQUATIONS, values, named)
    if not statements:
        raise InputError("equation is empty. Type one, such as u'' + u = 0.", argument="equation")
    statements += gather("conditions", conditions, CONDITIONS, values, named)

    given = () if variable is None else (declared_name("variable", variable),)
    if unknowns is None:
        names = find_unknowns(statements, {*values, *given, *PI_NAMES, *INTEGRAL_NAMES, *DERIVATIVE_NAMES, "and"})
    else:
        names = declared_names("unknowns", unknowns)
    if not names:
        problem = "No unknown was found: no name is differentiated, evaluated in a condition or integrated as u(s)."
        raise InputError(f"{problem} List them in unknowns, and not in parameters.", argument="equation")
    if clash := [name for name in (*names, *given) if name in values or (name in names and name in given)]:
        problem = f"{clash[0]} can be only one of the variable, an unknown and a parameter."
        raise InputError(problem, argument="parameters" if clash[0] in values else "variable")
    possible = given or [name for name in "xt" if name not in (*names, *values)]
    for statement in statements:
        has_integral = any(token.text in INTEGRAL_NAMES for token in statement.tokens)
        bound = [name for name, use in uses(statement) if use == "bound"] if has_integral else []
        separate(statement.tokens, {*possible, *bound}, names, values)
    variables = given or find_variable(statements, named, {*names, *values})
    x = Variable(variables[0])
    if other := [token.text for token in named if token.text != x.name]:
        problem = f"There is a derivative by {other[0]}, but the variable is {x.name}."
        raise InputError(f"{problem} Partial differential equations are out of scope.", argument="equation")

    advice = f"Give it a value in parameters. (Variable: {x.name}. Unknowns: {shortened(', '.join(names))}.)"
    scope = Scope({x.name: x}, values, names, free, advice, {"lambda": EIGENVALUE})
    setting = Setting(scope, x, {token.text for statement in statements for token in statement.tokens})
    read: dict[bool, list[Relation]] = {False: [], True: []}
    for statement in statements:
        read[statement.is_condition] += _relations(statement, setting)
    return System(tuple(read[False]), tuple(read[True]), x, names, values, setting.has_eigenvalue, variables)


def read_system(
    equation: str | Sequence[str],
    conditions: str | Sequence[str] | None,
    *,
    parameters: Mapping[str, float] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
) -> System:
    """Read equations and their conditions. The unknowns come in the order in which they are first differentiated.

    >>> system = read_system("d²y/dt² + k y = 0", "y(0) = y(1) = 0", parameters={"k": 2})
    >>> system.variable.name, system.unknowns, [condition.text for condition in system.conditions]
    ('t', ('y',), ['y(0) = 0', 'y(1) = 0'])
    """
    return _read(equation, conditions, parameters, unknowns, variable, None)


def free_names(
    equation: str | Sequence[str],
    conditions: str | Sequence[str] | None,
    *,
    guess: Any = None,
    parameters: Mapping[str, float] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
) -> tuple[str, ...]:
    """The names that still need a value in `parameters`, in the order typed. `lambda` and `e` do not need one.

    >>> free_names("ε u'' + lambda*u = 0", "u(0) = a, u(1) = 0")
    ('epsilon', 'a')
    """
    free: dict[str, None] = {}
    system = _read(equation, conditions, parameters, unknowns, variable, free)
    system.read_guess(guess, free=free)
    return tuple(name for name in free if name not in ("lambda", *system.unknowns))
