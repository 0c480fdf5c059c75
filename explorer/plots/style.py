"""The shared look. The colours follow Okabe and Ito's colour-blind-safe set, adjusted to read on white and black."""

import numpy as np
from bokeh import palettes

from explorer.studies.words import counted as counted
from explorer.studies.words import number as number

BLUE = "#1b7fc4"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
GREY = "#858585"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED)

# A method keeps its colour on every page.
METHOD = {
    "fast": BLUE,
    "barycentric": BLUE,  # the fast method is the barycentric formula too
    "basis": ORANGE,
    "exact": BLUE,
    "hadamard": PURPLE,
    "optimal": GREEN,
    "chebyshev": SKY,
    "legendre": PURPLE,
    "equispaced": RED,
    "integration": BLUE,
    "differentiation": RED,
    "bound": GREEN,
    "reference": GREY,
}

SEQUENTIAL = palettes.viridis(255)  # with one more for a blank, a shade fits a byte
DIVERGING = palettes.interp_palette(palettes.RdBu11, 255)  # an odd count puts zero in the middle of a colour

HEIGHT = 250  # of a plot on a page, in pixels: two rows fit a laptop's screen


def ramp(count: int) -> list[str]:
    """Colours for an ordered family of curves, such as one for each α."""
    return [palettes.plasma(256)[round(k)] for k in np.linspace(45, 215, count)]
