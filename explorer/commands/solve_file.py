"""The work of `solve`: from a problem file to a summary, and to numbers or a plot. Only a plot loads a plot library."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from explorer.core.errors import InputError, warn_accuracy
from explorer.core.model.typesetting import bracketed_ends
from explorer.core.progress import observing
from explorer.files import solutions
from explorer.files.output import suffix_of, write_whole
from explorer.files.problems import read_problem
from explorer.plots.plain_text import aligned
from explorer.studies.problem import Problem
from explorer.studies.solve import Result, result_type, study

FORMATS = (*solutions.FORMATS, "svg", "png", "pdf", "gif")


def solve_file(file: Path, out: Path | None) -> None:
    suffix = None if out is None else _checked_suffix(file, out)
    problem = read_problem(file)
    try:
        if suffix == "gif":
            _playing_dial(result_type(problem))
        with _progress_shown():
            result = study(problem)
    except InputError as error:
        raise InputError(f"{file}: {error}", argument=error.argument) from None
    if failed := next((output for output in result.outputs if output.value is None), None):
        warn_accuracy(f"The output {_printable(failed.label)} has no value.")
    for doubt in result.doubts():
        warn_accuracy(doubt)
    lines = [*_heading(problem), *result.summary()]
    if result.outputs:
        width = max(len(output.label) for output in result.outputs)
        errors = (f" ± {output.shown_error}" * bool(output.shown_error) for output in result.outputs)
        lines += [
            "",
            *(f"{o.label:{width}}   {o.shown}{error}" for o, error in zip(result.outputs, errors, strict=True)),
        ]
    if columns := result.excerpt(saved=out is not None):
        lines += ["", *aligned([list(columns), *zip(*columns.values(), strict=True)])]
    if out and suffix:
        write_whole(out, (solutions.result_bytes if suffix in solutions.FORMATS else _image)(result, suffix))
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


@contextmanager
def _progress_shown() -> Iterator[None]:
    """On a terminal, and only for work that takes more than a second."""
    due, line = time.monotonic() + 1, ""

    def show(fraction: float | None, _: object) -> None:
        nonlocal due, line
        if fraction is not None and time.monotonic() > due:
            due, line = time.monotonic() + 0.1, f"Solving: {fraction:4.0%}. Ctrl-C stops it."
            print(line, end="\r", file=sys.stderr, flush=True)

    try:
        with observing(show) if sys.stderr and sys.stderr.isatty() else nullcontext():
            yield
    finally:
        if line:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)


def _playing_dial(kind: type[Result]) -> Any:
    from explorer.plots.solve import drawing_of

    if dial := next((dial for dial in drawing_of(kind).dials if dial.plays), None):
        return dial
    raise InputError("Only a time-dependent PDE can be animated. For a picture, end the name in .png, .svg or .pdf.")


def _image(result: Result, suffix: str) -> bytes:
    from explorer.plots import animation, solve, static

    title = _printable(result.problem.title)
    if suffix == "gif":
        dial = _playing_dial(type(result))
        return animation.gif_bytes(lambda x: solve.all_plots(result, {dial.name: x}), dial.bounds, title)
    return static.image_bytes(list(solve.all_plots(result).values()), suffix, title=title)


def _heading(problem: Problem) -> list[str]:
    """The problem as it was read."""
    system = problem.system()
    ends = ([end if isinstance(end, str) else f"{end:.15g}" for end in pair] for pair in problem.posed_ends)
    domain = ", ".join(f"{x.name} in {bracketed_ends(a, b)}" for x, (a, b) in zip(system.variables, ends, strict=True))
    values = "".join(f", {name} = {value:.15g}" for name, value in problem.fixed.items())
    values += "".join(f", {name} = {text}" for name, text in (*problem.sweep, *problem.follow))
    values += "".join(f", {name} from a table of {len(table.x)} rows" for name, table in problem.functions.items())
    relations = [f"{problem.goal} {problem.cost}"] * problem.is_control
    relations += [relation.text for relation in (*system.equations, *system.all_conditions)]
    relations += [f"until {event.text}" for event in system.events]
    values += "".join(f", {name} to find from {start:.15g}" for name, start in problem.starts.items())
    lines = [f"  {line}" for line in (*relations, domain + values)]
    return [problem.title, *lines] if problem.title else lines


def _printable(text: str) -> str:
    """A file's title must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _say(lines: list[str]) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print("\n".join(map(_printable, lines)).encode(encoding, "replace").decode(encoding))
