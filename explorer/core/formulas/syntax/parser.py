"""The grammar's rules for functions and roots, with or without brackets."""

import math
from collections.abc import Callable
from itertools import count

from explorer.core.errors import warn_accuracy
from explorer.core.formulas.calculus import differentiate
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.functions import FUNCTIONS
from explorer.core.formulas.given.kinds import Given
from explorer.core.formulas.syntax import dialects, spellings
from explorer.core.formulas.syntax.cursor import comma_error, is_decimal_comma
from explorer.core.formulas.syntax.grammar import Grammar
from explorer.core.formulas.syntax.spellings import Spelling
from explorer.core.formulas.syntax.tokens import OPERAND_STARTS, Token
from explorer.core.formulas.tree import (
    Applied,
    Call,
    Integral,
    Node,
    Number,
    Parameter,
    Power,
    Product,
    Unknown,
    Variable,
    call,
    find,
    scalars_in,
    substitute,
    varies,
)

_AIRY = ("airyai", "airyaiprime", "airybi", "airybiprime")


class Parser(Grammar):
    def rule(self) -> Callable[[], Node]:
        if self.scope.given(self.token):
            return self.given
        return self.root if self.token.kind == "root" else self.function if self.spelling() else super().rule()

    def given(self) -> Node:
        """A parameter that is a function: k(T), k'(T), or k alone where it is clear of what."""
        first, token, found = self.i, self.token, self.scope.given(self.take())
        assert found
        name, given = found
        opening = next(i for i in count(self.i) if self.tokens[i].kind != "'")
        if self.tokens[opening].text not in ("(", "[") or not given.arguments:
            return given.applied(name, self._own_arguments(first, given), self.scope.is_strict)
        if self.tokens[opening].gap:
            raise self.ambiguity(opening, f"{name}(…)", f"{name}*(…)")
        primes, wanted = opening - self.i, len(given.arguments)
        self.jump(opening)
        arguments = self.arguments()
        if len(arguments) != wanted:
            raise self.error(f"{name} takes {wanted} argument{'s' * (wanted != 1)}, not {len(arguments)}.", token)
        if find(Integral, *arguments) and not given.is_opaque:
            raise self.error(f"{name} cannot take an integral. Make that an unknown, with an equation.", token)
        if primes and (given.is_opaque or wanted > 1):
            advice = f"Give approximate({name}, domain) instead." if wanted == 1 else f"Write diff({name}, …)."
            raise self.error(f"the derivative of {name} is not known. {advice}", token)
        if not primes:
            return given.applied(name, arguments, self.scope.is_strict)
        node = given.applied(name, [slot := Variable("argument of a function")], self.scope.is_strict)
        for _ in range(primes):
            node = differentiate(node, slot)
        return substitute(node, {slot: arguments[0]})

    def _own_arguments(self, first: int, given: Given) -> list[Node]:
        """What a function's own names for its arguments mean here. An x or a t may stand for any one variable."""
        meanings, names = self.meanings(first), given.arguments
        if all(name in meanings for name in names):
            return [meanings[name] for name in names]
        variables = list(dict.fromkeys(meanings[name] for name in self.scope.variables))
        if len(variables) == len(names) and set(names) <= {"", "x", "t"}:
            return variables
        name, some = self.typed(first), ", ".join([*meanings, "0", "0"][: len(names)])
        raise self.error(f"{name} is a function. Say of what, as in {name}({some}).", self.tokens[first])

    def meanings(self, first: int) -> dict[str, Node]:
        """Of the names that vary, if they stood in place of the token at `first`."""
        return dict(self.scope.variables)

    def root(self) -> Node:
        first = self.i
        degree: Node = Number(int(self.take().text))
        if self.token.text == "(" and self.ahead().kind == "number" and self.ahead(2).kind == "&":  # Word's √(3&x)
            degree = Number(float(self.ahead().text))
            self.tokens[self.i + 2], self.partners[self.i + 2] = self.token, self.partners[self.i]
            self.jump(self.i + 2)
        elif self.token.text == "[" and self.tokens[self.partners[self.i] + 1].kind in OPERAND_STARTS:
            degree = self.brackets()
        return spellings.root(self.brackets() if self.token.kind == "open" else self._bare_argument(first), degree)

    def function(self) -> Node:
        first, function = self.i, self.spelling()
        assert function is not None
        token = self.take()
        exponent = self._function_exponent(token, function) if self.token.kind == "^" else None
        opening = self.i
        arguments = self.arguments() if self.token.text in ("(", "[", "{") else [self._bare_argument(first)]
        self._check_commas(token, function, arguments, opening)
        node = self._dialect(token, function.name, arguments, opening)
        if node is None:
            if not function.fewest <= len(arguments) <= function.most:
                raise self._miscount(token, function, len(arguments))
            node = function.build(*arguments)
        self._check_orders(token, node)
        if readings := dialects.readings(self.source, token, arguments):
            self.caution(first, *readings)
        return node if exponent is None else Power(node, exponent)

    def caution(self, first: int, taken: str, other: str) -> None:
        """Say how the tokens from `first` on were read, and how to write what else they may mean."""
        self.warn(f"{self.typed(first)} was read as {taken}. Write it so if that is meant, or {other}.")

    def warn(self, message: str) -> None:
        warn_accuracy(message)

    def _function_exponent(self, token: Token, function: Spelling) -> Node:
        """The 2 of sin^2(x)."""
        self.take()
        negative = self.signs()
        if self.token.kind not in ("number", "open"):
            raise self.error(f"put the power after the argument, as in {token.text}(x)^n.")
        exponent = self.rule()()
        exponent = -exponent if negative else exponent
        if exponent is Number(-1):
            inverse = f"a{function.name}(…)" if spellings.spelling(f"a{function.name}") else "the inverse function"
            raise self.source.ambiguity(token.end, inverse, f"1/{token.text}(…)")
        return exponent

    def _check_commas(self, token: Token, function: Spelling, arguments: list[Node], opening: int) -> None:
        """Refuse a comma between digits wherever it may be a decimal mark: step(x − 0,5) is not step(x − 0, 5)."""
        spare = len(arguments) > function.fewest and token.prefix in ("", "\\") and function.name != "where"
        if (len(arguments) > function.most and token.prefix != "math") or (spare and any(map(varies, arguments))):
            for comma in self.commas(opening):
                if is_decimal_comma(*comma) and not (function.name == "mittagleffler" and "." in comma[0].text):
                    raise comma_error(self.source, *comma)

    def _check_orders(self, token: Token, node: Node) -> None:
        """Past its limits a special function has no value, which is not what a message should say of it."""
        if isinstance(node, Applied) or not (isinstance(node, Call) and (function := FUNCTIONS[node.name]).orders):
            return
        orders = node.arguments[:-1]
        if node.name == "mittagleffler" and any(map(varies, orders)):
            raise self.error(f"{token.text} takes its constant orders first: {token.text}(alpha, beta, x).", token)
        known = not (any(map(varies, orders)) or scalars_in(*orders))
        if known and math.isnan(abs(evaluate(node.with_children([*orders, Number(0.5)])))):
            raise self.error(f"{token.text} needs {function.orders}.", token)

    def _miscount(self, token: Token, function: Spelling, given: int) -> Exception:
        wanted = f"{function.fewest} to {function.most}" if function.most > function.fewest else str(function.most)
        order = ", the order first" if function.name.startswith("bessel") and function.most == 2 else ""
        return self.error(
            f"{token.text} takes {wanted} argument{'s' * (function.most > 1)}{order}, not {given}.", token
        )

    def _dialect(self, token: Token, name: str, arguments: list[Node], opening: int) -> Node | None:
        """The calls whose meaning depends on the language that they come from."""
        if node := dialects.borrowed(self.source, token, self.tokens[opening], arguments):
            return node
        if token.text.startswith("log_") and len(arguments) == 1:
            base = token.like("name", token.text[4:])
            if base.text.replace(".", "", 1).isdigit() and len(base.text) < 20:
                return spellings.logarithm(arguments[0], Number(float(base.text)))
            return spellings.logarithm(
                arguments[0], self.scope.value(base) or self.scope.missing(self.source, base, False)
            )
        if token.text.lower() == "log" and len(arguments) == 2:
            z, base_last = arguments
            if self.tokens[opening].text == "[":  # Mathematica puts the base first
                return spellings.logarithm(base_last, z)
            if token.prefix in ("math", "sympy", "mpmath") or (varies(z) and not varies(base_last)):
                return spellings.logarithm(z, base_last)
            raise self.source.ambiguity(token.start, "log(a)/log(b)", "log(b)/log(a), for log(a, b)")
        if name == "airy" and len(arguments) == 2 and arguments[0] in (kinds := [Number(k) for k in range(4)]):
            return call(_AIRY[kinds.index(arguments[0])], arguments[1])
        index = self.ahead().text if self.token.text == "[" and self.ahead(2).text == "]" else ""
        if name == "airy" and len(arguments) == 1 and index in ("0", "1", "2", "3"):
            self.jump(self.i + 3)
            return call(_AIRY[int(index)], arguments[0])
        return None

    def _bare_argument(self, first: int) -> Node:
        """The argument of sin 2πx or √x: constants and then one atom, as far as the next function or sign."""
        start, head = self.i, self.tokens[first]
        if self.token.kind not in OPERAND_STARTS or self.token.gap == "\n":
            raise self.error(f"{self.typed(first, first + 1)} needs an argument in brackets.", head)
        self.descend()
        factors = [self.rule()()]
        root = head.kind == "root" or head.text.lower() in ("sqrt", "cbrt")
        while not root and isinstance(factors[-1], Number | Parameter) and self.token.kind == "name":
            if self.at_function():
                break
            stop, spaced = self.i, self.token.gap
            factor = self.rule()()
            plain = isinstance(factor, Variable | Parameter) and not head.text.lower().startswith(("ln", "log"))
            if (spaced and not plain) or (isinstance(factor, Unknown) and factor.order):
                raise self._unclear_argument(first, start, stop)
            factors.append(factor)
        argument = Product(tuple(factors)) if len(factors) > 1 else factors[0]
        if not self._argument_ends(argument, head.kind == "root"):
            stop = self.i
            if self.token.kind not in OPERAND_STARTS:
                self.take()
                self.signs()
            if self.tokens[stop].kind != "!":
                self.power()
            raise self._unclear_argument(first, start, stop)
        self.depth -= 1
        return argument

    def _argument_ends(self, argument: Node, radical: bool) -> bool:
        token, after = self.token, self.ahead()
        if token.kind in OPERAND_STARTS:
            if radical:
                return bool(token.gap) or token.kind == "root" or (self.at_function() and not varies(argument))
            return self.at_function()
        if token.kind in ("*", "/") and not radical and not self.at_function(1):
            if token.kind == "/":  # nobody means sin(x/x)
                return self.scope.variables.get(after.text) is argument
            constant_follows = after.kind == "number" or isinstance(self.scope.value(after), Parameter)
            return varies(argument) and not constant_follows
        return token.kind not in ("^", "!")

    def _unclear_argument(self, first: int, start: int, stop: int) -> Exception:
        head, argument, rest = self.typed(first, start), self.typed(start, stop), self.typed(stop)
        rest = "*" * (self.tokens[stop].kind in OPERAND_STARTS) + rest
        return self.ambiguity(stop, f"{head}({argument}{rest})", f"{head}({argument}){rest}")
