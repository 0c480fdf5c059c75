"""The rewrites that turn a typed model into a plain one, in their order.

Each returns the very model that it was given if it has nothing to do, and else `model.rewritten(…)`. Its work on trees
is cached by the `System`, so that other values of the scalars cost nothing.
"""

from collections.abc import Callable

from explorer.core.model.model import Model
from explorer.core.model.rewrites.antiderivatives import antiderivatives
from explorer.core.model.rewrites.bounded import bounded
from explorer.core.model.rewrites.complex_parts import real_parts, real_scalars
from explorer.core.model.rewrites.constants import constants
from explorer.core.model.rewrites.cut_off import cut_off
from explorer.core.model.rewrites.flux import fluxes
from explorer.core.model.rewrites.fractional import fractional
from explorer.core.model.rewrites.free_ends import free_ends
from explorer.core.model.rewrites.interfaces import interfaces
from explorer.core.model.rewrites.mean import balanced
from explorer.core.model.rewrites.on_boundary import on_boundary
from explorer.core.model.rewrites.periodic import periodic

REWRITES: tuple[Callable[[Model], Model], ...] = (
    fractional,
    cut_off,
    on_boundary,
    fluxes,
    periodic,
    antiderivatives,
    interfaces,
    bounded,
    balanced,
    free_ends,
    constants,
    real_scalars,
    real_parts,
)


def plain(model: Model) -> Model:
    """The model in real equations and conditions, which is all that the solvers know."""
    for rewrite in REWRITES:
        model = rewrite(model)
    return model
