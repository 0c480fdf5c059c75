"""Equations and conditions, read together: which names are unknowns, which is the variable, and which are free."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas.arguments import declared_name, declared_names, parameter_values
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.given.kinds import Names, names_of
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.printing import shortened
from explorer.core.formulas.syntax.equations import partials, roles
from explorer.core.formulas.syntax.equations.parser import DERIVATIVE_NAMES, INTEGRAL_NAMES, Setting
from explorer.core.formulas.syntax.equations.relations import CONDITIONS, read_declarations, read_relations
from explorer.core.formulas.syntax.equations.statements import Statement, gather
from explorer.core.formulas.syntax.glued import Vocabulary
from explorer.core.formulas.syntax.names import PI_NAMES, Scope
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.system import System, highest_derivatives
from explorer.core.formulas.tree import EIGENVALUE, IMAGINARY, Parameter, Reciprocal, Variable, depends, find

RESERVED = (*PI_NAMES, *INTEGRAL_NAMES, *DERIVATIVE_NAMES, "and")
_CONSTANTS = {"lambda": EIGENVALUE, "i": IMAGINARY}


def _read(
    equation: Any,
    conditions: Any,
    parameters: Names,
    unknowns: Any,
    variable: Any,
    variables: Any,
    free: dict[str, None] | None = None,
) -> System:
    values, named, given = dict(parameters), list[Token](), given_variables(variable, variables)
    statements = gather("equation", equation, limits.EQUATIONS, values, named, given)
    if not statements:
        raise InputError("equation is empty. Type one, such as u'' + u = 0.", argument="equation")
    statements += gather("conditions", conditions, CONDITIONS, values, named, given)
    try:
        names = _unknowns(statements, unknowns, given, values, free is not None)
        found = variables_of(statements, named, given, names, values, free is not None)
        setting = setting_of(statements, names, found, given or [token.text for token in named[:1]], values, free)
        return _system(statements, setting, found)
    except InputError:
        if len(given) > 1 or len(seeming := roles.partial_variables(statements, named, values)) < 2:
            raise
    domain = ", ".join(f'"{name}": (0, 1)' for name in seeming[:2])
    problem = f"This is a partial differential equation in {shortened(' and '.join(seeming))}."
    raise InputError(f"{problem} Give the domain an interval for each variable, as in {{{domain}}}.", argument="domain")


def given_variables(variable: Any, variables: Any) -> tuple[str, ...]:
    one = () if variable is None else (declared_name("variable", variable),)
    if variables is None:
        return one
    names = declared_names("domain", variables)
    if not 1 <= len(names) <= 2:
        problem = f"The domain must have one or two variables, not {len(names)}. A third variable is out of scope."
        raise InputError(problem, argument="domain")
    if one not in ((), names):
        raise InputError("The domain names the variables, so leave variable out.", argument="variable")
    return names


def _unknowns(
    statements: list[Statement], listed: Any, given: Sequence[str], values: Collection[str], is_open: bool
) -> tuple[str, ...]:
    """The names of the unknowns. Their subscripts become primes on the way."""
    names = None if listed is None else declared_names("unknowns", listed)
    if len(given) > 1:
        stems = names or roles.find_stems(statements, given, {*values, *RESERVED})
        for statement in statements:
            partials.expand(statement.tokens, Vocabulary(given, stems, {*values, *_CONSTANTS}, is_open), values)
    if names is None:
        names = roles.find_unknowns(statements, {*values, *given, *RESERVED})
    if not names:
        problem = "No unknown was found: no name is differentiated, evaluated in a condition or integrated as u(s)."
        raise InputError(f"{problem} List them in unknowns, and not in parameters.", argument="equation")
    if clash := [name for name in (*names, *given) if name in values or (name in names and name in given)]:
        problem = f"{clash[0]} can be only one of the variable, an unknown and a parameter."
        raise InputError(problem, argument="parameters" if clash[0] in values else "variable")
    return names


def variables_of(
    statements: list[Statement],
    named: list[Token],
    given: Sequence[str],
    names: Sequence[str],
    values: Collection[str],
    is_open: bool,
) -> tuple[str, ...]:
    """The given variables, or else the names that the one variable may have. Glued names are cut up on the way."""
    possible = given or roles.find_variable(statements, named, {*names, *values})
    before = [list(statement.tokens) for statement in statements]
    for statement in statements:
        has_integral = any(token.text in INTEGRAL_NAMES for token in statement.tokens)
        bound = [name for name, use in roles.uses(statement) if use == "bound"] if has_integral else []
        Vocabulary({*possible, *bound}, names, {*values, *_CONSTANTS}, is_open).separate(statement.tokens, values)
    is_settled = given or before == [statement.tokens for statement in statements]
    found = tuple(possible) if is_settled else roles.find_variable(statements, named, {*names, *values})
    known = given or found[:1]
    if other := [token.text for token in named if token.text not in known]:
        are = "variables are" if known[1:] else "variable is"
        raise InputError(f"{other[0]} is used as a variable, but the {are} {' and '.join(known)}.", argument="equation")
    return found


def setting_of(
    statements: list[Statement],
    names: tuple[str, ...],
    variable_names: tuple[str, ...],
    given: Sequence[str],
    values: Mapping[str, Any],
    free: dict[str, None] | None,
) -> Setting:
    variables = {name: Variable(name) for name in given or variable_names[:1]}
    said = f"Variable{'s' * (len(variables) > 1)}: {', '.join(variables)}. Unknowns: {shortened(', '.join(names))}."
    scope = Scope(variables, values, names, free, f"Give it a value in parameters. ({said})", _CONSTANTS)
    scope.is_partial, scope.is_strict = len(variables) > 1, False
    typed = {token.text for statement in statements for token in statement.tokens}
    scope.typed = [text for text in typed if len(text) == 1 and text.isalpha() and text != "e"]
    scope.may_be_variable = not given and typed.isdisjoint(variable_names)
    return Setting(scope, tuple(variables.values()), typed)


def _system(statements: list[Statement], setting: Setting, variable_names: tuple[str, ...]) -> System:
    equations = [relation for s in statements if not s.is_condition for relation in read_relations(s, setting)]
    conditions = [r for s in statements if s.is_condition and not s.words for r in read_relations(s, setting)]
    declarations = read_declarations([s for s in statements if s.words], setting, conditions)
    highest = highest_derivatives(setting.scope.unknowns, setting.variables, equations)
    cautions = tuple(dict.fromkeys(setting.cautions))
    relations = tuple(equations), tuple(conditions)
    functions = tuple(pair for pair in names_of(setting.scope.parameters) if pair[1])
    return System(*relations, setting.variables, highest, variable_names, declarations, cautions, functions=functions)


_remembered = lru_cache(maxsize=64)(_read)


def read_system(
    equation: str | Sequence[str],
    conditions: str | Sequence[str] | None,
    *,
    parameters: Collection[str] = (),
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    variables: Sequence[str] | None = None,
) -> System:
    """Read equations and their conditions. The unknowns come in the order in which they are first differentiated.

    `variables` are the keys of a domain, in order. With two, derivatives are typed as u_xx and points as u(x, 0).
    Only the names of the parameters matter, so a text that was read lately is not read again for new values.

    >>> system = read_system("d²y/dt² + k y = 0", "y(0) = y(1) = 0", parameters=["k"])
    >>> system.variable.name, system.unknowns, [condition.text for condition in system.conditions]
    ('t', ('y',), ['y(0) = 0', 'y(1) = 0'])
    """
    arguments = equation, conditions, unknowns, variable, variables
    given = [tuple(item) if isinstance(item, list) else item for item in arguments]
    texts = all(isinstance(text, str | None) for item in given for text in (item if type(item) is tuple else [item]))
    return (_remembered if texts else _read)(given[0], given[1], names_of(parameters), given[2], given[3], given[4])


def free_names(
    equation: str | Sequence[str],
    conditions: str | Sequence[str] | None,
    *,
    guess: Any = None,
    parameters: Mapping[str, Any] | None = None,
    unknowns: str | Sequence[str] | None = None,
    variable: str | None = None,
    variables: Sequence[str] | None = None,
) -> tuple[str, ...]:
    """The names that still need a value in `parameters`, in the order typed. `lambda` and `e` do not need one.

    >>> free_names("ε u'' + lambda*u = 0", "u(0) = a, u(1) = 0")
    ('epsilon', 'a')
    """
    free: dict[str, None] = {}
    values = parameter_values(parameters, real=False)
    system = _read(equation, conditions, names_of(values), unknowns, variable, variables, free)
    read_guess(system, values, guess, free=free)
    return tuple(name for name in free if name not in ("lambda", *system.unknowns))


@lru_cache(maxsize=64)
def likely_variable(
    equation: tuple[str, ...],
    conditions: tuple[str, ...],
    parameters: Names,
    unknowns: tuple[str, ...] | None,
) -> str | None:
    """A name without a value that is far likelier the variable than a parameter, for a caller that says what it took.

    That is z, or an r that divides or that multiplies the highest derivative, in equations of at least second order
    that name no other variable.

    >>> likely_variable(("r*T'' + T' = 0",), (), (), None), likely_variable(("P' = r*P",), (), (), None)
    ('r', None)
    """
    free: dict[str, None] = {}
    try:
        system = _read(equation, conditions, parameters, unknowns, None, None, free)
        trees, r = [relation.residual for relation in system.equations], Parameter("r")
        if free.keys().isdisjoint("rz") or find(Variable, *trees) or max(u.order for u in system.highest) < 2:
            return None
        leading = [differentiate(tree, u) for tree in trees for u in system.highest]
        radial = any(depends(part, [r]) for part in (*leading, *find(Reciprocal, *trees)))
        name = "z" if "z" in free else "r" if radial else None
        _read(equation, conditions, parameters, unknowns, name, None, {})
    except InputError:
        return None
    return name
