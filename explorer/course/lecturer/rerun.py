"""The process that runs one handed-in notebook: `python -m … NOTEBOOK TRANSCRIPT SECONDS`.

Saved outputs count for nothing. The transcript is rewritten at each step, since the process may be killed at any.
"""

import faulthandler
import json
import re
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from explorer.core import limits
from explorer.files.output import write_whole

_GRACE = 10  # seconds past the limit, after which a process that has lost its parent ends itself
# A notebook from Colab begins by installing the package, which must not change the lecturer's environment.
_INSTALLATION = re.compile(r"^([ \t]*)[%!]\s*(?:\S+ -m |uv )?(?:pip3?|conda|mamba)\b.*", re.MULTILINE)


@dataclass
class Transcript:
    set_out: list[str] = field(default_factory=list)  # the exercises whose checks stand in the notebook
    statuses: dict[str, str] = field(default_factory=dict)  # from the last check of each
    cell: int = 0  # the one reached, counting text cells too
    fault: str = ""  # the first
    finished: bool = False

    @classmethod
    def read(cls, path: Path) -> "Transcript":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()

    def write(self, path: Path) -> None:
        write_whole(path, json.dumps(asdict(self)).encode())


def _limit_memory() -> None:
    with suppress(ImportError, ValueError):  # Windows and macOS do not offer this
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (limits.MARKING_BYTES, limits.MARKING_BYTES))


def _code_cells(notebook: Path) -> dict[int, str]:
    import nbformat

    cells = nbformat.reads(notebook.read_text(encoding="utf-8-sig"), 4).cells
    return {k: _INSTALLATION.sub(r"\1pass", cell.source) for k, cell in enumerate(cells, 1) if cell.cell_type == "code"}


def _shell() -> Any:
    """IPython with nothing to show: no cell's value is drawn, and `%matplotlib inline` needs no window."""
    from IPython.core.interactiveshell import InteractiveShell

    class Unattended(InteractiveShell):
        def enable_gui(self, gui: str | None = None) -> None:
            pass

    return Unattended.instance(ast_node_interactivity="none")


def rerun(notebook: Path, record: Path) -> None:
    from explorer.course.checking import LISTENERS, Grade

    def heard(grade: Grade) -> None:
        transcript.statuses[grade.exercise] = grade.status
        transcript.write(record)

    transcript, shell = Transcript(), _shell()
    LISTENERS.append(heard)
    try:
        cells = _code_cells(notebook)
    except Exception as error:
        cells, transcript.fault = {}, f"It cannot be read as a notebook. {error}"
    transcript.set_out = re.findall(r"""check\(\s*["']([\d.]+)["']""", "\n".join(cells.values()))
    for transcript.cell, source in cells.items():
        transcript.write(record)
        result = shell.run_cell(source, store_history=False)
        if not result.success and not transcript.fault:
            raised = result.error_before_exec or result.error_in_exec
            transcript.fault = f"Cell {transcript.cell} raised {type(raised).__name__}: {raised}"
    transcript.finished = True
    transcript.write(record)


if __name__ == "__main__":
    faulthandler.dump_traceback_later(float(sys.argv[3]) + _GRACE, exit=True)
    _limit_memory()
    rerun(Path(sys.argv[1]), Path(sys.argv[2]))
