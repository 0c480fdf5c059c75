"""The course as a static site. Sphinx builds it, and MyST-NB runs the lessons, which then draw `stills`."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from explorer.core import checks
from explorer.core.errors import InputError
from explorer.course.launch import INDEX, LESSONS, PICTURE, STILLS, edition, require_extra

_CONFIGURATION = Path(__file__).with_name("sphinx")
_STAMP = ".gegenbauer-course"  # in a folder that this file wrote, and may replace


def _check_replaceable(folder: Path) -> None:
    if folder.exists() and not (folder / _STAMP).exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} holds something other than an earlier site. Name a new folder.", argument="folder")


def _write_sources(sources: Path, numbers: Sequence[int], solutions: bool) -> None:
    lessons = {int(path.name[:2]): path for path in LESSONS}
    chosen = sorted({lessons[checks.choice("lesson", number, list(lessons))] for number in numbers}) or LESSONS
    sources.mkdir()
    shutil.copy(PICTURE, sources)
    for lesson in chosen:
        (sources / lesson.name).write_bytes(edition(lesson, solutions=solutions))
    contents = "\n".join(["```{toctree}", ":hidden:", *(lesson.stem for lesson in chosen), "```"])
    (sources / "index.md").write_bytes(INDEX.read_bytes() + f"\n{contents}\n".encode())


def build_site(folder: Path, lessons: Sequence[int] = (), *, solutions: bool = True) -> None:
    """Run the lessons with these numbers, or all, and write their pages. A failure leaves an earlier site as it was."""
    folder = folder.expanduser()
    _check_replaceable(folder)
    require_extra("site", "Rendering the course", "myst_nb", "furo", "sphinx-mathjax-offline")
    with tempfile.TemporaryDirectory() as name:
        sources, pages = Path(name) / "sources", Path(name) / "pages"
        _write_sources(sources, lessons, solutions)
        print("Running the lessons, for some seconds each.", flush=True)
        options = ["--quiet", "--jobs", "auto", "--conf-dir", _CONFIGURATION, "--doctree-dir", Path(name) / "trees"]
        command = [sys.executable, "-m", "sphinx", *map(str, options), str(sources), str(pages)]
        environment = os.environ | {STILLS: "1", "OPENBLAS_NUM_THREADS": "1"}
        done = subprocess.run(command, env=environment, capture_output=True, errors="replace")
        if done.returncode or "[mystnb.exec]" in done.stderr:  # to Sphinx, a cell that fails is a mere warning
            raise InputError(f"The site was not written. Sphinx said:\n{done.stderr}")
        (pages / _STAMP).touch()
        for part in pages.iterdir():  # an earlier site may hold lessons or solutions that this one must not
            if (folder / part.name).is_dir():
                shutil.rmtree(folder / part.name)
        for lesson in LESSONS:
            (folder / f"{lesson.stem}.html").unlink(missing_ok=True)
        shutil.copytree(pages, folder, dirs_exist_ok=True)
    print(f"Open {folder / 'index.html'} in a browser.")
