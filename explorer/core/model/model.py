"""A problem as it was posed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from explorer.core.checks import Domain
from explorer.core.formulas.system import System
from explorer.core.formulas.tree import Parameter
from explorer.core.model.structure import Structure

_structure = lru_cache(maxsize=64)(Structure)


@dataclass(frozen=True, eq=False)
class Model:
    """Trees, an interval for each variable, and a value for each scalar. Nothing is compiled anew for other values."""

    system: System
    domain: tuple[Domain, ...]
    scalars: Mapping[Parameter, float]

    def with_scalar(self, scalar: Parameter, value: complex) -> "Model":
        return replace(self, scalars={**self.scalars, scalar: value})  # type: ignore[dict-item]

    @cached_property
    def structure(self) -> Structure:
        exponents = [(p, self.scalars[p]) for p in self.system.exponents]
        return _structure(self.system, tuple((p, value) for p, value in exponents if float(value).is_integer()))
