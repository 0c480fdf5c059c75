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


def listed_first(items: list[str], most: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c, d and 7 more"."""
    *others, last = items if len(items) <= most else [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(others)} and {last}" if others else last


def rounded_away(point: float, edge: float) -> str:
    """An edge in few digits, rounded away from the point that it lies near.

    >>> rounded_away(0, 0.00271), rounded_away(1, 0.9999251), rounded_away(0, 3.6e-7)
    ('0.003', '0.99992', '4e-7')
    """
    unit = 10 ** np.floor(np.log10(abs(edge - point)))
    rounded = (np.ceil if edge > point else np.floor)(edge / unit) * unit
    return number(rounded, 1) if abs(rounded) < 11 * unit else f"{rounded:.15g}"
