import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy.io import loadmat

from explorer.cli import main
from explorer.files.gallery import example
from explorer.files.problems import write_problem
from explorer.studies.problem import Problem


@pytest.fixture
def run(tmp_path):
    def solve(problem, out=None):
        write_problem(tmp_path / "problem.toml", example(problem) if isinstance(problem, str) else problem)
        return main(["solve", str(tmp_path / "problem.toml"), *(["--out", str(tmp_path / out)] if out else [])])

    return solve


def read(path):
    return path.read_text().partition("\n")[0].split(","), np.loadtxt(path, delimiter=",", skiprows=1).T


def test_csv_runs_from_end_to_end_at_full_precision(run, tmp_path):
    assert run("kaps", "u.csv") == 0
    header, (t, *rows) = read(tmp_path / "u.csv")
    assert header == ["t", "u", "v"]
    assert (t[0], t[-1]) == (0, 1)
    assert (np.diff(t) > 0).all()
    assert np.array_equal(rows, example("kaps").solve()(t))
    assert np.abs(rows - np.exp(np.outer([-2, -1], t))).max() < 1e-12


@pytest.mark.parametrize(
    ("problem", "x", "truth"),
    [
        (
            Problem("1e-6*u'' = -u'", "u(0) = 1, u(1) = 0", (0, 1)),
            np.linspace(0, 2e-5, 999),
            lambda x: np.exp(-1e6 * x),
        ),
        (Problem("u'' = -u", "u(0) = 1, u'(0) = 0", (0, 1000), tol=1e-9), np.linspace(0, 1000, 99_999), np.cos),
    ],
)
def test_csv_shows_layers_and_oscillations(run, tmp_path, problem, x, truth):
    assert run(problem, "u.csv") == 0
    assert np.abs(np.interp(x, *read(tmp_path / "u.csv")[1]) - truth(x)).max() < 0.01


def test_eigenvalues_are_printed_and_head_their_columns(run, tmp_path, capsys):
    assert run("string", "modes.csv") == 0
    header, (x, *modes) = read(tmp_path / "modes.csv")
    values = [name.partition(" = ")[2].rstrip(")") for name in header[1:]]
    assert np.allclose(np.array(values, float), np.arange(1, 7) ** 2, rtol=1e-12, atol=0)
    assert np.abs(modes - np.sin(np.outer(np.arange(1, 7), x))).max() < 1e-9
    assert set(values) <= set(capsys.readouterr().out.split())


def test_complex_eigenfunctions_take_two_columns(run, tmp_path):
    assert run("ring-flow", "modes.csv") == 0
    header, columns = read(tmp_path / "modes.csv")
    assert [name.split(" (")[0] for name in header[:4]] == ["x", "u_1", "Re u_2", "Im u_2"]
    assert np.allclose(np.hypot(columns[2], columns[3]), 1)


@pytest.mark.parametrize(("out", "load"), [("u.npz", np.load), ("u.mat", partial(loadmat, squeeze_me=True))])
def test_arrays_go_by_the_problems_own_names(run, tmp_path, out, load):
    assert run(Problem("file' = file", "file(0) = 1", (0, 1), variable="r"), out) == 0
    arrays = dict(load(tmp_path / out))
    assert np.abs(arrays["file"] - np.exp(arrays["r"])).max() < 1e-13
    assert 0 < arrays["error_estimate"] < 1e-12
    assert run("string", out) == 0
    arrays = dict(load(tmp_path / out))
    assert np.abs(arrays["u"] - np.sin(np.outer(arrays["x"], np.sqrt(arrays["eigenvalues"])))).max() < 1e-9


def test_summary_and_plot(run, tmp_path, capsys):
    problem = Problem("u' = u", "u(0) = 1", (0, 1), title="\x1b[2J$\\oops$ Growth", exact="exp(x)")
    assert run(problem) == 0
    printed = capsys.readouterr().out
    assert "2.71828182846" in printed
    assert "\x1b" not in printed
    assert run(problem, "u.svg") == 0
    assert "Error against the exact solution" in (tmp_path / "u.svg").read_text()


@pytest.mark.parametrize(
    ("out", "status", "reason"), [("u.csv", 1, "solution"), ("u.txt", 2, ".csv"), ("no/u.csv", 2, "folder")]
)
def test_a_failure_leaves_the_old_output(run, tmp_path, capsys, out, status, reason):
    (tmp_path / "u.csv").write_text("old")
    assert run(Problem("u'' + u = 0", "u(0) = 0, u(pi) = 1", (0, "pi")), out) == status
    assert reason in capsys.readouterr().err
    assert (tmp_path / "u.csv").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["problem.toml", "u.csv"]


def test_the_problem_file_is_never_overwritten(run, tmp_path, capsys):
    (tmp_path / "alias.csv").symlink_to(tmp_path / "problem.toml")
    assert run("poisson", "alias.csv") == 2
    assert "problem file itself" in capsys.readouterr().err
    assert (tmp_path / "problem.toml").read_text().startswith("format = 1")


def test_csv_loads_no_plotting_library(tmp_path):
    write_problem(tmp_path / "p.toml", example("poisson"))
    script = """
import sys
from explorer.cli import main
assert main(["solve", "p.toml", "--out", "u.csv"]) == 0
assert not {"panel", "holoviews", "bokeh", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
