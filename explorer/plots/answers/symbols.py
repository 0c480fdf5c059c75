"""Names as the labels of plots show them."""

from explorer.core.formulas.syntax.characters import GREEK

_LETTERS = {name: letter for letter, name in GREEK.items()}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def symbol(name: str, order: int = 0) -> str:
    """Such as θ″."""
    return _LETTERS.get(name, name) + (("", "′", "″", "‴")[order] if order < 4 else f"⁽{_SUPERSCRIPTS[order]}⁾")
