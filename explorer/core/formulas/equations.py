"""Equations and conditions, read together: which names are unknowns, which is the variable, and which are free."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.core.formulas import notation, spellings
from explorer.core.formulas.arguments import declared_name, declared_names, parameter_values
from explorer.core.formulas.brackets import pair
from explorer.core.formulas.callables import Formula
from explorer.core.formulas.characters import Source
from explorer.core.formulas.checked import CheckedFunction, as_function
from explorer.core.formulas.cursor import comma_error, is_decimal_comma
from explorer.core.formulas.equation_parser import (
    DERIVATIVE_NAMES,
    INTEGRAL_NAMES,
    EquationParser,
    Setting,
    argument_spans,
)
from explorer.core.formulas.latex import to_latex
from explorer.core.formulas.names import PI_NAMES, Scope, separate, unglued
from explorer.core.formulas.printing import shortened, to_text
from explorer.core.formulas.reading import read_tree, require_defined
from explorer.core.formulas.tokens import OPERAND_ENDS, OPERAND_STARTS, Token, plain_name, scan
from explorer.core.formulas.tree import EIGENVALUE, ZERO, Node, Unknown, Variable, find, walk

CONDITIONS = limits.EQUATIONS * limits.EQUATION_ORDER
SYSTEM_LENGTH = 5 * limits.FORMULA_LENGTH  # characters in all equations, and again in all conditions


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
        self, guess: Any, argument: str = "guess", free: dict[str, None] | None = None
    ) -> list[CheckedFunction | None]:
        """One function an unknown, or None where there is none.

        A function is text, a number or a callable. Several are a list in the order of `unknowns`, a dictionary, or
        text such as "u = x; v = 1". A single one without a name serves every unknown.
        """
        functions: list[CheckedFunction | None] = []
        for value in self._by_unknown(guess, argument):
            if isinstance(value, str):
                advice = f"It may use {self.variable.name} and the parameters."
                scope = Scope(dict.fromkeys(self.variable_names, self.variable), self.parameters, (), free, advice)
                tree = read_tree(Source(value, argument), scope)
                require_defined(argument, tree)
                value = Formula(tree, (self.variable.name,))
            functions.append(None if value is None else as_function(argument, value, (self.variable.name,)))
        return functions

    def _by_unknown(self, given: Any, argument: str) -> list[Any]:
        if isinstance(given, str):
            source = Source(given, argument)
            parts = [given[part[0].start : part[-1].end] for part in _statements(source, scan(source))]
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
        if isinstance(given, list | tuple):
            if len(given) != len(self.unknowns):
                raise checks.refusal(argument, given, f"one function for each unknown ({listed})")
            return list(given)
        return [given] * len(self.unknowns)

    def _heading(self, text: object, argument: str) -> str | None:
        """The u of "u = …"."""
        tokens = scan(Source(text, argument)) if isinstance(text, str) else []
        named = any(token.kind == "=" for token in tokens) and tokens[0].text in self.unknowns
        return tokens[0].text if named else None


class _Statement(NamedTuple):
    source: Source
    tokens: list[Token]
    is_condition: bool


def _statements(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """Cut at commas, semicolons, "and" and line ends, outside brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for i, token in enumerate(tokens):
        depth += (token.kind == "close") * -1
        last, following = tokens[i - 1], tokens[(i + 1) % len(tokens)]
        heading = token.kind == "," and parts[-1][:1] and parts[-1][0].text == "lambda" and ":" in source.text
        if depth == 0 and (token.kind in (",", ";") or token.text == "and") and not heading:
            if token.kind == "," and 0 < i < len(tokens) - 1 and is_decimal_comma(last, token, following):
                raise comma_error(source, last, token, following)
            parts.append([])
            continue
        if depth == 0 and token.gap == "\n" and last.kind in (*OPERAND_ENDS, "|"):
            line = source.text[token.start :].partition("\n")[0]
            if token.kind in OPERAND_STARTS or (token.kind in ("-", "|") and "=" in line and _has_equals(parts[-1])):
                parts.append([])
        depth += token.kind == "open"
        parts[-1].append(token)
    return [part[:-1] if part[-1].kind == "." and part[1:] else part for part in parts if part]


def _has_equals(tokens: list[Token]) -> bool:
    return any(token.kind == "=" for token in tokens)


