"""One polynomial of a given degree, as in the paper. Its error is measured against the adaptive solution."""

from dataclasses import replace

from explorer.core.discretise.operator import Operator
from explorer.core.errors import NoConvergence, SolveError
from explorer.core.functions.piecewise import Piecewise
from explorer.core.iterate.answer import Answer, distance
from explorer.core.model.settings import Settings
from explorer.core.solvers.boundary.collocation import BoundarySolver


def one_polynomial(
    operator: Operator, settings: Settings, n: int, reference: Answer, start: Piecewise | None
) -> Answer:
    best = None
    # The reference is the second start, in case the first one fails or leads to another branch.
    for guess in (None,) if start is None else (start, reference.function):
        try:
            iterate = BoundarySolver(operator, settings).on(operator.joined(operator.domain), n + 1, guess)
        except NoConvergence:
            continue
        gaps = distance(iterate.function, reference.function, operator.slots.values).max(axis=0) + reference.gaps
        nodes = iterate.equations.grid.x.ravel()
        answer = replace(reference, function=iterate.function, nodes=nodes, gaps=gaps, history=iterate.history)
        if best is None or answer.relative_error < best.relative_error / 2:
            best = answer
        if best.relative_error < 1e-3:
            break
    if best is None:
        raise SolveError(
            f"The problem has a solution, but none was found with n = {n} and alpha = {settings.alpha:g}. Try a larger"
            " n, an alpha nearer 0.5, or n=None for adaptive pieces."
        )
    return best
