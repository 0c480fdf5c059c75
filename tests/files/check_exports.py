"""Exported files in the programs that they are for. `make exports` runs this, with pdflatex, pdftotext and Octave."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from explorer.cli import main
from explorer.files.matrices import matrix_bytes
from explorer.studies.matrix import MatrixChoice

ROOT = Path(__file__).parents[2]
CHOICES = [
    MatrixChoice(0, 0.0),
    MatrixChoice(2, 0.5, (0, 1), "right"),
    MatrixChoice(4, 0.0),
    MatrixChoice(7, -0.4, (-1e-30, 1e-30), "both", order=3, start="right"),
    MatrixChoice(12, 0.5),
    MatrixChoice(12, 20.0, (0, 1e5), order=2),
]
each_choice = pytest.mark.parametrize("choice", CHOICES, ids=lambda choice: f"n{choice.n}-alpha{choice.alpha}")


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def octave(folder, program):
    return run(folder, "octave-cli", "--no-init-file", "--quiet", "--eval", program)


@each_choice
def test_latex_needs_no_package_and_keeps_every_entry_on_the_page(choice, tmp_path):
    (tmp_path / "rule.tex").write_bytes(matrix_bytes(choice, "tex"))
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{rule}\end{document}")
    log = run(tmp_path, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex")
    assert "Overfull" not in log
    page = run(tmp_path, "pdftotext", "paper.pdf", "-").replace("−", "-")
    printed = set(re.findall(r"-?\d[\d.]*", page))
    assert {f"{entry + 0:.6g}".partition("e")[0] for entry in choice.matrix().flat} <= printed


@each_choice
def test_octave_reads_every_bit_of_a_matrix(choice, tmp_path):
    (tmp_path / "rule.mat").write_bytes(matrix_bytes(choice, "mat"))
    program = """S = load('rule.mat');
        assert(iscolumn(S.nodes) && ischar(S.readme) && ischar(S.ends) && isfloat(S.domain) && isfloat(S.n));
        printf('%.17g ', S.n, S.alpha, S.domain, S.nodes, S.matrix');"""
    expected = np.r_[choice.n, choice.alpha, choice.domain, choice.rule().nodes, choice.matrix().ravel()]
    assert list(map(float, octave(tmp_path, program).split())) == expected.tolist()


def test_the_manuals_program_integrates_in_octave(tmp_path):
    assert main(["matrix", "12", "0.5", "--out", str(tmp_path / "rule.mat")]) == 0
    program = re.search(r"```matlab\n(.*?)```", (ROOT / "docs/own-code.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    errors = octave(tmp_path, program + "printf('%g ', running - (f - exp(-1)), total - 2 * sinh(1));")
    assert np.array(errors.split(), float) == pytest.approx(np.zeros(14), abs=1e-13)


@pytest.mark.parametrize(
    ("problem", "difference"),
    [
        ("""equation = "u'' = -u"\nconditions = ["u(0) = 0", "u'(0) = 1"]""", "S.u - sin(S.x)"),
        ("""equation = "u'' = -lambda*u"\nconditions = ["u(0) = 0", "u(1) = 0"]""", "S.eigenvalues(1) - pi^2"),
    ],
)
def test_octave_reads_a_solution(problem, difference, tmp_path):
    (tmp_path / "problem.toml").write_text(f"format = 1\n{problem}\ndomain = [0, 1]\n")
    assert main(["solve", str(tmp_path / "problem.toml"), "--out", str(tmp_path / "answer.mat")]) == 0
    assert float(octave(tmp_path, f"S = load('answer.mat'); printf('%g', max(abs({difference})));")) < 1e-10
