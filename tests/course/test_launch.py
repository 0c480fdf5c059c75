import json
import subprocess
import sys

import nbformat
import pytest

from explorer.cli import main
from explorer.course import launch

SOURCES = {path.name: path.read_bytes() for path in [*launch.LESSONS, launch.INDEX, launch.PICTURE]}
FIRST, SECOND = list(SOURCES)[:2]


def copy(folder, *flags):
    return main(["notebooks", str(folder), "--no-show", *flags])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_whole_course_is_copied_into_a_new_folder(tmp_path, capsys):
    assert copy(tmp_path / "term 1" / "Übung") == 0
    assert contents(tmp_path / "term 1" / "Übung") == SOURCES
    assert f"Copied {len(SOURCES)}" in capsys.readouterr().out


def test_the_default_folder_is_in_the_working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["notebooks", "--no-show"]) == 0
    assert contents(tmp_path / "gegenbauer-course") == SOURCES


@pytest.mark.parametrize("flags", [(), ("--no-solutions",)])
def test_a_second_copy_restores_what_is_missing_and_touches_nothing_else(tmp_path, capsys, flags):
    copy(tmp_path, *flags)
    (tmp_path / FIRST).write_text("my work, and not even JSON")
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    (tmp_path / SECOND).unlink()
    capsys.readouterr()
    assert copy(tmp_path, *flags) == 0
    assert contents(tmp_path) == before
    said = capsys.readouterr()
    assert "Copied 1 " in said.out and f"Kept {len(SOURCES) - 1}" in said.out and not said.err


def test_a_name_in_another_case_counts_as_taken(tmp_path):
    (tmp_path / "readme.md").write_text("mine")
    copy(tmp_path)
    assert contents(tmp_path)["readme.md"] == b"mine"
    assert "README.md" not in contents(tmp_path)


def test_homework_lacks_the_solutions_and_nothing_else(tmp_path):
    assert copy(tmp_path, "--no-solutions") == 0
    assert contents(tmp_path).keys() == SOURCES.keys()
    for path in tmp_path.glob("*.ipynb"):
        nbformat.validate(nbformat.read(path, 4))
        text, whole = path.read_text(encoding="utf-8"), json.loads(SOURCES[path.name])["cells"]
        assert "Worked solution" not in text
        assert json.loads(text)["cells"] == [cell for cell in whole if not cell["source"][0].startswith("<details>")]


def test_homework_in_a_folder_that_holds_solutions_is_warned_of(tmp_path, capsys):
    copy(tmp_path)
    assert copy(tmp_path, "--no-solutions") == 0
    assert contents(tmp_path) == SOURCES
    assert f"solutions remain in {FIRST}" in capsys.readouterr().err


def test_a_lesson_for_colab_first_installs_the_package_and_opens_no_jupyterlab(tmp_path, capsys):
    assert main(["notebooks", str(tmp_path), "--colab", "git+https://example.edu/explorer.git@v1"]) == 0
    notebook = nbformat.read(tmp_path / FIRST, 4)
    nbformat.validate(notebook)
    line = "%pip install --quiet 'gegenbauer-explorer[colab] @ git+https://example.edu/explorer.git@v1'"
    assert next(cell.source for cell in notebook.cells if cell.cell_type == "code") == line
    assert copy(tmp_path / "other", "--colab", "explorer.whl") == 2
    assert "URL" in capsys.readouterr().err and not (tmp_path / "other").exists()


def test_a_file_is_refused_as_the_folder(tmp_path, capsys):
    (tmp_path / "course").write_text("mine")
    assert copy(tmp_path / "course") == 2
    assert "It is a file" in capsys.readouterr().err
    assert contents(tmp_path) == {"course": b"mine"}


def test_without_the_extra_the_course_is_copied_and_the_message_says_what_to_install(tmp_path):
    absent = "import sys; sys.modules.update(dict.fromkeys(['jupyterlab', 'IPython', 'nbformat']))"
    script = f"{absent}; from explorer.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", script, "notebooks", tmp_path], capture_output=True, text=True)
    assert done.returncode == 2
    assert "gegenbauer-explorer[notebooks]" in done.stderr and "Traceback" not in done.stderr
    assert contents(tmp_path) == SOURCES
