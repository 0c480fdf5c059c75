"""What `solve` returns in two variables."""

import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from explorer.core import checks
from explorer.core.checks import Array
from explorer.core.errors import InputError
from explorer.core.formulas.syntax.tokens import plain_name
from explorer.core.formulas.system import System
from explorer.core.functions.fields.approximation import FieldApproximation, last_terms
from explorer.core.functions.fields.outputs import FieldEvaluator
from explorer.core.functions.outputs import Evaluable
from explorer.core.functions.patchwork import Patchwork
from explorer.core.iterate.answer import FieldAnswer
from explorer.core.model.model import Model
from explorer.core.model.typesetting import typeset


class FieldSolution(FieldApproximation, Evaluable):
    """A solution in two variables: `s(x, t)`, `s.grid(x, t)`, and `s["v"](x, t)` for one unknown of a system.

    A single unknown has the extremes, `integral`, `derivative` and `section` of any `FieldApproximation`.

    Attributes:
        unknowns: Their names.
        error_estimates: The largest absolute error of each unknown, by name.
        method: "slabs of time", "graded cells" or "one polynomial".
    """

    def __init__(
        self, model: Model, answer: FieldAnswer, method: str, with_degree: Callable[[Any, float], FieldAnswer]
    ) -> None:
        self._model, self._with_degree, self.method = model.typed, with_degree, method
        system = self._model.system
        self.unknowns: tuple[str, ...] = system.unknowns
        names = [x.name for x in system.variables]
        turn = 1 if model.system.variables == system.variables else -1
        exceptions = [dict(zip(names, box[::turn], strict=True)) for box in answer.exceptions]
        parts = [model.parts(name) for name in self.unknowns]
        self._weights = np.array([[each.get(name, 0.0) for name in model.system.unknowns] for each in parts])
        domain = dict(zip(names, self._model.domain, strict=True))
        super().__init__(answer.function.mixed(self._weights), None, domain, turn=turn, exceptions=exceptions)
        self._answer, self._whole = answer, self

    def __getitem__(self, name: str) -> "FieldSolution":
        """One unknown, as a solution of its own."""
        name = checks.choice("unknown", plain_name(name) if isinstance(name, str) else name, self.unknowns)
        part, k = copy.copy(self), self.unknowns.index(name)
        part._function = self._function.each(lambda c: c[:, k : k + 1])
        part.unknowns, part._weights = (name,), self._weights[k : k + 1]
        return part

    def __iter__(self) -> Iterator["FieldSolution"]:
        return (self[name] for name in self.unknowns)

    def _evaluator(self) -> tuple[FieldEvaluator, System]:
        return FieldEvaluator(self._whole, self._model.scalars, self._whole.least_accurate()[1]), self._model.system

    @property
    def name(self) -> str:
        return ", ".join(self.unknowns)

    @property
    def error_estimates(self) -> dict[str, float]:
        return dict(zip(self.unknowns, (np.abs(self._weights) @ self._answer.errors).tolist(), strict=True))

    @property
    def error_estimate(self) -> float:
        """The largest absolute error of the values; for a system, over all unknowns."""
        return max(self.error_estimates.values())

    def least_accurate(self) -> tuple[str, float]:
        """The unknown whose error is largest for its size, and that ratio."""
        weights, answer = np.abs(self._weights), self._answer
        sizes = (weights * answer.sizes).max(axis=1)
        relative = FieldAnswer(self._function, sizes, (weights * answer.errors).max(axis=1)).relative_errors
        return self.unknowns[int(relative.argmax())], float(relative.max())

    def error_with(self, n: int, alpha: float = 0.5) -> float:
        """The largest error of one polynomial of degree n in space, on the Gegenbauer nodes for `alpha`."""
        return float((np.abs(self._weights) @ self._with_degree(n, checks.alpha(alpha)).errors).max())

    @property
    def latex(self) -> tuple[str, ...]:
        """The equations and then the conditions, typeset."""
        system = self._model.system
        return tuple(said.latex for said in system.equations + system.all_conditions)

    def _single(self) -> Patchwork:
        if len(self.unknowns) > 1:
            raise InputError(f'Choose one of the unknowns ({self.name}), as in solution["{self.unknowns[0]}"].')
        return self._function

    def _errors(self) -> Array:
        return self.error_estimate + self._rough_cells() * last_terms(self._single()).bounds()

    def __repr__(self) -> str:
        names = ", ".join(f"{name}({', '.join(self.variables)})" for name in self.unknowns)
        equations = "; ".join(relation.text for relation in self._model.system.equations)
        equations = equations if len(equations) <= 120 else equations[:119] + "…"
        return f"<FieldSolution {names} of {equations} on {self._rectangle}: {self._summary()}>"

    def _repr_latex_(self) -> str:
        return typeset(self._model, rf"\text{{{self._summary()}}}")