def _gather(argument: str, given: Any, most: int, parameters: Collection[str], named: list[Token]) -> list[_Statement]:
    """The statements in a text or a list of texts. `named` receives the variables of du/dt."""
    texts = [given] if isinstance(given, str) else [] if given is None else given
    if not isinstance(texts, list | tuple) or len(texts) > most:
        raise checks.refusal(argument, given, f"text, or a list of at most {most} texts")
    sources = [Source(text, argument) for text in texts]
    if sum(len(source.text) for source in sources) > SYSTEM_LENGTH:
        raise InputError(f"{argument} must be at most {SYSTEM_LENGTH} characters in all.", argument=argument)
    statements = []
    for source in sources:
        parts = _statements(source, scan(source))
        for tokens in parts:
            if not _has_equals(tokens) and (argument == "conditions" or len(parts) > 1):
                example = "u(0) = 1" if argument == "conditions" else "u' = v"
                raise source.error(tokens[0].start, f"this needs an equals sign, as in {example}.")
            named += notation.rewrite(source, tokens, parameters)
            both_signs = argument == "conditions" and any(token.kind == "±" for token in tokens)
            for sign in "-+" if both_signs else "±":
                signed = [token.like(sign) if token.kind == "±" else token for token in tokens]
                statements.append(_Statement(source, signed, argument == "conditions"))
        if len(statements) > most:
            raise InputError(f"{argument} must be at most {most} in number.", argument=argument)
    return statements


def _uses(statement: _Statement) -> Iterator[tuple[str, str]]:
    """Each name outside its own integral, with a use: "differentiated", "evaluated", "integrated", "by" or "plain"."""
    tokens = [*statement.tokens, *[Token("end", "", 0, 0)] * 3]
    partners = pair(statement.source, statement.tokens)
    bound: list[tuple[str, range]] = []
    for i, token in enumerate(statement.tokens):
        if token.kind != "name" or any(name == token.text and i in body for name, body in bound):
            continue
        name, after = token.text, tokens[i + 1]
        if after.text == "(" and name in INTEGRAL_NAMES + DERIVATIVE_NAMES:
            first, *rest = argument_spans(tokens, partners, i + 1)
            second = tokens[rest[0].start] if rest and len(rest[0]) == 1 else after
            if name in INTEGRAL_NAMES and second.kind == "name":
                bound.append((second.text, range(first.start, rest[0].stop)))
            elif name in DERIVATIVE_NAMES:
                operand = [t for t in tokens[first.start : first.stop] if t.kind not in ("open", "close", "'")]
                if operand and operand[0].kind == "name" and [t.kind for t in operand[1:]] in ([], ["name"]):
                    if len(operand) == 1 or tokens[first.start + 1].text == "(":
                        yield operand[0].text, "differentiated"
                if second.kind == "name" and all(second.text != s for s, body in bound if i in body):
                    yield second.text, "by"
            continue
        yield name, "plain"
        opening = partners.get(i + 2, i + 2) + 1 if after.kind == "^" else i + 1
        if after.kind == "'":
            yield name, "differentiated"
        elif tokens[opening].text in ("(", "[") and not spellings.spelling(name, token.prefix) and name != "e":
            inside = [t.text for t in tokens[opening + 1 : partners[opening]]]
            variables = [s for s, body in bound if i in body and s in inside]
            if variables:
                yield name, "integrated" if len(inside) == 1 and after.kind != "^" else "perhaps integrated"
            elif statement.is_condition and after.kind != "^":
                yield name, "evaluated"


def _find_unknowns(statements: list[_Statement], taken: Collection[str]) -> tuple[str, ...]:
    """The names that are differentiated, evaluated in a condition, or applied to an integral's variable."""
    uses = [(name, use, s.is_condition) for s in statements for name, use in _uses(s) if name not in taken]

    def used(*ways: str) -> list[str]:
        return [name for way in ways for name, use, _ in uses if use == way and not spellings.is_function(name)]

    equations = sum(not statement.is_condition for statement in statements)
    in_equations = {name for name, _, is_condition in uses if not is_condition}
    in_conditions = {name for name, _, is_condition in uses if is_condition}
    names = list(dict.fromkeys(used("differentiated", "integrated")))
    evaluated = [name for name in dict.fromkeys(used("evaluated")) if name not in (*names, "lambda")]
    # Each equation has one unknown, so where there are enough, k(1 + a) in a condition is a product.
    if len(names) < equations or not in_conditions.issuperset(names):
        names += [name for name in evaluated if any(name in word for word in in_equations)]
    names = names or [name for name in used("perhaps integrated") if name not in ("x", "t", "lambda")][:1]
    if len(names) > limits.EQUATIONS * 4:
        raise InputError(f"There may be at most {limits.EQUATIONS} unknowns.", argument="equation")
    for name in list(names) if len(names) > equations else []:  # xu'' is x*u''
        if name not in in_conditions and unglued(name, "'", ("x", "t"), [other for other in names if other != name]):
            names.remove(name)
    return tuple(names)


