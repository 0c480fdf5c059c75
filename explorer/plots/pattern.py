"""Copies of a Bokeh model with all that it refers to, since a model can be in only one document."""

from dataclasses import dataclass
from typing import Any

from bokeh.model import Model


@dataclass(frozen=True, eq=False)
class _Part:
    kind: type
    values: dict[str, Any]


def _mapped(value: Any, kind: type, change: Any) -> Any:
    """The value with `change` applied to each instance of `kind` in it."""
    if isinstance(value, kind):
        return change(value)
    if isinstance(value, dict):
        return {key: _mapped(item, kind, change) for key, item in value.items()}
    if isinstance(value, list):
        return [_mapped(item, kind, change) for item in value]
    return value


def _is_empty_by_default(model: Model, name: str) -> bool:
    """Bokeh lists every list, dict and set among the changed values."""
    value = getattr(model, name)
    return isinstance(value, list | dict | set) and not value and not model.lookup(name).class_default(type(model))


class Pattern:
    """What is needed to make the model again: the class of each part, and the values that differ from its defaults."""

    def __init__(self, model: Model) -> None:
        parts: dict[Model, _Part] = {}

        def describe(model: Model) -> _Part:
            if model not in parts:
                names = model.properties_with_values(include_defaults=False)
                own = {name: getattr(model, name) for name in names if not _is_empty_by_default(model, name)}
                parts[model] = _Part(type(model), _mapped(own, Model, describe))
            return parts[model]

        self._root = describe(model)

    def copy(self) -> Any:
        models: dict[_Part, Model] = {}

        def make(part: _Part) -> Model:
            if part not in models:
                models[part] = model = Model.__new__(part.kind)
                Model.__init__(model, **_mapped(part.values, _Part, make))  # a figure's own would add more axes
            return models[part]

        return make(self._root)
