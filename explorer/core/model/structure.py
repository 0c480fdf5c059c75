"""What a system's trees tell without any number. It is worked out once, and serves all values of the scalars."""

from collections.abc import Sequence
from functools import cached_property

from explorer.core.formulas.calculus import switches
from explorer.core.formulas.evaluation import constant_parts, evaluate
from explorer.core.formulas.shape import NONLINEAR, degrees, free_variables, is_unknown, known_parts
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import (
    EIGENVALUE,
    Call,
    Integral,
    Node,
    Number,
    Parameter,
    Power,
    Reciprocal,
    Unknown,
    bind,
    depends,
    find,
    varies,
    walk,
)
from explorer.core.functions.features import arguments
from explorer.core.model.forms import Form


class Structure:
    """`whole` has the exponents that are whole numbers, since u^n then has no branch point."""

    def __init__(self, system: System, whole: tuple[tuple[Parameter, float], ...] = ()) -> None:
        self.system, count = system, len(system.equations)
        trees = [bind(tree, dict(whole)) for tree in system.trees] if whole else system.trees
        # In two variables, a condition holds along a line.
        along = system.variables if len(system.variables) > 1 else ()
        self.equations, self.conditions = Form(trees[:count], system.variables), Form(trees[count:], along)
        #: For each node, whether it is free of the unknowns, affine in them or nonlinear.
        self.degrees = degrees(trees, is_unknown)
        #: The place and the conditions of each interface.
        self.interfaces = [(each.point, Form([r.residual for r in each.conditions])) for each in system.interfaces]
        joining = [tree for _, form in self.interfaces for tree in form.trees]
        self.degrees |= degrees(joining, is_unknown)
        self.linear = all(self.degrees[tree] < NONLINEAR for tree in (*trees, *joining))
        #: The unknowns that the equations take at the point where they hold. Their other leaves are `distant`.
        self.local = [u for u in self.equations.leaves if isinstance(u, Unknown) and not u.at]
        self.distant = [leaf for leaf in self.equations.leaves if leaf not in self.local]
        self.has_memory = any(self.degrees[leaf] for leaf in self.distant)
        self.point_values = [u for u in self.conditions.leaves if isinstance(u, Unknown)]
        at_points = len(self.point_values) == len(self.conditions.leaves)
        self.has_affine_conditions = at_points and all(self.degrees[tree] < NONLINEAR for tree in trees[count:])
        #: Whether these are differential equations, with conditions at points, for which there is the most theory.
        self.is_differential = at_points and not self.has_memory
        #: Whether each highest derivative also stands outside the integrals.
        self.second_kind = set(system.highest) <= set(self.local)

    @cached_property
    def has_constant_coefficients(self) -> bool:
        return not any(map(varies, self.equations.partials))

    @cached_property
    def coefficients(self) -> tuple[Node, ...]:
        """The known functions in the equations, sources included."""
        return tuple(known_parts(self.equations.trees))

    @cached_property
    def constants(self) -> dict[str, Form]:
        """The parts that the scalars alone decide, by the argument that holds them."""
        scalars = set(self.system.scalars) - {EIGENVALUE}
        trees = {"equation": self.equations.trees, "conditions": self.conditions.trees}
        parts = {name: constant_parts(each, walk(*each), scalars) if scalars else [] for name, each in trees.items()}
        return {name: Form(each) for name, each in parts.items() if each}

    @cached_property
    def leading(self) -> list[Node]:
        """The coefficients of the highest derivatives, in the linearised equations."""
        form = self.equations
        return [p for (_, leaf), p in zip(form.entries, form.partials, strict=True) if leaf in self.system.highest]

    @cached_property
    def leading_varies(self) -> bool:
        return any(map(varies, self.leading))

    @cached_property
    def implicit(self) -> bool:
        """Whether a highest derivative enters nonlinearly, as in u'² = u."""
        tops = [u for u in self.system.highest if u.order]
        return any(depends(coefficient, tops) for coefficient in self.leading)

    @cached_property
    def switches(self) -> Form | None:
        """Functions of the solution, such as the u in abs(u), at whose zeros the equations have a kink or a jump."""
        return None if self.linear else self._of_the_solution(switches(*self.equations.trees))

    @cached_property
    def pulse_arguments(self) -> Form | None:
        """Functions of the solution, such as the u/w in sech(u/w), near whose zeros the equations may have a pulse."""
        calls = [] if self.linear else find(Call, *self.equations.trees, inside_integrals=False)
        return self._of_the_solution([g for call in calls for g, singular in arguments(call) if not singular])

    @cached_property
    def denominators(self) -> Form | None:
        """Functions of the solution at whose zeros the equations may have a pole."""
        nodes = find(Node, *self.equations.trees, inside_integrals=False)
        powers = [node for node in nodes if isinstance(node, Power) and isinstance(node.exponent, Number)]
        bases = [power.base for power in powers if evaluate(power.exponent) < 0]
        return self._of_the_solution([node.operand for node in nodes if isinstance(node, Reciprocal)] + bases)

    def _of_the_solution(self, trees: Sequence[Node]) -> Form | None:
        """Those of the trees that depend on the solution at a point, and on nothing else but that point."""
        variables = self.system.variables
        local = [g for g in trees if depends(g, self.local) and set(find(Unknown, g)) <= set(self.local)]
        local = [g for g in local if not find(Integral, g) and set(free_variables(g)) <= set(variables)]
        return Form(local, variables) if local else None