def _find_variable(statements: list[_Statement], named: list[Token], taken: Collection[str]) -> tuple[str, ...]:
    """The one in du/dr; else x, or t where x is taken or only t appears. A second name is one that also fits."""
    uses = [use for statement in statements for use in _uses(statement)]
    by = [token.text for token in named] + [name for name, use in uses if use == "by"]
    if by and by[0] not in taken:
        return (by[0],)
    available = tuple(name for name in ("x", "t") if name not in taken)
    if not available:
        raise InputError("Both x and t have other meanings here, so variable must be given.", argument="variable")
    return tuple(name for name in available if (name, "plain") in uses)[:1] or available


def _relations(statement: _Statement, setting: Setting) -> list[Relation]:
    source, tokens, is_condition = statement
    cuts = [-1, *(i for i, token in enumerate(tokens) if token.kind == "="), len(tokens)]
    if len(cuts) > (CONDITIONS if is_condition else 3):
        raise source.error(tokens[cuts[2]].start, "there are too many equals signs. Give each equation its own line.")
    sides = []
    for start, stop in pairwise(cuts):
        if stop == start + 1:
            raise source.error(tokens[max(start, 0)].start, "a side of this equals sign is empty.")
        sides.append(EquationParser(source, tokens[start + 1 : stop], setting, is_condition).read())
    require_defined(source.argument, *sides)
    nodes = walk(*sides)
    unknowns = [node for node in nodes if isinstance(node, Unknown)]
    if not unknowns:
        raise source.error(tokens[0].start, f"this holds none of the unknowns ({', '.join(setting.scope.unknowns)}).")
    if is_condition and (setting.variable in nodes or any(unknown.at is None for unknown in unknowns)):
        x, u = setting.variable.name, unknowns[0].name
        raise source.error(tokens[0].start, f"a condition cannot depend on {x}. Name the point, as in {u}(0) = 1.")
    if len(sides) <= 2:
        return [Relation(sides[0], sides[1] if sides[1:] else ZERO)]
    # u(0) = u(1) = 0 sets each to 0, which keeps the two ends apart in the solver's matrix.
    common = sides.pop(next((i for i, side in enumerate(sides) if not find(Unknown, side)), -1))
    if not all(find(Unknown, side) for side in sides):
        raise source.error(tokens[0].start, "two sides of this chain hold no unknown. Is a comma missing?")
    return [Relation(side, common) for side in sides]


def _read(
    equation: Any, conditions: Any, parameters: Any, unknowns: Any, variable: Any, free: dict[str, None] | None
) -> System:
    values, named = parameter_values(parameters), list[Token]()
    statements = _gather("equation", equation, limits.EQUATIONS, values, named)
    if not statements:
        raise InputError("equation is empty. Type one, such as u'' + u = 0.", argument="equation")
    statements += _gather("conditions", conditions, CONDITIONS, values, named)

    given = () if variable is None else (declared_name("variable", variable),)
    if unknowns is None:
        names = _find_unknowns(statements, {*values, *given, *PI_NAMES})
    else:
        names = declared_names("unknowns", unknowns)
    if not names:
        problem = "No unknown was found: no name is differentiated, evaluated in a condition or integrated as u(s)."
        raise InputError(f"{problem} List them in unknowns, and not in parameters.", argument="equation")
    if clash := [name for name in (*names, *given) if name in values or (name in names and name in given)]:
        problem = f"{clash[0]} can be only one of the variable, an unknown and a parameter."
        raise InputError(problem, argument="parameters" if clash[0] in values else "variable")
    for statement in statements:
        separate(statement.tokens, given or [name for name in "xt" if name not in (*names, *values)], names, values)
    variables = given or _find_variable(statements, named, {*names, *values})
    x = Variable(variables[0])
    if other := [token.text for token in named if token.text != x.name]:
        problem = f"There is a derivative by {other[0]}, but the variable is {x.name}."
        raise InputError(f"{problem} Partial differential equations are out of scope.", argument="equation")

    advice = f"Give it a value in parameters, or list it in unknowns. (The variable is {x.name}; the unknowns are {shortened(', '.join(names))}.)"
    scope = Scope({x.name: x}, values, names, free, advice, {"lambda": EIGENVALUE})
    setting = Setting(scope, x, {token.text for statement in statements for token in statement.tokens})
    read: dict[bool, list[Relation]] = {False: [], True: []}
    for statement in statements:
        read[statement.is_condition] += _relations(statement, setting)
    nodes = walk(*(side for relation in read[False] + read[True] for side in (relation.left, relation.right)))
    return System(tuple(read[False]), tuple(read[True]), x, names, values, EIGENVALUE in nodes, variables)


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
