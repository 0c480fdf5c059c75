"""A statement → its relations, or its declarations."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from explorer.core import limits
from explorer.core.formulas.declarations import Bounded, Declaration, OnBoundary, Periodic
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax.equations.parser import EquationParser, Setting
from explorer.core.formulas.syntax.equations.statements import Statement
from explorer.core.formulas.syntax.reading import require_defined
from explorer.core.formulas.syntax.splitting import equals_signs
from explorer.core.formulas.syntax.tokens import OPERAND_ENDS, OPERAND_STARTS
from explorer.core.formulas.system import Relation
from explorer.core.formulas.tree import ZERO, Node, Unknown, Variable, add, find, varies, walk

CONDITIONS = limits.EQUATIONS * limits.EQUATION_ORDER


def read_relations(statement: Statement, setting: Setting) -> list[Relation]:
    source, tokens, is_condition, words = statement
    cuts = [-1, *equals_signs(tokens), len(tokens)]
    if is_condition and len(cuts) == 2:
        problem = "this needs an equals sign, as in u(0) = 1. Inequalities are for minimize and maximize."
        raise source.error(tokens[0].start, problem)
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
    if is_condition and not words:
        _check_condition(statement, sides, unknowns, setting)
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


def _check_condition(statement: Statement, sides: list[Node], unknowns: list[Unknown], setting: Setting) -> None:
    """A condition fixes a variable, and may depend only on one that its unknowns leave free."""
    variables, start = setting.variables, statement.tokens[0].start
    used, left_free = free_variables(add(*sides)), free_variables(add(*unknowns))
    wrong = [x for x in used if x not in left_free or len(used) == len(variables)]
    if not wrong:
        return
    x, u = min(wrong, key=left_free.__contains__), unknowns[0].name
    point = ", ".join("0" if other is x else other.name for other in variables)
    if variables[1:] and x not in left_free:
        raise statement.source.error(start, f"this condition is at a fixed {x.name}, so it cannot depend on {x.name}.")
    names = " and ".join(other.name for other in variables)
    raise statement.source.error(
        start, f"a condition cannot depend on {names}. Name the point, as in {u}({point}) = 1."
    )


def read_declarations(
    statements: Sequence[Statement], setting: Setting, conditions: Sequence[Relation]
) -> tuple[Declaration, ...]:
    """Read the conditions in words. The plain `conditions` tell which variables the word "periodic" alone is for."""
    points = [u.point for u in find(Unknown, *(condition.residual for condition in conditions))]
    pinned = {x for point in points for k, x in enumerate(setting.variables) if not any(map(varies, point[k : k + 1]))}
    found: list[Declaration] = []
    for statement in sorted(statements, key=lambda s: bool(s.words and s.words.kind != "periodic")):
        periodic = [said.variable for said in found if isinstance(said, Periodic)]
        found += _declarations(statement, setting, pinned, periodic)
    return tuple(dict.fromkeys(found))


def _declarations(
    statement: Statement, setting: Setting, pinned: set[Variable], periodic: list[Variable]
) -> Iterator[Declaration]:
    source, tokens, _, words = statement
    assert words is not None
    unknowns = setting.scope.unknowns
    if words.unknown and words.unknown.text not in unknowns:
        raise source.error(words.start, f"{words.unknown.text} is none of the unknowns ({', '.join(unknowns)}).")
    meant = [Variable(words.variable.text)] if words.variable else [x for x in setting.space if x not in periodic]
    if words.kind == "periodic":
        if words.unknown and unknowns[1:]:
            raise source.error(words.start, "write periodic without a name: it holds for every unknown.")
        yield from map(Periodic, [x for x in meant if x not in pinned] or meant)
    elif not meant:
        raise source.error(words.start, "the problem is periodic, so it has no boundary.")
    elif words.kind == "bounded":
        point = EquationParser(source, tokens, setting, True).read()
        require_defined(source.argument, [point])
        if meant[1:] or varies(point):
            raise source.error(words.start, f"name a fixed place, as in bounded at {meant[0].name} = 0.")
        yield from (Bounded(name, meant[0], point) for name in ([words.unknown.text] if words.unknown else unknowns))
    else:
        if normal := next((t for t in tokens if t.text.endswith("_n") and t.text[:-2] in unknowns), None):
            raise source.error(normal.start, "give a normal derivative side by side, as in u_x(0, y) = 0.")
        yield from (OnBoundary(r.left, r.right, tuple(meant)) for r in read_relations(statement, setting))
