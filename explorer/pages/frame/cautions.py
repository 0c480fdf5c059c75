"""Cautions that several pages give."""

import math

from explorer.plots.style import counted, number


def bare_ends(norm: float, magnification: float, digits: int = 2) -> list[str]:
    """A note on a matrix whose norm is so many times the integral's own, if that costs two digits or more."""
    if magnification <= 50:
        return []
    lost = counted(min(16, round(math.log10(magnification))), "digit")
    return [f"This α leaves the ends bare: the matrix has norm {number(norm, digits)}, and rounding can cost {lost}."]
