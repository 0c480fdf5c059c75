"""A typed problem, checked and sorted into its kind."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array, Domain
from explorer.core.errors import InputError
from explorer.core.formulas.calculus import switches
from explorer.core.formulas.equations import System
from explorer.core.formulas.evaluation import evaluate
from explorer.core.formulas.printing import to_text
from explorer.core.formulas.tree import (
    EIGENVALUE,
    Call,
    Integral,
    Node,
    Number,
    Power,
    Reciprocal,
    Unknown,
    Variable,
    depends,
    find,
    varies,
    walk,
)
from explorer.core.solvers.equations.element import Element, element, node_counts, numbering
from explorer.core.solvers.equations.features import Features, arguments, find_features
from explorer.core.solvers.equations.forms import (
    NONLINEAR,
    Form,
    degrees,
    free_variables,
    is_leaf,
    is_unknown,
    known_parts,
)
from explorer.core.solvers.equations.kernels import Kernel, study_kernels
from explorer.core.solvers.equations.work import Work

INFINITE = "An infinite interval is out of scope. Cut the domain off at a large finite number."


def _finite_domain(domain: Any) -> Domain:
    if isinstance(domain, tuple | list) and any(isinstance(end, float) and math.isinf(end) for end in domain[:2]):
        raise InputError(INFINITE, argument="domain")
    return checks.domain(domain)


def _is_free(place: Node) -> bool:
    """Whether a point depends on what is sought."""
    return any(is_leaf(node) or node is EIGENVALUE for node in walk(place))


class Problem:
    """The equations F(x, u, u', …) = 0 and their conditions on a domain, with the settings of one call."""

    def __init__(self, system: System, domain: Any, alpha: Any, tol: Any) -> None:
        self.system, self.x, self.names = system, system.variable, system.unknowns
        self.domain = a, b = _finite_domain(domain)
        self.length = b - a
        self.alpha, self.tol = checks.alpha(alpha), checks.real("tol", tol, limits.SOLVE_TOL_MIN, limits.SOLVE_TOL_MAX)
        self.work = Work()

        self.equations = Form([relation.residual for relation in system.equations], [self.x])
        self.conditions = Form([relation.residual for relation in system.conditions], [])
        trees = self.equations.trees + self.conditions.trees
        self._degrees = degrees(trees, is_unknown)
        self.linear = all(self._degrees[tree] < NONLINEAR for tree in trees)
        self.orders = self._read_orders()
        self.slots = numbering(self.orders)
        self._check_counts()
        self._check_domain()
        self._check_highest_derivatives()

        #: The slot of each unknown that the equations take at x itself. Their other leaves are `distant`.
        self.local = {u: self.slot(u) for u in self.equations.leaves if isinstance(u, Unknown) and u.at is None}
        self.distant = [leaf for leaf in self.equations.leaves if leaf not in self.local]
        self.has_memory = any(self._degrees[leaf] for leaf in self.distant)
        self.has_constant_coefficients = not any(map(varies, self.equations.partials))
        #: The slot and place of each point value in the conditions.
        self.points = {u: (self.slot(u), self._place(u)) for u in self.conditions.leaves if isinstance(u, Unknown)}
        #: Functions of the solution whose signs Newton's method must keep.
        self.barriers: Form | None = None
        self.kernels: dict[Integral, Kernel] = {}
        if self.distant or len(self.points) < len(self.conditions.leaves):
            self._check_scope()
            self.kernels = study_kernels(self.equations, self.conditions, self.x, self.domain, self.work)

    @property
    def coarse(self) -> int:
        """The nodes on a piece while the mesh is sought."""
        return node_counts(self.alpha)[0]

    @property
    def fine(self) -> int:
        """The nodes on a piece of the answer."""
        return node_counts(self.alpha)[1]

    def at_x(self, x: Array, values: Array) -> dict[Node, Any]:
        """What a form takes at the points x, from `values[slot]` there."""
        return {self.x: x, **{leaf: values[slot] for leaf, slot in self.local.items()}}

    def element(self, count: int, ends: str | None = None) -> Element:
        return element(self.orders, count, self.alpha, ends)

    def slot(self, u: Unknown) -> int:
        return int(self.slots.values[self.names.index(u.name)]) + u.order

    def least_width(self, x: Any) -> Any:
        """The narrowest piece at x: its nodes must differ as floats, and width^−order must not overflow."""
        return np.maximum(1024 * EPS * np.abs(x), self.length * 10 ** (-200 / max(2, *self.orders)))

    def where(self, x: float) -> str:
        digits = 6 + max(0, int(np.log10(max(abs(x) / self.length, 1))))
        return f"{self.x.name} = {x:.{digits}g}"

    @cached_property
    def features(self) -> Features:
        parts = known_parts(self.equations.trees)
        parts += [part for kernel in self.kernels.values() for part in kernel.sections]
        return find_features(parts, self.x, self.domain, self.work)

    @cached_property
    def leading(self) -> list[Node]:
        """The coefficients of the highest derivatives, in the linearised equations."""
        form, tops = self.equations, self.slots.tops.tolist()
        highest = {u for u, slot in self.local.items() if slot in tops}
        return [p for (_, leaf), p in zip(form.entries, form.partials, strict=True) if leaf in highest]

    @cached_property
    def implicit(self) -> bool:
        """Whether a highest derivative enters nonlinearly, as in u'² = u."""
        tops = [u for u, slot in self.local.items() if u.order and slot in self.slots.tops]
        return any(depends(coefficient, tops) for coefficient in self.leading)

    @cached_property
    def switches(self) -> Form | None:
        """Functions of the solution, such as the u in abs(u), at whose zeros the equations have a kink or a jump."""
        return None if self.linear else self._local_form(switches(*self.equations.trees))

    @cached_property
    def triggers(self) -> Form | None:
        """Functions of the solution, such as the u/w in sech(u/w), near whose zeros the equations may have a pulse."""
        if self.linear:
            return None
        calls = find(Call, *self.equations.trees, inside_integrals=False)
        return self._local_form([g for call in calls for g, singular in arguments(call) if not singular])

    def denominators(self) -> Form | None:
        """Functions of the solution at whose zeros the equations may have a pole."""
        nodes = find(Node, *self.equations.trees, inside_integrals=False)
        powers = [node for node in nodes if isinstance(node, Power) and isinstance(node.exponent, Number)]
        bases = [power.base for power in powers if evaluate(power.exponent) < 0]
        return self._local_form([node.operand for node in nodes if isinstance(node, Reciprocal)] + bases)

    def _local_form(self, trees: list[Node]) -> Form | None:
        """Those of the trees that depend on the solution at x, and on nothing else but x."""
        local = [g for g in trees if depends(g, self.local) and set(find(Unknown, g)) <= set(self.local)]
        local = [g for g in local if not find(Integral, g) and free_variables(g, self.x) == [self.x]]
        return Form(local, [self.x]) if local else None

    @cached_property
    def start(self) -> float | None:
        """The point to march from, if the solution at x depends only on what lies between that point and x."""
        places = {place for _, place in self.points.values()}
        if len(places) > 1 or len(self.points) < len(self.conditions.leaves):
            return None
        if not self.has_memory:
            return places.pop() if places else None
        a = self.domain[0]
        causal = all(self._is_causal(leaf, [self.x]) for leaf in self.distant if self._degrees[leaf])
        return a if causal and self.second_kind and places <= {a} else None

    @property
    def second_kind(self) -> bool:
        """Whether each highest derivative also stands outside the integrals."""
        return set(self.slots.tops) <= set(self.local.values())

    def _is_causal(self, leaf: Node, earlier: list[Variable]) -> bool:
        if not isinstance(leaf, Integral):
            return isinstance(leaf, Unknown) and (leaf.at is None or (leaf.at in earlier))
        from_start = not free_variables(leaf.lower, self.x) and evaluate(leaf.lower) == self.domain[0]
        inner = [node for node in self.kernels[leaf].body.leaves if self._degrees[node]]
        return (
            from_start and leaf.upper in earlier and all(self._is_causal(u, [*earlier, leaf.variable]) for u in inner)
        )

    def _read_orders(self) -> tuple[int, ...]:
        used = self.equations.unknowns
        for name in self.names:
            if all(u.name != name for u in used):
                raise InputError(f"The unknown {name} appears in no equation.", argument="equation")
        orders = {name: max(u.order for u in used if u.name == name) for name in self.names}
        for u in self.conditions.unknowns:
            if u.order > orders[u.name]:
                raise InputError(
                    f"A condition holds {to_text(u)}, but the equations are of order {orders[u.name]} in {u.name}.",
                    argument="conditions",
                )
        return tuple(orders.values())

    def _check_counts(self) -> None:
        system = self.system
        if len(system.equations) != len(self.names):
            raise InputError(
                f"There must be one equation for each unknown, not {len(system.equations)} for"
                f" {', '.join(self.names) or 'none'}.",
                argument="equation",
            )
        trees = self.equations.trees + self.conditions.trees
        for relation, tree in zip(system.equations + system.conditions, trees, strict=True):
            if not self._degrees[tree]:
                argument = "equation" if relation in system.equations else "conditions"
                raise InputError(f"{relation.text!r} holds no unknown.", argument=argument)
        needed, given = sum(self.orders), len(system.conditions)
        if needed > limits.SYSTEM_ORDER:
            raise InputError(
                f"The orders of all unknowns may add up to {limits.SYSTEM_ORDER}, not {needed}.", argument="equation"
            )
        if given != needed:
            orders = " and ".join(f"{m} in {name}" for name, m in zip(self.names, self.orders, strict=True))
            hint = " At a singular end, give the one that a smooth solution meets, as u'(0) = 0." * (0 < given < needed)
            raise InputError(
                f"A problem of order {orders} needs {needed} condition{'s' * (needed != 1)}, not {given}.{hint}",
                argument="conditions",
            )

    def _check_domain(self) -> None:
        a, b = self.domain
        reach = 10 ** (limits.SOLVE_DECADES / max(1, *self.orders))
        if not (max(1 / reach, 1e5 * EPS * max(abs(a), abs(b))) <= self.length <= reach):
            wanted = f"from {1 / reach:.0e} to {reach:.0e} long, and longer than 1e-10 of its distance from 0"
            raise checks.refusal("domain", self.domain, wanted)

    def _check_highest_derivatives(self) -> None:
        """A slider may well set the eps of eps*u'' to 0."""
        if 0 not in self.system.parameters.values():
            return
        form, anything = self.equations, np.ones(1)
        partials = form(dict.fromkeys([self.x, *form.leaves, EIGENVALUE], anything))[1]
        live = [leaf for (_, leaf), partial in zip(form.entries, partials, strict=True) if np.ndim(partial) or partial]
        used = {(u.name, u.order) for u in find(Unknown, *live)}
        for name, order in zip(self.names, self.orders, strict=True):
            if (name, order) not in used:
                raise InputError(
                    f"With these parameters {to_text(Unknown(name, order))} is multiplied by 0, which changes the kind"
                    " of the problem. Give its factor a small value instead of 0, or remove the term.",
                    argument="parameters",
                )

    def _check_scope(self) -> None:
        for argument, form in ("equation", self.equations), ("conditions", self.conditions):
            places = [limit for node in find(Integral, *form.trees) for limit in (node.lower, node.upper)]
            for place in places + [u.at for u in find(Unknown, *form.trees) if u.at is not None]:
                if _is_free(place):
                    raise InputError(
                        f"A free boundary, such as the point {to_text(place)}, is out of scope. Rescale the variable"
                        " so that the point is fixed.",
                        argument=argument,
                    )
        for relation in self.system.equations:
            tree = relation.residual
            fixed = all(not free_variables(limit, self.x) for n in find(Integral, tree) for limit in n.children[1:])
            moving = any(self.x in free_variables(u, self.x) for u in find(Unknown, tree))
            if fixed and not moving and any(self._degrees[node] for node in find(Integral, tree)):
                raise InputError(
                    f"{relation.text!r} is a Fredholm equation of the first kind, which is ill-posed and out of scope."
                    " Regularise it with a small multiple of the unknown, such as 1e-6*u, outside the integral.",
                    argument="equation",
                )

    def _place(self, u: Unknown) -> float:
        assert u.at is not None
        if _is_free(u.at):
            self._check_scope()
        place = evaluate(u.at)
        return float(place if place in self.domain else self.inside(u, place, "conditions"))

    def inside(self, u: Unknown, x: Any, argument: str) -> Array:
        """The points x at which u is wanted, with those that miss an end only by rounding moved onto it."""
        a, b = self.domain
        slack = 8 * EPS * max(abs(a), abs(b))
        within = (x >= a - slack) & (x <= b + slack)
        if not within.all():
            point = np.ravel(x)[np.argmin(within)]
            delay = argument == "equation" and u.at is not None and self.x in free_variables(u.at, self.x)
            hint = " A delay equation that needs a history is out of scope: solve it one delay at a time." * delay
            raise InputError(
                f"{to_text(u)} needs {u.name} at {point:.15g}, outside the domain [{a!r}, {b!r}].{hint}",
                argument=argument,
            )
        return np.where(x <= a + slack * (a != 0), a, np.where(x >= b - slack * (b != 0), b, x))
