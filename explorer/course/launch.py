"""Copying the course into a student's folder, and opening it in JupyterLab."""

import json
import re
import shlex
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from explorer.core.errors import InputError
from explorer.files.output import write_whole

SOLUTION_TAG = "solution"
STILLS = "GEGENBAUER_STILLS"  # with this variable in the environment, lessons draw pictures in place of widgets
_PATIENCE = 15  # seconds for JupyterLab to stop its kernels
# Being killed, or losing the terminal, stops JupyterLab as Ctrl-C does. Windows has no SIGHUP.
_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_OPTIONS = (
    "--ServerApp.answer_yes=True",  # one Ctrl-C is enough
    # With these three it asks the internet for nothing.
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
)
_HERE = Path(__file__).resolve().parent
# Inside the package in a wheel, and beside it in a checkout.
_HOME = _HERE / "notebooks" if (_HERE / "notebooks").is_dir() else _HERE.parents[1] / "notebooks"
LESSONS = sorted(_HOME.glob("[0-9]*.ipynb"))
INDEX, PICTURE = _HOME / "README.md", _HOME / "lessons.png"


def _is_solution(cell: dict[str, Any]) -> bool:
    return SOLUTION_TAG in cell["metadata"].get("tags", ())


def edition(lesson: Path, *, solutions: bool, colab: str | None = None) -> bytes:
    """A lesson with or without its solutions. For Colab it first installs the package from the address `colab`."""
    content = json.loads(lesson.read_bytes())
    cells = content["cells"] = [cell for cell in content["cells"] if solutions or not _is_solution(cell)]
    if colab:
        line = f"%pip install --quiet {shlex.quote(f'gegenbauer-explorer[colab] @ {colab}')}"
        cell: dict[str, Any] = {
            "cell_type": "code",
            "execution_count": None,
            "id": "install",
            "metadata": {},
            "outputs": [],
        }
        cells.insert(1, cell | {"source": [line]})
    return (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()


def require_extra(extra: str, work: str, *modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(
            f'{work} needs the extra "{extra}". Install gegenbauer-explorer[{extra}] as you installed the package, '
            f'or run: "{sys.executable}" -m pip install {" ".join(missing)}'
        )


def _holds_solutions(path: Path) -> bool:
    try:
        return any(map(_is_solution, json.loads(path.read_bytes())["cells"]))
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False  # not a notebook any more


def copy_course(folder: Path, *, solutions: bool, colab: str | None = None) -> None:
    """Write the files that the folder lacks, and say what was done. A file that is there is never touched."""
    sources = [*LESSONS, INDEX, PICTURE]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = {path.name.casefold() for path in folder.iterdir()}  # some file systems ignore case
    except OSError as error:
        reason = "It is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot use {folder} as the course's folder: {reason}.", argument="folder") from None
    kept = [source for source in sources if source.name.casefold() in present]
    for source in sources:
        if source not in kept:
            lesson = source.suffix == ".ipynb"
            content = edition(source, solutions=solutions, colab=colab) if lesson else source.read_bytes()
            write_whole(folder / source.name, content)
    if len(kept) < len(sources):
        version = "" if solutions else ", without the worked solutions"
        print(f"Copied {len(sources) - len(kept)} of the course's files to {folder}{version}.")
    if kept:
        print(f"Kept {len(kept)} already in {folder}. For a fresh copy of a lesson, rename yours and run this again.")
    if not solutions and (spoilt := [source.name for source in kept if _holds_solutions(folder / source.name)]):
        print(
            f"Warning: worked solutions remain in {', '.join(spoilt)}. Use a new folder for homework.", file=sys.stderr
        )


def _run_jupyterlab(folder: Path) -> None:
    start = f"--LabApp.default_url=/lab/tree/{LESSONS[0].name}"
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}", start, *_OPTIONS]
    print("Starting JupyterLab (Ctrl-C stops it)", flush=True)
    earlier = {stop: signal.signal(stop, signal.default_int_handler) for stop in _STOPS}
    # In a session of its own it misses the terminal's Ctrl-C, so it is told to stop just once, below.
    lab = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
    try:
        if lab.wait():
            raise InputError(f"JupyterLab stopped with status {lab.returncode}. The course is in {folder}.")
    except KeyboardInterrupt:
        lab.terminate()
        try:
            lab.wait(_PATIENCE)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            lab.kill()
            lab.wait()
    finally:
        for stop, handler in earlier.items():
            signal.signal(stop, handler)


def open_course(folder: Path, *, solutions: bool, show: bool, colab: str | None = None) -> None:
    """Copy the course to `folder`. With `show`, unless it is for `colab`, then run JupyterLab there until Ctrl-C."""
    if colab is not None and not re.fullmatch(r"[\w+]+://\S+", colab):
        raise InputError(f"--colab needs the URL of a wheel, or git+https://… for a repository, not {colab!r}.")
    folder = folder.expanduser()
    copy_course(folder, solutions=solutions, colab=colab)
    if show and not colab:
        require_extra("notebooks", "Opening the course", "jupyterlab")
        _run_jupyterlab(folder)
