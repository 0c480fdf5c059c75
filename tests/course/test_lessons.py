import re
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context

import nbformat
import pytest

from explorer.course.exercises import EXERCISES, lesson_of
from explorer.course.feedback import Question
from explorer.course.launch import INDEX, LESSONS
from explorer.pages.frame import links
from tests.course.mistakes import MISTAKES
from tests.course.running import run_lesson, unsupported

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def kernel():
    # IPython 7, which Colab has, adds a folder whose own `tests` would hide ours from the new process.
    sys.path[:] = [folder for folder in sys.path if "IPython" not in folder]
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        yield process


@each_lesson
def test_a_lesson_runs_shows_what_it_claims_and_judges_its_solutions_and_mistakes(lesson, kernel):
    report = kernel.submit(run_lesson, lesson, MISTAKES).result()
    assert report.faults == []
    assert report.solved == [name for name in EXERCISES if lesson_of(name) == int(lesson.name[:2])]


def test_a_claim_needs_the_very_number():
    assert unsupported("**1.5**, **−2e-3**, **1.52** and **bold words**", "-2e-3 and 1.52") == ["1.5"]


def test_every_code_exercise_is_tried_with_typical_mistakes():
    assert list(MISTAKES) == [name for name, judge in EXERCISES.items() if not isinstance(judge, Question)]


@each_lesson
def test_a_lesson_is_a_valid_notebook_without_outputs(lesson):
    notebook = nbformat.read(lesson, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@each_lesson
def test_a_lesson_opens_with_a_question_and_has_three_exercises_with_checks_and_folded_solutions(lesson):
    cells, number = nbformat.read(lesson, 4).cells, int(lesson.name[:2])
    assert re.match(rf"# {number}\. .*\n\n\*\*.*\?\*\*\n", cells[0].source)
    exercises = re.findall(r"^### Exercise ([\d.]+):", "\n".join(cell.source for cell in cells), re.MULTILINE)
    assert exercises == [f"{number}.{k + 1}" for k in range(max(3, len(exercises)))]
    assert exercises == [name for name in EXERCISES if lesson_of(name) == number]
    solutions = [cell.source for cell in cells if "solution" in cell.metadata.get("tags", ())]
    folded = r"<details>\n<summary><b>Worked solution ([\d.]+)</b></summary>\n.*</details>"
    assert [re.fullmatch(folded, source, re.DOTALL)[1] for source in solutions] == exercises


def test_each_lesson_leads_to_the_next_and_the_main_track_can_skip_the_optional_ones():
    cells = {lesson.name: nbformat.read(lesson, 4).cells for lesson in LESSONS}
    onward = {name: re.findall(r"\]\((.*?)\)", cells[name][-1].source) for name in cells}
    main = [name for name in cells if "*Optional:" not in cells[name][0].source]
    assert [name for name, following in pairwise(cells) if following not in onward[name]] == []
    assert [onward[name][0] for name in main[:-1]] == main[1:]
    assert {target for targets in onward.values() for target in targets} <= set(cells)


def test_the_index_lists_every_lesson_with_a_link_that_opens():
    rows = re.findall(r"\]\((\S+\.ipynb)\).*\]\(http://localhost:5006/(\?\S+)\)", INDEX.read_text(encoding="utf-8"))
    assert sorted(name for name, _ in rows) == [lesson.name for lesson in LESSONS]
    assert [notice for _, query in rows for notice in links.read(links.parse(query)).notices] == []
