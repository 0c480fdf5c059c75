"""`gegenbauer-explorer reproduce`: the paper's figures and table as files, then printed against computed."""

import sys
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from explorer.core import checks
from explorer.core.errors import InputError
from explorer.core.progress import observing
from explorer.files.output import write_whole
from explorer.plots import static
from explorer.plots.paper.catalogue import EXHIBITS
from explorer.plots.paper.exhibit import ASCII, Claim, Exhibit
from explorer.plots.plain_text import aligned
from explorer.plots.style import counted

__all__ = ["reproduce"]


def reproduce(folder: Path, names: Sequence[str] = ()) -> None:
    """Write the named ones of "figure-1" … "figure-10" and "table-1", or all, into a folder that is made if need be."""
    wanted = [checks.choice("name", name.strip().lower(), list(EXHIBITS)) for name in names] or list(EXHIBITS)
    exhibits = [EXHIBITS[name] for name in dict.fromkeys(wanted)]
    paths = [Path(folder, exhibit.name + ending) for exhibit in exhibits for ending in _endings(exhibit)]
    _prepare(Path(folder), paths)

    claims = {}
    for place, exhibit in enumerate(exhibits, 1):
        line, start = f"[{place:2}/{len(exhibits)}] {exhibit.name:9} ", time.perf_counter()
        _say(line, end="")
        with observing(partial(_show_fraction, line)):
            result = exhibit.study(**exhibit.settings)
        # Draw every format first, so that an interruption does not leave one run's numbers beside another's picture.
        images = exhibit.images(result, static.FORMATS) if exhibit.has_figure else {}
        contents = exhibit.csv(result), exhibit.comparison_csv(result, exhibit.settings), *images.values()
        for ending, content in zip(_endings(exhibit), contents, strict=True):
            write_whole(Path(folder, exhibit.name + ending), content)
        claims[exhibit.name] = exhibit.claims(result)
        _say(f"{time.perf_counter() - start:5.1f} s")
    _say(f"Wrote {counted(len(paths), 'file')} in {folder}\n\n{_table(claims)}")


def _endings(exhibit: Exhibit) -> list[str]:
    return [".csv", "-printed.csv", *(f".{suffix}" for suffix in static.FORMATS if exhibit.has_figure)]


def _prepare(folder: Path, paths: Sequence[Path]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write in the folder {folder}: {reason}.", argument="folder") from error
    for path in paths:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.", argument="folder")


def _say(text: str, end: str = "\n") -> None:
    """Print in any console encoding. Only the folder's name can be other than ASCII."""
    encoding = getattr(sys.stdout, "encoding", None) or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding), end=end, flush=True)


def _show_fraction(line: str, fraction: float | None, _: object) -> None:
    if fraction is not None and sys.stdout.isatty():
        _say(f"\r{line}{fraction:5.0%}\r{line}", end="")


def _table(claims: dict[str, Sequence[Claim]]) -> str:
    rows = [["", "printed", "computed", ""]]
    for name, group in claims.items():
        rows += [[name, "", "", ""], *([f"  {quantity}", *rest] for quantity, *rest in group)]
    return "\n".join(aligned([[cell.translate(ASCII) for cell in row] for row in rows]))
