"""Tokens → tree, by recursive descent.

    sum     = signs product {("+" | "-") signs product}
    product = power {("*" | "/") signs power | power}
    power   = atom ["!"] ["^" signs power]
    atom    = number | name | brackets | fraction | root | function ["^" atom] (brackets | bare argument)

A product may leave its sign out. Wherever that gives a text two readings, it is refused with both.
"""

import math
from collections.abc import Callable

from explorer.core.formulas.syntax import spellings
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.cursor import Cursor, comma_error, is_decimal_comma
from explorer.core.formulas.syntax.names import Scope
from explorer.core.formulas.syntax.spellings import Spelling
from explorer.core.formulas.syntax.tokens import COMPARISONS, OPERAND_STARTS, Token
from explorer.core.formulas.tree import (
    IMAGINARY,
    ONE,
    PI,
    E,
    Node,
    Number,
    Parameter,
    Power,
    Product,
    Reciprocal,
    Sum,
    call,
    multiply,
    varies,
)


def _comparison(relation: str, left: Node, right: Node) -> Node:
    if relation in ("==", "!="):
        equal = _comparison("<=", left, right) * _comparison(">=", left, right)
        return equal if relation == "==" else ONE - equal
    return call("step", right - left if "<" in relation else left - right, Number("=" in relation))


