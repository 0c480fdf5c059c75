"""A cost, dynamics and constraints → a `ControlSystem`."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import declared_names
from explorer.core.formulas.control import ControlSystem, Inequality
from explorer.core.formulas.declarations import Periodic
from explorer.core.formulas.given.kinds import Names, names_of
from explorer.core.formulas.printing import shortened
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.equations import roles
from explorer.core.formulas.syntax.equations.parser import EquationParser, Setting
from explorer.core.formulas.syntax.equations.reading import RESERVED, given_variables, setting_of, variables_of
from explorer.core.formulas.syntax.equations.relations import CONDITIONS, read_declarations, read_relations
from explorer.core.formulas.syntax.equations.statements import Statement, gather
from explorer.core.formulas.syntax.reading import require_defined
from explorer.core.formulas.syntax.splitting import INEQUALITIES, equals_signs, is_inequality, outer_signs
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.system import Relation, highest_derivatives
from explorer.core.formulas.tree import ZERO, Integral, Node, Variable, find, substitute


def read_control(
    cost: Any,
    equation: Any,
    conditions: Any,
    *,
    controls: Any = None,
    parameters: Collection[str] = (),
    unknowns: Any = None,
    variable: str | None = None,
    variables: Sequence[str] | None = None,
    free: dict[str, None] | None = None,
) -> ControlSystem:
    """The states come first among the unknowns. With `free`, names that have no value are collected there.

    >>> system = read_control("int(u^2, t, 0, 1)", "x'' = u", "x(0) = 1, -1 <= u <= 1", controls="u")
    >>> system.unknowns, system.inequalities[0].text
    (('x', 'u'), '-1 <= u <= 1')
    """
    if not isinstance(cost, str):
        raise checks.refusal("cost", cost, 'text, such as "int(u^2, t, 0, 1)"')
    listed = [declared_names(name, v) if v else () for name, v in (("controls", controls), ("unknowns", unknowns))]
    texts = [tuple(item) if isinstance(item, list) else item for item in (equation, conditions)]
    plain = all(isinstance(text, str | None) for item in texts for text in (item if type(item) is tuple else [item]))
    if len(given := given_variables(variable, variables)) > 1:
        raise InputError("Optimal control in two variables is out of scope.", argument="domain")
    read: Any = _remembered if plain and free is None else _read
    return read(cost, *texts, *listed, names_of(parameters), given, free)


def _read(
    cost: str,
    equation: Any,
    conditions: Any,
    controls: tuple[str, ...],
    listed: tuple[str, ...],
    parameters: Names,
    given: tuple[str, ...],
    free: dict[str, None] | None,
) -> ControlSystem:
    values, named = dict(parameters), list[Token]()
    goal = _cost(gather("cost", cost, limits.EQUATIONS, values, named, given))
    dynamics = gather("equation", equation or None, limits.EQUATIONS, values, named, given)
    constraints = gather("conditions", conditions or None, CONDITIONS, values, named, given)
    statements = [*dynamics, goal, *constraints]

    names = _unknowns(
        [*dynamics, goal._replace(is_condition=bool(dynamics)), *constraints], listed, controls, [*values, *given]
    )
    given = given or _variable(statements, named, {*names, *values})
    variables_of(statements, named, given, names, values, free is not None)
    setting = setting_of(statements, names, given, given, values, free)
    said = f"Variable: {given[0]}. Unknowns: {shortened(', '.join(names))}."
    setting.scope.advice = f"Name it in controls, or give it a value in parameters or a start in find. ({said})"
    setting.scope.constants = {}

    (tree,) = _sides(goal, [], setting)
    if free_variables(tree):
        problem = f"the cost must be one number, but this varies with {given[0]}. Integrate it, as in"
        raise goal.source.error(goal.tokens[0].start, f"{problem} int(…, {given[0]}, 0, 1), or name a point.")
    equations, equalities, inequalities = list[Relation](), list[Relation](), list[Inequality]()
    for statement in (s for s in (*dynamics, *constraints) if not s.words):
        if is_inequality(statement.tokens):
            inequalities.append(_inequality(statement, setting))
        elif statement.is_condition:
            *sides, common = _sides(statement, equals_signs(statement.tokens), setting)
            equalities += [Relation(side, common) for side in sides]
        else:
            equations += read_relations(statement, setting)
    declarations = read_declarations([s for s in constraints if s.words], setting, [])
    if other := [said for said in declarations if not isinstance(said, Periodic)]:
        raise InputError(f"Write {other[0].text!r} as equations or inequalities.", argument="conditions")

    others = [Relation(side, ZERO) for side in (tree, *(side for each in inequalities for side in each.sides))]
    highest = highest_derivatives(names, setting.variables, [*equations, *equalities, *others])
    if max(u.order for u in highest) > limits.EQUATION_ORDER:
        raise InputError(f"A derivative's order must be at most {limits.EQUATION_ORDER}.")
    return ControlSystem(
        tuple(equations),
        tuple(equalities),
        setting.variables,
        highest,
        given,
        declarations,
        tuple(dict.fromkeys(setting.cautions)),
        functions=tuple(pair for pair in parameters if pair[1]),
        cost=tree,
        inequalities=tuple(inequalities),
        controls=controls,
    )


_remembered = lru_cache(maxsize=64)(_read)


def _cost(statements: list[Statement]) -> Statement:
    """It is read as a condition is. A name before it, as in J = …, is a label."""
    if len(statements) != 1:
        raise InputError("cost must be one formula, such as int(u^2, t, 0, 1) + x(1)^2.", argument="cost")
    source, tokens, *_ = statements[0]
    if equals_signs(tokens) == [1] and tokens[0].kind == "name" and tokens[2:]:
        tokens = tokens[2:]
    return Statement(source, tokens, True)


def _unknowns(
    statements: list[Statement], listed: tuple[str, ...], controls: tuple[str, ...], taken: Sequence[str]
) -> tuple[str, ...]:
    if clash := [name for name in (*listed, *controls) if name in taken]:
        problem = f"{clash[0]} can be only one of the variable, an unknown and a parameter."
        raise InputError(problem, argument="controls" if clash[0] in controls else "unknowns")
    found = listed or roles.find_unknowns(statements, {*taken, *controls, *RESERVED})
    if not (names := (*(name for name in found if name not in controls), *controls)):
        problem = "No unknown was found: no name is differentiated, and none is listed in controls."
        raise InputError(problem, argument="controls")
    return names


def _variable(statements: list[Statement], named: list[Token], taken: Collection[str]) -> tuple[str]:
    """The one in dy/dx; else a t or x that is typed; else that of the first integral, unless that is s; else t."""
    found = [(name, use) for statement in statements for name, use in roles.uses(statement) if name not in taken]
    names = [token.text for token in named] + [name for name, use in found if use == "by"]
    names += [name for name in "tx" if (name, "bound") in found] + [name for name in "tx" if (name, "plain") in found]
    names += [name for name, use in found if use == "bound" and name != "s" and not spellings.is_function(name)]
    return (next(name for name in (*names, "t", "x", "time", "time_") if name not in taken),)


def _sides(statement: Statement, signs: list[int], setting: Setting) -> list[Node]:
    source, tokens = statement.source, statement.tokens
    sides = []
    for start, stop in pairwise([-1, *signs, len(tokens)]):
        if stop == start + 1:
            raise source.error(tokens[max(start, 0)].start, "a side of this sign is empty.")
        sides.append(EquationParser(source, tokens[start + 1 : stop], setting, True).read())
    require_defined(source.argument, sides)
    return [_over_the_variable(side, setting.variable) for side in sides]


def _over_the_variable(tree: Node, t: Variable) -> Node:
    """The parser gives each integral a variable of its own. Those of the path alone are over t again."""
    plain = [node for node in find(Integral, tree) if free_variables(node.body) in ([], [node.variable])]
    bodies = {node: substitute(node.body, {node.variable: t}) for node in plain if not find(Integral, node.body)}
    return substitute(tree, {node: Integral(body, t, node.lower, node.upper) for node, body in bodies.items()})


def _inequality(statement: Statement, setting: Setting) -> Inequality:
    """A strict one is read as weak, since an optimum may lie on the bound."""
    tokens = statement.tokens
    signs = outer_signs(tokens, (*INEQUALITIES, "="))
    if wrong := [i for i in signs if tokens[i].kind[0] != tokens[signs[0]].kind[0]]:
        raise statement.source.error(tokens[wrong[0]].start, "the signs of a chain must agree, as in -1 <= u <= 1.")
    return Inequality(tuple(_sides(statement, signs, setting)), tokens[signs[0]].kind[0] == "<")
