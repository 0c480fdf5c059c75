"""Gegenbauer Explorer. The numerics are in `explorer.core`, the interactive pages in `explorer.pages`."""
