"""How large a discretisation may be. Integrals of the unknowns make its matrix dense, and so allow less."""

from typing import Any

from explorer.core import checks, limits
from explorer.core.discretise.operator import Operator


def most_pieces(operator: Operator, count: int) -> int:
    """The most pieces of `count` nodes that one matrix may have."""
    size = count * len(operator.orders) + sum(operator.orders)
    dense = operator.structure.has_memory
    return min(limits.PIECES, limits.SOLVE_DENSE_UNKNOWNS // size if dense else limits.SOLVE_BAND_ENTRIES // size**2)


def checked_degree(operator: Operator, n: Any) -> int:
    """The degree of a single polynomial."""
    most = limits.SOLVE_INTEGRAL_DEGREE if operator.structure.has_memory else limits.SOLVE_DEGREE
    matrices = len(operator.orders) * len(operator.slots.pairs)
    while not most_pieces(operator, most + 1) or (most + 1) ** 2 * matrices > limits.SOLVE_ELEMENT_ENTRIES:
        most = most * 9 // 10
    return checks.integer("n", n, 0, most)
