"""Figures 2 to 4: the error at each node of the basis and the barycentric quadrature."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.core import checks, limits
from explorer.core.checks import EPS, Array
from explorer.core.progress import checkpoint
from explorer.core.quadrature.rules import gauss_rule
from explorer.studies.cache import remembered
from explorer.studies.paper.grids import Grid, alpha_list, degree_list
from explorer.studies.reference import Reference, reference

FORMS = ("basis", "barycentric")


@dataclass(frozen=True)
class NodeErrors:
    reference: Reference
    degrees: tuple[int, ...]
    alphas: tuple[float, ...]
    chosen: int  # the index of the α to single out
    nodes: dict[int, Array]  # by n, with a row for each α
    errors: dict[tuple[int, str], Array]  # by n and form, likewise
    rounding: float

    columns = ("n", "alpha", "j", "x", *(f"{form}_error" for form in FORMS))

    def worst(self, n: int, form: str) -> Array:
        """The largest error for each α."""
        return self.errors[n, form].max(axis=1)

    def rows(self) -> Iterator[tuple[object, ...]]:
        for n in self.degrees:
            for (k, j), x in np.ndenumerate(self.nodes[n]):
                yield n, self.alphas[k], j, float(x), *(float(self.errors[n, form][k, j]) for form in FORMS)


def node_errors(f: str, degrees: Grid, alphas: Grid, highlight: float = 0.0) -> NodeErrors:
    """|Σ_i P_ji f(x_i) − ∫ f| from −1 to every node x_j, for a formula f in x. The α nearest `highlight` is chosen."""
    degrees, alphas = degree_list(degrees, limits.PAPER_PANEL_DEGREES), alpha_list(alphas)
    chosen = int(np.abs(np.subtract(alphas, checks.alpha(highlight, "highlight"))).argmin())
    nodes, errors = {}, {}
    for i, n in enumerate(degrees):
        found = []
        for j, alpha in enumerate(alphas):
            checkpoint((i + j / len(alphas)) / len(degrees))
            found.append(_one_rule(f, n, alpha))
        nodes[n], errors[n, "basis"], errors[n, "barycentric"] = np.stack(found, axis=1)
    integral = reference(f)
    return NodeErrors(integral, degrees, alphas, chosen, nodes, errors, _rounding(integral, nodes[degrees[-1]][0]))


def _rounding(integral: Reference, x: Array) -> float:
    """The effect of rounding the values of f, ε ∫ |f|, or the nodes, ½ ε ∫ |x f'|. For x²⁰ that is ten times more."""
    size = max(integral.size, float(np.abs((x[1:] + x[:-1]) * np.diff(integral.f(x))).sum()) / 4)
    return EPS * (size if size > 1e-280 else 1)


@remembered
def _one_rule(f: str, n: int, alpha: float) -> Array:
    rule, integral = gauss_rule(n, alpha), reference(f)
    samples, truth = integral.f(rule.nodes), integral(rule.nodes)
    return np.array([rule.nodes, *(np.abs(rule.integration_matrix(method=form) @ samples - truth) for form in FORMS)])
