"""Formulas in two variables, looked at along a few lines, so that a mesh does not step over their pulses."""

from collections.abc import Sequence

import numpy as np

from explorer.core.checks import Array, Domain
from explorer.core.formulas.tree import Node, Parameter, Variable, bind, substitute
from explorer.core.functions.features import landmarks_along
from explorer.core.functions.piecewise import merged
from explorer.core.model.model import Scalars

HELD = Parameter("the other variable")
SHARES = np.array([0.0731, 0.4871, 0.9137])


def telling_lines(
    parts: Sequence[Node], variable: Variable, domain: Domain, other: Variable, scalars: Scalars
) -> list[float]:
    """Some values of one variable, among them the centres of pulses."""
    a, b = domain
    centres = []
    for part in parts:
        crowd = landmarks_along(bind(part, scalars), variable, domain, [other]).crowd
        close = crowd[1:][np.diff(crowd) < 1e-9 * (b - a)]
        centres += close[np.diff(close, prepend=-np.inf) > 1e-6 * (b - a)].tolist()
    return [*(a + (b - a) * SHARES).tolist(), *centres[:16]] if parts else []


def holding(parts: Sequence[Node], variable: Variable) -> list[Node]:
    """With the scalar `HELD` for one variable."""
    return [substitute(part, {variable: HELD}) for part in parts]


def no_coarser(edges: Array, wanted: Array) -> Array:
    """The edges, with those of each wanted piece that is far narrower than the piece around it."""
    widths = np.diff(wanted)
    narrow = 2.5 * widths < np.diff(edges)[edges[1:-1].searchsorted(wanted[:-1] + widths / 2)]
    return merged(edges, np.union1d(wanted[:-1][narrow], wanted[1:][narrow])) if narrow.any() else edges
