"""What the lessons import: one set-up call, short ways to plot, and the checks of the exercises."""

from importlib import import_module
from typing import Any

# A module is imported when it is first asked for, so that copying the course loads no plotting library.
_HOMES = {
    "setup": "notebook",
    "check": "checking",
    **dict.fromkeys(["curve", "dots", "explore", "heatmap", "plot", "shading", "surface", "table"], "drawing"),
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
