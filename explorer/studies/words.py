"""Numbers as they stand in a sentence."""

import numpy as np


def number(value: float, digits: int = 2) -> str:
    """A number for a sentence, such as 35.3 or 6.1e-15."""
    if value and not 1e-3 <= abs(value) < 1e5:
        return f"{value:.{digits - 1}e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def counted(count: int, noun: str) -> str:
    """Such as "no digits", "1 digit" or "14 digits"."""
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"
