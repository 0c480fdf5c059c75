"""Gegenbauer Explorer. The numerics are in `explorer.core`, the interactive pages in `explorer.pages`."""

__version__ = "0.1.0"
