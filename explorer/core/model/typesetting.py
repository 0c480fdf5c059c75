"""A model as LaTeX, for a notebook."""

import math

from explorer.core.model.model import Model


def typeset(model: Model, *results: str) -> str:
    """A typed problem and some more lines, as display mathematics."""
    system = model.system
    box = r" \times ".join(interval_latex(number_latex(a), number_latex(b)) for a, b in model.domain)
    lines = [relation.latex for relation in system.equations]
    lines.append(r", \quad ".join([*(said.latex for said in system.all_conditions), rf"\text{{on }} {box}"]))
    return r"$$\begin{aligned}" + r" \\ ".join("&" + line for line in (*lines, *results)) + r"\end{aligned}$$"


def bracketed_ends(a: str, b: str) -> str:
    """Such as "[0, inf)"."""
    return f"{'[('[a == '-inf']}{a}, {b}{'])'[b == 'inf']}"


def interval_latex(a: str, b: str) -> str:
    """From the TeX of its ends."""
    return rf"\left{'[('['infty' in a]}{a}, {b}\right{'])'['infty' in b]}"


def number_latex(value: complex, digits: int = 10) -> str:
    if value.imag:
        sign = "-" if value.imag < 0 else "+"
        return rf"{number_latex(value.real, digits)} {sign} {number_latex(abs(value.imag), digits)}\,i"
    if math.isinf(value.real):
        return "-" * (value.real < 0) + r"\infty"
    mantissa, _, exponent = f"{value.real:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
