"""What `sweep` and `follow` share: a problem whose parameters vary."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.core.errors import InputError, collect_warnings
from explorer.core.formulas.arguments import declared_name, given_parameters
from explorer.core.formulas.tree import Parameter, scalars_in
from explorer.core.model.model import Model
from explorer.core.model.posing import pose


@dataclass(frozen=True, eq=False)
class Family:
    """The arguments of `solve`. A parameter that is a formula follows those that vary."""

    texts: tuple[Any, Any, Any]  # the equation, the conditions and the domain
    parameters: Mapping[str, Any]
    find: Any
    until: Any
    unknowns: Any
    variable: Any
    _pattern: list[Model] = field(default_factory=list)  # a model from which others differ only in the values

    @classmethod
    def read(cls, texts: tuple[Any, Any, Any], parameters: Any, *others: Any) -> "Family":
        return cls(texts, given_parameters(parameters), *others)

    def model(self, values: Mapping[str, Any], find: Any = None) -> Model:
        """Any caution about the text is left to the call that solves it."""
        if self._pattern and not any(isinstance(value, complex) or value == 0 for value in values.values()):
            scalars = {Parameter(name): value for name, value in values.items()}
            return replace(self._pattern[0], scalars={**self._pattern[0].scalars, **scalars})
        parameters = {**self.parameters, **values}
        with collect_warnings():
            model = pose(*self.texts, parameters, self.unknowns, self.variable, find or self.find, self.until)
        follows = any(isinstance(value, str) for value in parameters.values()) or scalars_in(*model.typed_ends or ())
        if not (follows or model.way_back or model.domain[1:] or model.is_complex):
            self._pattern.append(model)
        return model

    def call(self, solver: Callable[..., Any], values: Mapping[str, Any], **options: Any) -> Any:
        own = {"find": self.find, "until": self.until, "unknowns": self.unknowns, "variable": self.variable}
        options = {name: value for name, value in (own | options).items() if value is not None}
        return solver(*self.texts, parameters={**self.parameters, **values}, **options)


def varied_name(argument: str, name: object, find: Any) -> str:
    plain = declared_name(argument, name)
    if isinstance(find, Mapping) and plain in find:
        raise InputError(f"{plain} is in both {argument} and find. Vary it, or find it.", argument=argument)
    return plain
