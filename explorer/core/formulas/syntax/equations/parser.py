"""The grammar's rules for unknowns, derivatives and integrals."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, groupby

from explorer.core import limits
from explorer.core.errors import InputError
from explorer.core.formulas import calculus
from explorer.core.formulas.printing import brief
from explorer.core.formulas.shape import free_variables
from explorer.core.formulas.syntax.brackets import argument_spans
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.names import Scope
from explorer.core.formulas.syntax.parser import Parser
from explorer.core.formulas.syntax.tokens import Token
from explorer.core.formulas.tree import (
    ZERO,
    Applied,
    Caputo,
    Delta,
    Derivative,
    Integral,
    Node,
    Number,
    Power,
    Side,
    Sum,
    Unknown,
    Variable,
    add,
    at_point,
    find,
    varies,
    walk,
)

INTEGRAL_NAMES = ("int", "integral", "integrate", "Int", "Integral", "Integrate")
LAPLACIAN_NAMES = ("laplacian", "Laplacian")
CAPUTO_NAMES = ("caputo", "Caputo", "CaputoD")
DERIVATIVE_NAMES = ("diff", "Diff", "Derivative", *LAPLACIAN_NAMES, *CAPUTO_NAMES)
_ALSO_COEFFICIENTS = {"gamma": "Gamma", "Ai": "airyai", "ai": "airyai", "Bi": "airybi", "bi": "airybi"}
DELTA_NAMES = ("delta", "dirac", "Dirac", "DiracDelta")
TIMES = ("t", "time", "tau")
_CURVILINEAR = ("r", "R", "rho", "theta", "phi")


@dataclass
class Setting:
    """What all the texts of one problem share."""

    scope: Scope
    variables: tuple[Variable, ...]
    names: set[str]  # every name typed
    work: int = 0  # nodes differentiated so far
    cautions: list[str] = field(default_factory=list)

    @property
    def variable(self) -> Variable:
        return self.variables[0]

    @property
    def space(self) -> tuple[Variable, ...]:
        """The variables that are not time. A single variable counts as space, whatever its name."""
        time = next((x for x in map(Variable, TIMES) if x in self.variables), None)
        return tuple(x for x in self.variables if x is not time) or self.variables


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
            if self._at_delta():
                return self.delta
            if token.text in INTEGRAL_NAMES + DERIVATIVE_NAMES and not self.scope.declares(token.text):
                if token.text in LAPLACIAN_NAMES:
                    return self.laplacian
                if token.text in CAPUTO_NAMES:
                    return self.caputo
                return self.integral if token.text in INTEGRAL_NAMES else self.diff
        return super().rule()

    def _unknown(self, token: Token) -> bool:
        return token.kind == "name" and token.text in self.scope.unknowns

    def _evaluates(self, i: int) -> bool:
        """Whether a bracket at i gives the point for an unknown before it. One that holds an unknown is a factor."""
        return self.tokens[i].text in ("(", "[") and not any(map(self._unknown, self.tokens[i : self.partners[i]]))

    def unknown(self) -> Node:
        first, variables = self.i, self.setting.variables
        node = Unknown(self.take().text, variables, (0,) * len(variables))
        while self.token.kind == "'":
            by = self._prime()
            node = node.derivative(variables.index(Variable(by)) if by else 0)
        exponent = self._exponent_before_point(first)
        node = node.with_children(self._point(first) if self._evaluates(self.i) else self._here(first))
        return node if exponent is None else Power(node, exponent)

    def _prime(self) -> str:
        """Take a prime, and give the name of its variable, where there is a choice."""
        token, names = self.take(), [x.name for x in self.setting.variables]
        if names[1:] and not token.by:
            raise self.source.ambiguity(token.start, *(f"a derivative by {name} (u_{name})" for name in names))
        return token.by if names[1:] else ""

    def _point(self, first: int) -> Sequence[Node]:
        """The arguments of the unknown that starts at `first`."""
        variables, typed, opening = self.setting.variables, self.typed(first), self.token
        if len(variables) == 1:
            return [self._side() or self._place(first)]
        point, usual = self.arguments(), f"{typed}({', '.join(x.name for x in variables)})"
        if len(point) != len(variables):
            raise self.error(f"a point has {len(variables)} parts, as in {usual}. For a product, write *.", opening)
        if any(place in variables and place is not x for place, x in zip(point, variables, strict=True)):
            raise self.error(f"the arguments come in the order of the domain: {usual}.", opening)
        return point

    def _place(self, first: int) -> Node:
        """The argument of an unknown. A sum needs its brackets as a factor too, so y(1 − t) may be a product."""
        name, opening = self.typed(first), self.i
        place = self.brackets()
        signed = isinstance(place, Sum) or (varies(place) and self.tokens[opening + 1].kind == "-")
        if signed and self.tokens[opening].text == "(" and not self.is_condition and self.bound not in walk(place):
            inside = self.typed(opening + 1, self.i - 1)
            taken = f"the value of {name} at {inside}, {name}[{inside}]"
            self.caution(first, taken, f"{name}*({inside}) for a product")
        return place

    def _side(self) -> Node | None:
        """The point of u(0.5+) or u(0.5^-)."""
        close = self.partners[self.i]
        ending = re.search(r"(\^?[-+]|\^[({][-+][)}])$", "".join(t.text[0] for t in self.tokens[self.i + 2 : close]))
        if not ending:
            return None
        if not self.is_condition:
            raise self.error("a value on one side of a point belongs in a condition.")
        inner = self.tokens[self.i + 1 : close - len(ending[0])]
        self.jump(close + 1)
        return Side(EquationParser(self.source, inner, self.setting, True).read(), 1 if "+" in ending[0] else -1)

    def _at_delta(self) -> bool:
        """delta is also a common parameter, and stays one unless it is applied to a formula in a variable."""
        if self.token.text not in DELTA_NAMES or self.scope.declares(self.token.text):
            return False
        opening = next(i for i in count(self.i + 1) if self.tokens[i].kind != "'")
        applied = self.tokens[opening].text in ("(", "[") and self._evaluates(opening)
        return applied and any(t.text in self.scope.variables for t in self.tokens[opening : self.partners[opening]])

    def delta(self) -> Node:
        head, primes, x = self.take(), 0, self.setting.variable
        while self.token.kind == "'":
            primes += bool(self.take())
        argument = self.brackets()
        slope = calculus.differentiate(argument, x)
        if self.is_condition or self.integrals or self.setting.variables[1:]:
            raise self.error("delta can stand only in an equation in one variable, and outside its integrals.", head)
        if slope is ZERO or varies(slope) or calculus.jump(argument):
            problem = f"write Dirac's delta as delta({x.name} - a), one for each point. For a product, write *."
            raise self.error(problem, head)
        node: Node = Delta(argument)
        for _ in range(primes):
            node = Derivative(node, x)
        return node / slope ** Number(primes)

    def _here(self, first: int) -> Sequence[Node]:
        """The point of an unknown that is typed without one. Within an integral it may move with that."""
        variables, typed = self.setting.variables, self.typed(first)
        point = [self.scope.variables[x.name] for x in variables]
        if self.bound is None or (variables[1:] and self.bound in point):
            return point
        if self.bare_is_bound and not variables[1:]:
            return [self.bound]
        rest = "".join(f", {x.name}" for x in variables[1:])
        raise self.ambiguity(first, f"{typed}({self.bound.name}{rest})", f"{typed}({variables[0].name}{rest})")

    def meanings(self, first: int) -> dict[str, Node]:
        variables, point = self.setting.variables, self._here(first)
        unknowns = (Unknown(name, variables, (0,) * len(variables)) for name in self.scope.unknowns)
        here = {x.name: place for x, place in zip(variables, point, strict=True)}
        return {
            **dict.fromkeys(self.scope.variables, point[0]),
            **here,
            **{u.name: u.with_children(point) for u in unknowns},
        }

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
        doubled = exponent.text == "{" or (exponent.text == "(" and not self.source.text.isascii())  # as Word has it
        doubled = doubled and self.ahead(2).text == "(" and self.partners[self.i + 2] == opening - 2
        varying = any(self._unknown(t) or t.text in self.scope.variables for t in self.tokens[self.i : opening])
        if doubled and not varying and self.i == first + 1:  # an order is constant, and never follows a prime
            order = self.typed(self.i + 2, opening - 1).strip("()⁽⁾") or "…"
            raise self.ambiguity(self.i, f"the power {base}^({order})", f"a derivative of order {order}")
        if not (exponent.kind == "number" or exponent.text == "{") or not self._evaluates(opening):
            return None
        if not (self.is_condition or self.commas(opening)) and self.partners[opening] != opening + 2:
            power, inside = self.typed(self.i, opening), self.typed(opening, self.partners[opening] + 1)
            raise self.ambiguity(opening, f"{base}{power}*{inside}", f"{base}{inside}{power}")
        self.take()
        return self.rule()()

    def postfix(self, node: Node, first: int) -> Node:
        by: list[Node | None] = []
        while self.token.kind == "'":
            by.append(self.scope.variables.get(self._prime()))
        if by:
            for variable, run in groupby(by):
                node = self._differentiate(node, variable, len(list(run)), self.tokens[first])
            node = self._at_point(node, first)
        while self.token.kind == "at":
            x, point = self.scope.variables[self.take().text], self.brackets()
            node = at_point(node, x, point)
        return super().postfix(node, first)

    def function(self) -> Node:
        """A function's name may also be a coefficient before a bracket."""
        first, token = self.i, self.token
        node, name = super().function(), token.text
        if not token.prefix and name in ("Asin", "Acos", "Asinh", "Acosh", "Atan"):
            self.caution(first, f"arc{name[1:]}(…)", f"A*{name[1:]}(…) for a product")
        elif not token.prefix and name in _ALSO_COEFFICIENTS and find(Unknown, node):
            self.caution(first, f"the function {_ALSO_COEFFICIENTS[name]}(…)", f"{name}*(…) for a product")
        return node

    def warn(self, message: str) -> None:
        """A system is read once and solved often, so it keeps its warnings."""
        self.setting.cautions.append(message)

    def diff(self) -> Node:
        """diff(f), diff(f, 2), diff(f, x), diff(f, x, 2), diff(f, x, x) and diff(f, x, 2, t)."""
        first, head = self.i, self.take()
        node, *rest = self.arguments() if self.token.text == "(" else [None]
        shape = "".join(
            "x" if isinstance(item, Variable) else "2" if isinstance(item, Number) else "?" for item in rest
        )
        if node is None or not re.fullmatch("2?|(x2?)+", shape):
            x = self.setting.variable.name
            raise self.error(f"write a derivative as diff(u), diff(u, 2) or diff(u, {x}, 2).", head)
        steps: list[tuple[Node | None, float]] = [] if shape.startswith("x") else [(None, 1)]
        for item in rest:
            steps.append((steps.pop()[0], item.value) if isinstance(item, Number) else (item, 1))
        for by, run in groupby(steps, key=lambda step: step[0]):
            node = self._differentiate(node, by, sum(order for _, order in run), head)
        return self._at_point(node, first)

    def laplacian(self) -> Node:
        head, space = self.take(), self.setting.space
        node = self.brackets() if self.token.kind == "open" else None
        if node is None or not find(Unknown, node):
            raise self.error("a Laplacian acts on an unknown, as in laplacian(u) or Δu.", head)
        if any(x.name in _CURVILINEAR for x in space):
            problem = "this Laplacian could be that of a plane, a cylinder or a sphere. Write it out, as in "
            raise self.error(problem + "u_rr + u_r/r.", head)
        return add(*(self._differentiate(node, self.scope.variables[x.name], 2, head) for x in space))

    def caputo(self) -> Node:
        head = self.take()
        parts = self.arguments() if self.token.text == "(" else []
        if self.setting.variables[1:]:
            raise self.error("in two variables, fractional derivatives are out of scope.", head)
        if len(parts) != 2 or varies(parts[1]) or not varies(parts[0]):
            raise self.error("write a fractional derivative as caputo(u, 0.5), with an order that is constant.", head)
        if self.is_condition or self.integrals or find(Caputo, *parts):
            raise self.error(
                "here a fractional derivative needs a name. Add an equation such as v = caputo(u, a).", head
            )
        if part := calculus.jump(parts[0]):
            raise self.error(f"{brief(part)} may jump, and here a jump has no derivative.", head)
        return Caputo(*parts)

    def _at_point(self, node: Node, first: int) -> Node:
        """diff(u, 2)(0) is u''(0)."""
        if not self._evaluates(self.i) or self.token.gap:
            return node
        if not (isinstance(node, Unknown) and set(node.at) <= {self.bound, *self.scope.variables.values()}):
            raise self.error("only an unknown can be evaluated at a point. For a product, write *.")
        return node.with_children(self._point(first))

    def _differentiate(self, node: Node, by: Node | None, order: float, token: Token) -> Node:
        if order not in range(limits.EQUATION_ORDER + 1):
            raise self.error(f"a derivative's order must be from 1 to {limits.EQUATION_ORDER}.", token)
        free = free_variables(node)
        varying = [x for x in (*self.setting.variables, self.bound) if x and x in free]
        if by is None and len(varying) > 1:
            raise self.source.ambiguity(token.start, *(f"diff(…, {variable.name})" for variable in varying[:2]))
        if not varying or (by and by not in varying):
            slope = f"u_{self.setting.variable.name}(0, …)" if self.setting.variables[1:] else "u'(0)"
            problem = f"{brief(node)} is constant here, so its derivative is 0. A slope at a point is written {slope}."
            raise self.error(problem, token)
        by = by or varying[0]
        assert isinstance(by, Variable)
        for _ in range(int(order)):
            self.setting.work += sum(len(part.children) for part in walk(node))
            if self.setting.work > limits.DERIVATIVE_NODES:
                raise self.error("the derivatives are too long to expand.", token)
            may_stay = not (self.is_condition or self.integrals) and by in self.setting.space
            if part := calculus.jump(node, by) or (may_stay and self._table_in_flux(node)):
                if not may_stay:
                    raise self.error(f"{brief(part)} may jump, and here a jump has no derivative.", token)
                node = Derivative(node, by)
                continue
            try:
                node = calculus.differentiate(node, by)
            except InputError as error:
                raise self.error(str(error), token) from None
        return node

    def _table_in_flux(self, node: Node) -> Node | None:
        """The k(T) of k(T) T'. The flux is smoother than the product rule's k'(T), which jumps at the table's ends."""
        is_flux = len(self.setting.space) == 1 and any(u.order for u in find(Unknown, node))
        return next((part for part in find(Applied, node) if is_flux and find(Unknown, part)), None)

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
