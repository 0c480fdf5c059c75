"""The Python program that reproduces the solve page's numbers."""

from dataclasses import fields

from explorer.studies.problem import Problem
from explorer.studies.solve import SolveResult, SpectrumResult

_DEFAULTS = {field.name: field.default for field in fields(Problem)}


def _one_or_list(texts: tuple[str, ...]) -> object:
    return texts[0] if len(texts) == 1 else list(texts)


def _arguments(problem: Problem, *special: str) -> str:
    lines = [repr(value) for value in (_one_or_list(problem.equation), list(problem.conditions), problem.interval)]
    plain = {"guess": _one_or_list(problem.guess), "parameters": problem.values}
    for name in ("parameters", *special, "unknowns", "variable", "n", "alpha", "tol"):
        if getattr(problem, name) != _DEFAULTS[name]:
            lines.append(f"{name}={plain.get(name, getattr(problem, name))!r}")
    return "".join(f"\n    {line}," for line in lines) + "\n"


def snippet(result: SolveResult | SpectrumResult) -> str:
    if isinstance(result, SpectrumResult):
        return f"""
from explorer.core import eigenvalues

spectrum = eigenvalues({_arguments(result.problem, "count", "near")})
print(spectrum.values, spectrum.error_estimates)
"""
    return f"""
import numpy as np
from explorer.core import solve

solution = solve({_arguments(result.problem, "guess")})
print(solution(np.linspace(*solution.domain, 11)), solution.error_estimate)
"""
