"""A formula in the unknowns and parameters of a system that has been read."""

from collections.abc import Callable, Collection
from functools import lru_cache

from explorer.core import checks, limits
from explorer.core.errors import InputError, warn_accuracy
from explorer.core.formulas.calculus import classical
from explorer.core.formulas.printing import brief, shortened
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax.equations import partials, roles
from explorer.core.formulas.syntax.equations.parser import EquationParser, Setting
from explorer.core.formulas.syntax.equations.statements import gather
from explorer.core.formulas.syntax.glued import Vocabulary
from explorer.core.formulas.syntax.names import Scope
from explorer.core.formulas.syntax.reading import require_defined
from explorer.core.formulas.syntax.splitting import equals_signs
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import EIGENVALUE, IMAGINARY, ZERO, Delta, Node, Parameter, Unknown, find

END = Parameter("end")  # of the one variable's interval, or where an event came
_EXTREMES = ("min", "max", "argmin", "argmax")


class Extreme(Parameter):
    """A number such as max(u): what the method of that name gives for the function in the brackets."""

    method: str = "max"
    body: Node = ZERO


class OutputParser(EquationParser):
    def rule(self) -> Callable[[], Node]:
        is_call = self.token.text in _EXTREMES and not self.scope.declares(self.token.text) and self.ahead().text == "("
        return self.extreme if is_call and not self.commas(self.i + 1) else super().rule()

    def extreme(self) -> Node:
        head, body = self.take(), classical(self.brackets())
        variables = free_variables(body)
        if not variables or not set(variables) <= set(self.setting.variables):
            names = " or ".join(x.name for x in self.setting.variables)
            raise self.error(f"{head.text} needs a function of {names}, and of no integral's variable.", head)
        if variables[1:] and head.text.startswith("arg"):
            raise self.error(f"{head.text} of a function of two variables is no number. Fix one of them.", head)
        return Extreme(f"{head.text}({brief(body)})", None, head.text, body)


def read_output(system: System, text: object, parameters: Collection[str]) -> Node:
    """The tree of a formula such as -k*T'(0) or int(u(s)^2, s, 0, 1). A new name before it, as in Q = …, is a label."""
    if not isinstance(text, str):
        raise checks.refusal("formula", text, 'text, such as "u\'(0)"')
    tree, cautions = _remembered(system, text, tuple(parameters))
    for caution in cautions:
        warn_accuracy(caution)
    return tree


def names_in_output(system: System, text: str, parameters: Collection[str]) -> list[str]:
    """Those that still need a value."""
    free: dict[str, None] = {}
    _read(system, text, tuple(parameters), free)
    return list(free)


def _read(
    system: System, text: str, parameters: tuple[str, ...], free: dict[str, None] | None = None
) -> tuple[Node, list[str]]:
    values, named = dict.fromkeys(parameters) | dict(system.functions), list[Token]()
    variables, unknowns = {x.name: x for x in system.variables}, system.unknowns
    statements = gather("formula", text, limits.EQUATIONS, values, named, tuple(variables))
    if len(statements) != 1:
        raise InputError(f"Give one formula, such as {unknowns[0]}^2.", argument="formula")
    source, tokens = statements[0].source, statements[0].tokens
    if other := [token for token in named if token.text not in variables]:
        raise source.error(other[0].start, f"the variable is {' and '.join(variables)}, not {other[0].text}.")
    known = shortened(", ".join([*unknowns, *variables, *values]))
    constants: dict[str, Node] = {"i": IMAGINARY}
    constants |= {EIGENVALUE.name: EIGENVALUE} if system.has_eigenvalue else {}
    constants |= {} if system.variables[1:] else {END.name: END}
    scope = Scope(variables, values, unknowns, free, f"The formula may use {known}.", constants, len(variables) > 1)
    if signs := equals_signs(tokens):
        if list(signs) != [1] or len(tokens) == 2 or tokens[0].kind != "name" or scope.declares(tokens[0].text):
            raise source.error(tokens[signs[0]].start, "give a formula, not an equation. Only a new name may head it.")
        del tokens[:2]
    if len(variables) > 1:
        partials.expand(tokens, Vocabulary(variables, unknowns, {*values, *constants}), values)
    bound = [name for name, use in roles.uses(statements[0]) if use == "bound"]
    Vocabulary({*variables, *bound}, unknowns, {*values, "lambda"}).separate(tokens, values)
    setting = Setting(scope, system.variables, {token.text for token in tokens})
    tree = OutputParser(source, tokens, setting, True).read()
    if find(Delta, tree):
        raise source.error(tokens[0].start, "delta has no values. Write the value at its point instead.")
    tree = classical(tree)
    require_defined("formula", [tree])
    if any(u.order > limits.ORDER for u in find(Unknown, tree)):
        raise source.error(tokens[0].start, f"a derivative's order must be at most {limits.ORDER}.")
    return tree, setting.cautions


_remembered = lru_cache(maxsize=128)(_read)
