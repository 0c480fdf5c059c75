"""Gegenbauer Explorer. The numerics are in `explorer.core`, the interactive pages in `explorer.pages`."""

from importlib import import_module
from typing import Any

__all__ = ["plot"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    """`plot` loads at its first use, so that the numerics never wait for a plotting library."""
    if name != "plot":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.plots.answers").plot
