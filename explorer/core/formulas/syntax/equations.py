"""Equations and conditions, read together: which names are unknowns, which is the variable, and which are free."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import declared_name, declared_names, parameter_values
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.printing import shortened
from explorer.core.formulas.syntax.equation_parser import DERIVATIVE_NAMES, INTEGRAL_NAMES, EquationParser, Setting
from explorer.core.formulas.syntax.names import PI_NAMES, Scope, separate
from explorer.core.formulas.syntax.reading import require_defined
from explorer.core.formulas.syntax.statements import Statement, find_unknowns, find_variable, gather, uses
from explorer.core.formulas.syntax.tokens import OPERAND_ENDS, OPERAND_STARTS, Token
from explorer.core.formulas.system import Relation, System, highest_derivatives
from explorer.core.formulas.tree import EIGENVALUE, ZERO, Unknown, Variable, find, walk

CONDITIONS = limits.EQUATIONS * limits.EQUATION_ORDER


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
    unknowns = [node for node in nodes if isinstance(node, Unknown)]
    if not unknowns:
        raise source.error(tokens[0].start, f"this holds none of the unknowns ({', '.join(setting.scope.unknowns)}).")
    if max(unknown.order for unknown in unknowns) > limits.EQUATION_ORDER:
        raise source.error(tokens[0].start, f"a derivative's order must be at most {limits.EQUATION_ORDER}.")
    if is_condition and (setting.variable in nodes or any(not unknown.at for unknown in unknowns)):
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
    equation: Any,
    conditions: Any,
    parameters: tuple[str, ...],
    unknowns: Any,
    variable: Any,
    free: dict[str, None] | None = None,
) -> System:
    values, named = dict.fromkeys(parameters), list[Token]()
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
    return System(tuple(read[False]), tuple(read[True]), (x,), highest_derivatives(names, (x,), read[False]), variables)


_remembered = lru_cache(maxsize=64)(_read)


def read_system(
    equation: str | Sequence[str],
    conditions: str | Sequence[str] | None,
    *,
    parameters: Collection[str] = (),
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
) -> System:
    """Read equations and their conditions. The unknowns come in the order in which they are first differentiated.

    Only the names of the parameters matter, so a text that was read lately is not read again for new values.

    >>> system = read_system("d²y/dt² + k y = 0", "y(0) = y(1) = 0", parameters=["k"])
    >>> system.variable.name, system.unknowns, [condition.text for condition in system.conditions]
    ('t', ('y',), ['y(0) = 0', 'y(1) = 0'])
    """
    given = [tuple(item) if isinstance(item, list) else item for item in (equation, conditions, unknowns, variable)]
    texts = all(isinstance(text, str | None) for item in given for text in (item if type(item) is tuple else [item]))
    return (_remembered if texts else _read)(given[0], given[1], tuple(parameters), given[2], given[3])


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
    values = parameter_values(parameters)
    system = _read(equation, conditions, tuple(values), unknowns, variable, free)
    read_guess(system, values, guess, free=free)
    return tuple(name for name in free if name not in ("lambda", *system.unknowns))