class Grammar(Cursor):
    """The rules for operators, numbers, names and brackets. `Parser` adds those for functions."""

    def __init__(self, source: Source, tokens: list[Token], scope: Scope) -> None:
        super().__init__(source, tokens)
        self.scope = scope
        self.tests: set[Node] = set()  # the nodes that are 1 or 0

    def read(self) -> Node:
        try:
            tree = self.sum()
        except RecursionError:  # only if the caller has used up much of Python's stack
            raise self.error("the formula is nested too deeply.") from None
        if self.token.kind != "end":
            raise self.unexpected()
        return tree

    def signs(self) -> bool:
        """Whether the signs here amount to a minus."""
        negative = False
        while self.token.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        return negative

    def sum(self) -> Node:
        terms: list[Node] = []
        while not terms or self.token.kind in ("+", "-"):
            terms.append(-self.product() if self.signs() else self.product())
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        first = last = self.i
        factors = [self.power()]
        while self.token.kind in ("*", "/") or (self.token.kind in OPERAND_STARTS and not self._at_joint()):
            sign = self.take().kind if self.token.kind in ("*", "/") else ""
            start = self.i
            factor = -self.power() if self.signs() else self.power()
            if not sign:
                self._check_side_by_side(first, last, start, isinstance(factors[-1], Reciprocal))
            factors.append(Reciprocal(factor) if sign == "/" else factor)
            last = start
        return Product(tuple(factors)) if len(factors) > 1 else factors[0]

    def _check_side_by_side(self, first: int, last: int, start: int, divides: bool) -> None:
        """The factors that begin at `last` and at `start` have no sign between them."""
        before, token, after = self.tokens[start - 1 : start + 2]
        inner = [t.text for t in self.tokens[start + 1 : min(self.i, start + 8)] if t.kind not in ("open", "close")]
        whole_numbers = bool(inner) and self.i - start < 8 and all(text.isdigit() for text in inner)

        def both(one: str, other: str) -> Exception:
            parts = {"all": self.typed(first, start), "a": self.typed(last, start), "b": self.typed(start)}
            parts["top"] = self.typed(first, last) if divides else ""
            return self.ambiguity(start, one.format_map(parts), other.format_map(parts))

        if token.gap == "\n":
            raise self.error("a new line starts here with no operator before it.", token)
        if divides:
            raise both("{top}({a}*{b})", "({all})*{b}")
        if token.kind == "number" and before.kind == "number":
            raise both("{a}*{b}", "one number")
        if token.kind == "number" and after.kind != "^":
            raise both("{a}*{b}", "{a}^{b}")
        if token.kind == "frac" and whole_numbers and start - last == 1 and before.text.isdigit():
            raise both("{a} + {b}", "{a}*{b}")
        if token.text == "[" and whole_numbers and self.i - start == 3:
            raise both("{a}*{b}", "an index, which formulas do not have")
        unfinished = after.kind not in ("^", "*", "/", "close") and "e" not in self.scope.parameters
        if before.kind == "number" and token.text == "e" and not token.gap and unfinished:
            raise both("{a}*e", "{a}*e^(…), or a number such as {a}e-3")

    def power(self) -> Node:
        self.descend()
        first = self.i
        node = self.postfix(self.rule()(), first)
        if self.token.kind == "^":
            caret = self.i
            self.take()
            negative, start = self.signs(), self.i
            bracketed = self.token.kind == "open"
            self.depth -= bracketed  # a^(b) is one level, not two
            exponent = self.brackets() if self.token.text == "{" else self.power()
            self.depth += bracketed
            self._check_exponent(node, exponent, first, caret, start)
            node = Power(node, -exponent if negative else exponent)
        self.depth -= 1
        return node

    def _check_exponent(self, base: Node, exponent: Node, first: int, caret: int, start: int) -> None:
        """Refuse a power whose exponent has no clear end."""
        token, stop = self.token, self.i
        after_atom = self.partners.get(start, start) + 1
        if token.kind == "^" or (self.tokens[caret].text == self.tokens[after_atom].text == ".^"):  # MATLAB: leftmost
            a, b = self.typed(first, caret), self.typed(caret + 1, after_atom).strip("{}")
            raise self.ambiguity(after_atom, f"({a}^{b})^…", f"{a}^({b}^…)")
        if self.tokens[start].kind in ("open", "frac"):
            return
        if token.kind == "/":
            divisor = self.ahead()
            doubt = exponent is ONE and self.tokens[caret].text == "^" and not token.gap
            doubt = doubt and divisor.kind == "number" and divisor.text != "1"
        elif token.kind not in OPERAND_STARTS:
            return
        elif token.gap:
            doubt = base is E and not varies(exponent) and not self.at_function()
        else:  # x^2sin(x) and x^2(1 − x) are clear; e^2x and x^2k are not
            polynomial = isinstance(exponent, Number) and base is not E and not isinstance(base, Number)
            doubt = not (
                polynomial and (token.kind != "name" or token.text in self.scope.unknowns or self.at_function())
            )
        if doubt:
            sign = self.take().text if token.kind == "/" else "*"
            following = self.i
            self.power()
            a, b, c = self.typed(first, caret), self.typed(caret + 1, stop), self.typed(following)
            raise self.ambiguity(stop, f"{a}^({b}{sign}{c})", f"({a}^{b}){sign}{c}")

    def postfix(self, node: Node, first: int) -> Node:
        if self.token.kind == "!":
            self.take()
            return call("gamma", Sum((node, ONE)))
        return node

    def rule(self) -> Callable[[], Node]:
        """The method that reads the atom here. It is returned, not called, to spare Python's stack."""
        kind = self.token.kind
        if kind not in ("number", "name", "open", "frac"):
            raise self.unexpected()
        return self.brackets if kind == "open" else getattr(self, kind)

    def number(self) -> Node:
        token = self.take()
        value = float(token.text)
        if not math.isfinite(value):
            raise self.error("this number is too large. The largest is about 1.8e308.", token)
        if (
            token.text == "0"
            and self.typed(self.i, self.i + 1) == "·"
            and is_decimal_comma(token, self.token, self.ahead())
        ):
            raise self.ambiguity(self.i, f"0.{self.ahead().text}", f"0*{self.ahead().text}")
        if self.token.text == "j" and not (self.token.gap or self.scope.declares("j")) and "i" in self.scope.constants:
            self.take()
            return Number(value) * IMAGINARY
        return Number(value)

    def name(self) -> Node:
        token = self.take()
        applied = self.token.text in ("(", "[") and not self.token.gap
        node = self.scope.value(token) or self.scope.missing(self.source, token, applied)
        if applied and node is PI and self.ahead().kind == "close":  # a spreadsheet's PI()
            self.jump(self.i + 2)
        elif applied and node is E:
            inside = self.typed(self.i, self.partners[self.i] + 1)
            raise self.ambiguity(self.i, f"exp{inside}", f"e*{inside}")
        elif applied and isinstance(node, Parameter) and node is not PI:
            inside = self.ahead().text
            if inside in self.scope.variables and self.ahead(2).kind in ("close", ","):
                problem = (
                    f"{node.name} is a number, not a function. Write {node.name}*{inside}, or the function in full."
                )
                raise self.error(problem, token)
        return node

    def arguments(self) -> list[Node]:
        """What the brackets here hold, between commas."""
        self.take()
        items: list[Node] = []
        while True:
            items.append(self.test())
            if self.token.kind not in (",", "close"):
                raise self.unexpected()
            if self.take().kind == "close":
                return items

    def test(self) -> Node:
        """A sum, or comparisons of sums that "and" and "or" may join. A test is 1 where it holds, and else 0."""
        alternatives: list[list[Node]] = [[]]
        joint: Token | None = None
        while True:
            negated = self.token.kind == "~" and self.take()
            item, parts = self.sum(), []
            while self.token.kind in COMPARISONS or self.token.text == "==":
                sign, left, item = self.take(), item, self.sum()
                parts.append(_comparison("==" if sign.kind == "=" else sign.kind, left, item))
            following = self.take() if self._at_joint() else None
            if not parts and item not in self.tests:
                if mark := negated or joint or following:
                    raise self.error("this joins tests, as in ((x > 0) & (x < 1)).", mark)
                return item
            item = multiply(*parts) if parts else item
            alternatives[-1].append(ONE - item if negated else item)
            if (joint := following) is None:
                break
            alternatives += [[]] if "or" in (joint.kind, joint.text) else []
        joined = [multiply(*parts) for parts in alternatives]
        self.tests.add(node := call("max", *joined) if joined[1:] else joined[0])
        return node

    def _at_joint(self) -> bool:
        return self.token.kind in ("&", "or") or self.token.text in ("and", "or")

    def commas(self, opening: int) -> list[tuple[Token, ...]]:
        """Each comma directly within a bracket, with its neighbours."""
        commas, i = [], opening + 1
        while i < self.partners[opening]:
            commas += [tuple(self.tokens[i - 1 : i + 2])] if self.tokens[i].kind == "," else []
            i = self.partners.get(i, i) + 1
        return commas

    def brackets(self) -> Node:
        opening, kind = self.i, self.token.text
        node, *more = self.arguments()
        if more:
            raise comma_error(self.source, *self.commas(opening)[0])
        return node if kind in ("(", "[", "{") else call(kind, node)

    def frac(self) -> Node:
        self.take()
        parts = []
        for _ in range(2):
            token = self.token
            single = token.kind in ("number", "name") and (len(token.text) == 1 or token.prefix)
            if not (single or token.text == "{"):
                raise self.error(r"a fraction needs two parts in braces, as in \frac{1}{2}.")
            parts.append(self.rule()())
        return spellings.quotient(*parts)

    def spelling(self, steps: int = 0) -> Spelling | None:
        token, after = self.ahead(steps), self.ahead(steps + 1)
        if token.kind != "name" or (self.scope.declares(token.text) and token.prefix in ("", "\\")):
            return None
        return spellings.spelling(token.text, token.prefix, after.text in ("(", "[", "{"))

    def at_function(self, steps: int = 0) -> bool:
        """Whether a function, a root or e^ starts here, which ends an argument that has no brackets."""
        token = self.ahead(steps)
        exponential = token.text == "e" and self.ahead(steps + 1).kind == "^"
        return exponential or token.kind == "root" or self.spelling(steps) is not None
