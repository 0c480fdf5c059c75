"""The `solve` command: from a problem file to a summary, and to numbers or a plot. Only a plot loads a plot library."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from explorer.core.errors import InputError, warn_accuracy
from explorer.files import solutions
from explorer.files.output import suffix_of, write_whole
from explorer.files.problems import read_problem
from explorer.plots.plain_text import aligned
from explorer.studies.solve import SolveResult, SpectrumResult, study

FORMATS = ("csv", "svg", "png", "pdf")
_SUMMARY_ROWS = 11


def solve_file(file: Path, out: Path | None) -> None:
    suffix = None if out is None else _checked_suffix(file, out)
    problem = read_problem(file)
    try:
        result = study(problem)
    except InputError as error:
        raise InputError(f"{file}: {error}", argument=error.argument) from None
    if result.exact_in_doubt:
        warn_accuracy(result.doubt)
    lines = _heading(result)
    if isinstance(result, SpectrumResult):
        lines += _eigenvalues(result)
    else:
        lines += _solution(result) + ([] if out else ["", *_values(result.solution)])
    if out and suffix:
        write_whole(out, _numbers(result) if suffix == "csv" else _image(result, suffix))
        lines.append(f"Wrote {out}")
    _say(lines)


def _checked_suffix(file: Path, out: Path) -> str:
    """Refuse an output that cannot be written, before any work is done."""
    try:
        if out.exists() and file.exists() and out.samefile(file):
            raise InputError(f"{out} is the problem file itself. Give the output another name.")
        suffix = suffix_of(out, FORMATS)
        if not out.parent.is_dir():
            raise InputError(f"Cannot write {out}: there is no folder {out.parent}.")
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}.") from None
    return suffix


def _numbers(result: SolveResult | SpectrumResult) -> bytes:
    if isinstance(result, SpectrumResult):
        return solutions.eigenfunctions_csv(result.spectrum)
    return solutions.solution_csv(result.solution)


def _image(result: SolveResult | SpectrumResult, suffix: str) -> bytes:
    from explorer.plots import solve, static

    return static.image_bytes(list(solve.all_plots(result).values()), suffix, title=_printable(result.problem.title))


def _heading(result: SolveResult | SpectrumResult) -> list[str]:
    """The problem as it was read."""
    problem, system = result.problem, result.problem.system()
    a, b = problem.interval
    values = "".join(f", {name} = {value:.15g}" for name, value in problem.values.items())
    relations = [relation.text for relation in (*system.equations, *system.conditions)]
    lines = [f"  {line}" for line in (*relations, f"{system.variable.name} in [{a:.15g}, {b:.15g}]{values}")]
    return [problem.title, *lines] if problem.title else lines


def _solution(result: SolveResult) -> list[str]:
    lines = [f"Solved {result.discretisation}."]
    for name, estimate in result.solution.error_estimates.items():
        measured = f"; it differs from exact by {result.errors[name]:.1e}" if name in result.errors else ""
        lines.append(f"The error of {name} is about {estimate:.1e}{measured}.")
    return lines


def _values(solution: Any) -> list[str]:
    x = np.linspace(solution.domain[0], solution.domain[1], _SUMMARY_ROWS)
    rows = [[f"{value:.12g}" for value in row] for row in np.vstack([x, solution(x)]).T]
    return aligned([[solution.variable, *solution.unknowns], *rows])


def _eigenvalues(result: SpectrumResult) -> list[str]:
    spectrum = result.spectrum
    columns = {
        "k": [str(k + 1) for k in range(len(spectrum))],
        "lambda": [solutions.in_full(value) for value in spectrum.values],
        "error estimate": [f"{error:.1e}" for error in spectrum.error_estimates],
    }
    if result.errors is not None:
        columns["from exact"] = [f"{error:.1e}" for error in result.errors]
    return ["", *aligned([list(columns), *map(list, zip(*columns.values(), strict=True))])]


def _printable(text: str) -> str:
    """A file's title must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _say(lines: list[str]) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print("\n".join(map(_printable, lines)).encode(encoding, "replace").decode(encoding))
