import csv
import json

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from explorer.cli import main
from tests.browsing import until

START = "%matplotlib inline\n%pip install no-such-package\nfrom explorer.course import check"
RIGHT, WRONG = 'check("1.1", 70)', 'check("1.1", 7)'
FUNCTION = """
def lebesgue(x, t):
    from explorer.core import custom_rule
    return abs(custom_rule(x).interpolation_matrix(t)).sum(axis=1).max()
check("1.3", lebesgue)
"""


def hand_in(path, *sources):
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = [new_code_cell(source) if isinstance(source, str) else source for source in (START, *sources)]
    nbformat.write(new_notebook(cells=[new_markdown_cell("Homework"), *cells]), path)


def marked(folder, *flags):
    assert main(["mark", str(folder), *flags]) == 0
    with (folder / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row.pop("notebook"): row for row in csv.DictReader(file)}


def test_each_notebook_gets_its_own_row_whatever_the_others_do(tmp_path, capsys):
    boast = new_code_cell(WRONG, outputs=[new_output("stream", text="Exercise 1.1: Right.")])
    hand_in(tmp_path / "Müller, Zoë" / "1.ipynb", WRONG, "1 / 0", "input()", RIGHT, FUNCTION, 'check("1.4", ...)')
    hand_in(tmp_path / "=1+1.ipynb", boast, "open('litter', 'w').close()", 'check("4.3", "worse")')
    hand_in(tmp_path / "007.ipynb", RIGHT, "import os; os._exit(3)", FUNCTION)
    hand_in(tmp_path / ".ipynb_checkpoints" / "007-checkpoint.ipynb")
    (tmp_path / "cut.ipynb").write_text(json.dumps({"cells": []})[:-2])
    before = set(tmp_path.rglob("*"))

    rows = marked(tmp_path)
    assert set(rows) == {"Müller, Zoë/1.ipynb", "'=1+1.ipynb", "007.ipynb", "cut.ipynb"}
    assert set(tmp_path.rglob("*")) - before == {tmp_path / "marks.csv"}
    assert "students' code" in capsys.readouterr().out

    good, boastful, crashed = rows["Müller, Zoë/1.ipynb"], rows["'=1+1.ipynb"], rows["007.ipynb"]
    assert [good[f"exercise 1.{k}"] for k in range(1, 5)] == ["right", "not checked", "right", "unattempted"]
    assert (good["right"], good["out of"], good["exercise 4.3"]) == ("2", "4", "")
    assert good["note"] == "Cell 4 raised ZeroDivisionError: division by zero"
    assert (boastful["exercise 1.1"], boastful["exercise 4.3"], boastful["note"]) == ("wrong", "right", "")
    assert (crashed["exercise 1.1"], crashed["exercise 1.3"]) == ("right", "not checked")
    assert crashed["note"] == "Python stopped with status 3 in cell 4."
    assert "cannot be read" in rows["cut.ipynb"]["note"]


def test_an_endless_notebook_is_ended_with_what_it_started(tmp_path):
    note = tmp_path / "child"
    child = f"import subprocess; open({str(note)!r}, 'w').write(str(subprocess.Popen(['sleep', '600']).pid))"
    hand_in(tmp_path / "endless.ipynb", RIGHT, child, "import time\nwhile True: time.sleep(1); print('x')")
    (row,) = marked(tmp_path, "--seconds", "12").values()
    assert (row["exercise 1.1"], row["note"]) == ("right", "The limit of 12 s ran out in cell 5.")

    def running():
        return [
            p
            for p in psutil.process_iter(["status"])
            if p.pid == int(note.read_text()) and p.info["status"] != "zombie"
        ]

    until(running, lambda found: not found)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("work/a.ipynb", "not a folder"),
        ("empty", "no .ipynb file"),
        ("work --seconds 0", "seconds must be"),
        ("work --out marks.xlsx", "must end in"),
        ("work --out absent/marks.csv", "missing or read-only"),
    ],
)
def test_bad_arguments_are_refused_before_anything_runs(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    hand_in(tmp_path / "work" / "a.ipynb")
    (tmp_path / "empty").mkdir()
    assert main(["mark", *arguments.split()]) == 2
    said = capsys.readouterr()
    assert cause in said.err and not said.out
