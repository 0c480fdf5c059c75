"""What `eigenvalues` returns."""

from typing import Any

from numpy.typing import NDArray

from explorer.core.checks import Array, Domain
from explorer.core.model.model import Model
from explorer.core.model.typesetting import number_latex, typeset
from explorer.core.solvers.eigen.continuum import Continuum

_SHOWN = 8


class Spectrum:
    """Eigenvalues with their eigenfunctions.

    Attributes:
        values: Nearest or lowest first, each as often as its multiplicity. The array is real if they all are.
        error_estimates: The absolute error of each value.
        functions: A `Solution` for each value, complex where the value is, and equal to 1 at its leftmost peak.
            On a rectangle it is a `FieldSolution`.
        continuum: On an infinite interval, the real intervals of the continuous spectrum, such as `((0.0, inf),)`.
        latex: The equations and then the conditions, typeset.
    """

    def __init__(
        self,
        model: Model,
        values: NDArray[Any],
        errors: Array,
        functions: tuple[Any, ...],
        continuum: tuple[Domain, ...] = (),
    ) -> None:
        self._typed = model.typed
        self.values, self.error_estimates, self.functions = values, errors, functions
        self.continuum = continuum
        self.latex = functions[0].latex

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        shown = ", ".join(f"{value if value.imag else value.real:.12g}" for value in self.values[:_SHOWN])
        more = f", … ({len(self)} in all)" * (len(self) > _SHOWN)
        continuum = f"; continuous {Continuum(self.continuum)}" * bool(self.continuum)
        return f"<Spectrum {shown}{more}: errors up to {self.error_estimates.max():.1e}{continuum}>"

    def _repr_latex_(self) -> str:
        lines = []
        for k, (value, error) in enumerate(zip(self.values[:_SHOWN], self.error_estimates, strict=False), 1):
            lines.append(rf"\lambda_{{{k}}} = {number_latex(value, 12)} \quad (\pm {number_latex(error, 1)})")
        return typeset(self._typed, *lines, *[rf"\text{{and {len(self) - _SHOWN} more}}"] * (len(self) > _SHOWN))
