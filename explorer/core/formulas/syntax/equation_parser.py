"""The grammar's rules for unknowns, derivatives and integrals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, count

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas import calculus
from explorer.core.formulas.printing import brief
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.names import Scope
from explorer.core.formulas.syntax.parser import Parser
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.tree import Integral, Node, Number, Power, Unknown, Variable, walk

INTEGRAL_NAMES = ("int", "integral", "integrate", "Int", "Integral", "Integrate")
DERIVATIVE_NAMES = ("diff", "Diff", "Derivative")


@dataclass
class Setting:
    """What all the texts of one problem share."""

    scope: Scope
    variable: Variable
    names: set[str]  # every name typed
    work: int = 0  # nodes differentiated so far


def argument_spans(tokens: list[Token], partners: dict[int, int], opening: int) -> list[range]:
    """The tokens of each argument in a bracket."""
    spans, start, i = [], opening + 1, opening + 1
    while i <= partners[opening]:
        if tokens[i].kind in (",", "close"):
            spans.append(range(start, i))
            start = i + 1
        i = partners.get(i, i) + 1
    return spans


class EquationParser(Parser):
    def __init__(self, source: Source, tokens: list[Token], setting: Setting, is_condition: bool) -> None:
        super().__init__(source, tokens, setting.scope)
        self.setting, self.is_condition = setting, is_condition
        self.bound: Variable | None = None  # of the innermost integral
        self.integrals = 0  # how many are open
        self.bare_is_bound = False  # whether u alone can only mean u(s) there

    def rule(self) -> Callable[[], Node]:
        token = self.token
        if token.kind == "name":
            if self._unknown(token):
                return self.unknown
            if token.text in INTEGRAL_NAMES + DERIVATIVE_NAMES and not self.scope.declares(token.text):
                return self.integral if token.text in INTEGRAL_NAMES else self.diff
        return super().rule()

    def _unknown(self, token: Token) -> bool:
        return token.kind == "name" and token.text in self.scope.unknowns

    def _evaluates(self, i: int) -> bool:
        """Whether a bracket at i gives the point for an unknown before it. One that holds an unknown is a factor."""
        return self.tokens[i].text in ("(", "[") and not any(map(self._unknown, self.tokens[i : self.partners[i]]))

    def unknown(self) -> Node:
        first = self.i
        name, order = self.take().text, 0
        while self.token.kind == "'":
            order += 1
            self.take()
        exponent = self._exponent_before_point(first)
        at = self.brackets() if self._evaluates(self.i) else self.bound
        if at is self.bound and self.bound and self.ahead(-1).kind != "close" and not self.bare_is_bound:
            typed = self.typed(first)
            raise self.ambiguity(first, f"{typed}({self.bound.name})", f"{typed}({self.setting.variable.name})")
        x = self.setting.variable
        node = Unknown(name, (x,), (order,)).with_children([at or x])
        return node if exponent is None else Power(node, exponent)

    def _exponent_before_point(self, first: int) -> Node | None:
        """The 2 of u^2(s), which is the square of u(s)."""
        if self.token.kind != "^":
            return None
        base, exponent = self.typed(first), self.ahead()
        if self.token.text == "^" and exponent.text == "(" and self.ahead(3).text == ")":
            order = self.ahead(2).text
            if len(order) == 1 and "3" <= order <= "8":
                raise self.ambiguity(self.i, f"{base}^{order}", f"diff({base}, {order})")
        opening = self.partners.get(self.i + 1, self.i + 1) + 1
        if not (exponent.kind == "number" or exponent.text == "{") or not self._evaluates(opening):
            return None
        if not self.is_condition and self.partners[opening] != opening + 2:
            power, inside = self.typed(self.i, opening), self.typed(opening, self.partners[opening] + 1)
            raise self.ambiguity(opening, f"{base}{power}*{inside}", f"{base}{inside}{power}")
        self.take()
        return self.rule()()

    def postfix(self, node: Node, first: int) -> Node:
        order = 0
        while self.token.kind == "'":
            order += 1
            self.take()
        if order:
            node = self._at_point(self._differentiate(node, None, order, self.tokens[first]))
        return super().postfix(node, first)

    def diff(self) -> Node:
        """diff(f), diff(f, 2), diff(f, x), diff(f, x, 2) and diff(f, x, x)."""
        head = self.take()
        node, *rest = self.arguments() if self.token.text == "(" else [None]
        order = rest.pop() if rest and isinstance(rest[-1], Number) else None
        by = rest[0] if rest else None
        valid = by is None or (isinstance(by, Variable) and set(rest) == {by} and not (order and rest[1:]))
        if node is None or not valid:
            raise self.error(
                f"write a derivative as diff(u), diff(u, 2) or diff(u, {self.setting.variable.name}, 2).", head
            )
        return self._at_point(
            self._differentiate(node, by, order.value if isinstance(order, Number) else len(rest) or 1, head)
        )

    def _at_point(self, node: Node) -> Node:
        """diff(u, 2)(0) is u''(0)."""
        if not self._evaluates(self.i) or self.token.gap:
            return node
        if not (isinstance(node, Unknown) and node.at in ((), (self.bound,))):
            raise self.error("only an unknown can be evaluated at a point. For a product, write *.")
        return node.with_children([self.brackets()])

    def _differentiate(self, node: Node, by: Node | None, order: float, token: Token) -> Node:
        if order not in range(limits.EQUATION_ORDER + 1):
            raise self.error(f"a derivative's order must be from 1 to {limits.EQUATION_ORDER}.", token)
        x, nodes = self.setting.variable, walk(node)
        varying = [x] if x in nodes or any(isinstance(n, Unknown) and not n.at for n in nodes) else []
        varying += [self.bound] if self.bound in nodes and self.bound else []
        if by is None and len(varying) == 2:
            raise self.source.ambiguity(token.start, *(f"diff(…, {variable.name})" for variable in varying))
        if not varying or (by and by not in varying):
            problem = f"{brief(node)} is constant here, so its derivative is 0. A slope at a point is written u'(0)."
            raise self.error(problem, token)
        by = by or varying[0]
        for _ in range(int(order)):
            self.setting.work += sum(len(part.children) for part in walk(node))
            if self.setting.work > limits.DERIVATIVE_NODES:
                raise self.error("the derivatives are too long to expand.", token)
            if part := calculus.jump(node):
                problem = f"{brief(part)} may jump, and a jump has no derivative. Make the bracket a second unknown, "
                raise self.error(problem + "as in p*u' = v and v' = f.", token)
            try:
                node = calculus.differentiate(node, by)
            except InputError as error:
                raise self.error(str(error), token) from None
        return node

    def integral(self) -> Node:
        head = self.take()
        spans = argument_spans(self.tokens, self.partners, self.i) if self.token.text == "(" else []
        if len(spans) != 4 or len(spans[1]) != 1 or self.tokens[spans[1][0]].kind != "name":
            raise self.error("write an integral as int(body, s, a, b), for s from a to b.", head)
        name = self.tokens[spans[1][0]].text
        if name in (*self.scope.unknowns, *self.scope.parameters, "pi"):
            raise self.error(f"{name} has a meaning already, so the integral needs another variable.", head)
        if self.integrals == limits.NESTED_INTEGRALS:
            raise self.error(f"integrals may be at most {limits.NESTED_INTEGRALS} deep.", head)
        self.integrals += 1
        outer = self.scope, self.bound, self.bare_is_bound
        # An integral over x gets a variable of its own, so that x means one thing in the whole tree.
        shadows = name in self.scope.variables
        s = Variable(self._fresh_name() if shadows else name)
        self.scope, self.bound = replace(self.scope, variables={**self.scope.variables, name: s}), s
        mentioned = any(self.tokens[i].text == name for i in spans[0])
        self.bare_is_bound = outer[1] is None and (shadows or self.is_condition or not mentioned)
        parts = []
        for span in (spans[0], *spans[2:]):
            self.jump(span.start)
            parts.append(self.sum())
            if self.i != span.stop:
                raise self.unexpected()
            self.scope, self.bound, self.bare_is_bound = outer
        self.take()
        self.integrals -= 1
        return Integral(parts[0], s, *parts[1:])

    def _fresh_name(self) -> str:
        taken = {*self.setting.names, *self.scope.parameters, *(v.name for v in self.scope.variables.values())}
        return next(name for name in chain("srq", (f"s_{k}" for k in count(1))) if name not in taken)
