"""Marking a folder of notebooks. Each runs in a process of its own, so that it can spoil only its own row."""

import asyncio
import codecs
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.course.exercises import EXERCISES, lesson_of
from explorer.course.launch import require_extra
from explorer.course.lecturer import rerun
from explorer.course.lecturer.rerun import Transcript
from explorer.files.output import suffix_of, write_whole
from explorer.files.tables import csv_bytes

_NOTE_LETTERS = 300
_ENVIRONMENT = {"MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}  # no window, and one core


@dataclass(frozen=True)
class Marks:
    """A row of the table. The name keeps its .ipynb, so that no spreadsheet reads it as a number or a date."""

    name: str
    statuses: dict[str, str]
    note: str

    @property
    def right(self) -> int:
        return list(self.statuses.values()).count("right")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _handed_in(folder: Path) -> list[Path]:
    """Hidden files and folders hold Jupyter's checkpoints, and what macOS adds to an archive."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. If it is an archive, unpack it first.", argument="folder")
    found = [path.relative_to(folder) for path in folder.rglob("*.[iI][pP][yY][nN][bB]") if not path.is_dir()]
    if notebooks := sorted(path for path in found if not any(part.startswith(".") for part in path.parts)):
        return notebooks
    raise InputError(f"There is no .ipynb file in {folder}, or in a folder below it.", argument="folder")


def _kill(process: asyncio.subprocess.Process) -> None:
    """With whatever it has started, where the system can."""
    with suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


async def _run(notebook: Path, seconds: float) -> tuple[Transcript, str]:
    """What the notebook did, and why it stopped early if it did."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        record, desk = Path(name) / "transcript.json", Path(name) / "desk"
        desk.mkdir()
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", rerun.__name__, notebook.resolve(), record, str(seconds)),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=desk,
            env=os.environ | _ENVIRONMENT | {"IPYTHONDIR": name},
            start_new_session=True,
        )
        try:
            ending = f"Python stopped with status {await asyncio.wait_for(process.wait(), seconds)}"
        except TimeoutError:
            ending = f"The limit of {seconds:g} s ran out"
        finally:
            _kill(process)
            await process.wait()
        transcript = Transcript.read(record)
    place = f"in cell {transcript.cell}" if transcript.cell else "before the first cell"
    return transcript, "" if transcript.finished else f"{ending} {place}."


async def _marks(folder: Path, notebook: Path, seconds: float, cores: asyncio.Semaphore) -> Marks:
    async with cores:
        transcript, ending = await _run(folder / notebook, seconds)
    lessons = {lesson_of(name) for name in EXERCISES if name in (*transcript.set_out, *transcript.statuses)}
    statuses = {name: transcript.statuses.get(name, "not checked") for name in EXERCISES if lesson_of(name) in lessons}
    note = f"{ending} {transcript.fault}".strip() or ("" if statuses else "It checks no exercise of the course.")
    marks = Marks(_printable(notebook.as_posix()), statuses, _printable(note[:_NOTE_LETTERS]))
    print(f"{marks.name}: {marks.right} of {len(statuses)} right. {marks.note}".strip(), flush=True)
    return marks


async def _all_marks(folder: Path, notebooks: list[Path], seconds: float) -> list[Marks]:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cores = asyncio.Semaphore(min(usable, limits.MARKING_PROCESSES))
    return await asyncio.gather(*(_marks(folder, notebook, seconds, cores) for notebook in notebooks))


def _table(rows: list[Marks]) -> bytes:
    exercises = [name for name in EXERCISES if any(name in row.statuses for row in rows)]
    header = ["notebook", "right", "out of", *(f"exercise {name}" for name in exercises), "note"]
    lines = (
        [row.name, row.right, len(row.statuses), *(row.statuses.get(name, "") for name in exercises), row.note]
        for row in rows
    )
    return codecs.BOM_UTF8 + csv_bytes(header, lines)  # without the mark, Excel garbles accented names


def mark(folder: Path, out: Path, seconds: float) -> None:
    """Run every notebook in or below the folder, and write a CSV file with a row for each."""
    seconds = checks.real("seconds", seconds, 1, limits.MARKING_SECONDS)
    notebooks = _handed_in(folder)
    suffix_of(out, ["csv"])
    if not os.access(out.parent, os.W_OK):
        raise InputError(f"Cannot write {out}: Its folder is missing or read-only.", argument="out")
    require_extra("notebooks", "Marking", "IPython", "nbformat")
    print(f"Running the students' code, with your rights. Notebooks: {len(notebooks)}.", flush=True)
    write_whole(out, _table(asyncio.run(_all_marks(folder, notebooks, seconds))))
    print(f"Wrote {out}.")
