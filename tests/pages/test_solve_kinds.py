"""A kind of result that the page, the command and the exports have never seen needs only its registration."""

import importlib
import io
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

import explorer.pages
from explorer.cli import main
from explorer.files.problems import problem_bytes
from explorer.pages.frame import fields
from explorer.plots.charts import Chart, Line, Surface
from explorer.plots.solve.drawing import Dial, Drawing
from explorer.studies import solve
from explorer.studies.problem import Problem

X = np.linspace(0, 1, 5)
PROBLEM = Problem("wave' = wave", "wave(0) = 1", (0, 1))


@dataclass(frozen=True, eq=False)
class Product(solve.Result):
    """u(x) u(t)."""

    name = "product"

    z: np.ndarray

    @classmethod
    def takes(cls, problem):
        return problem.system().unknowns == ("wave",)

    @classmethod
    def of(cls, problem):
        return cls(problem, np.outer(*[problem.solve()(X)] * 2))

    def answer(self):
        return f"It ends at {self.z[-1, -1]:.3f}."

    def summary(self):
        return [self.answer()]

    def excerpt(self, *, saved):
        return {}

    def tables(self):
        return {"Last row": lambda: [("x", X), ("z", 1j * self.z[-1])]}

    def arrays(self):
        return {"z": self.z}

    def snippet(self):
        return self.problem.call().source


def plots(result, share, label):
    cut = Chart("Cut", "x", label, [Line(X, result.z[round(4 * share)])])
    return {"cut": cut, "surface": Surface("Product", "x", "t", label, X, X, result.z)}


DIALS = (
    Dial("share", 1.0, "Time", "Where to cut.", plays=True),
    Dial("label", "z", "Label", "Of the axis.", options={"Plain": "z", "Long": "height"}),
)


@pytest.fixture
def registered(monkeypatch):
    drawing = Drawing(plots, DIALS, lambda result, plot, x, y: {"share": x})
    monkeypatch.setitem(sys.modules, "explorer.plots.solve.product", SimpleNamespace(DRAWING=drawing))
    monkeypatch.setattr(solve, "RESULTS", [Product, *solve.RESULTS])


def test_on_the_page(registered, monkeypatch):
    monkeypatch.setattr(explorer.pages, "solve", importlib.import_module("explorer.pages.solve"))
    for name in [name for name in sys.modules if name.startswith("explorer.pages.solve")]:
        monkeypatch.delitem(sys.modules, name)
    page = importlib.import_module("explorer.pages.solve").Solve()
    assert "share" not in page.controls()
    page.upload = problem_bytes(PROBLEM)
    assert {"share", "label", "guess", "count", "mode"} & set(page.controls()) == {"share", "label"}
    assert isinstance(page.param.share, fields.Playhead)
    assert page.runner.current().answer == "It ends at 7.389."

    result = page.result
    page.clicked("cut", 0, 0)
    assert page.runner.current().plots["cut"].layers[0].y == pytest.approx(np.exp(X))
    assert page.result is result
    files = page.downloads(result, page.state)
    assert files["Last row CSV"].content().startswith(b"x,Re z,Im z\n0.0,0.0,2.718281828")
    assert np.array_equal(np.load(io.BytesIO(files["NPZ"].content()))["z"], result.z)


def test_in_the_command(registered, tmp_path, capsys):
    (tmp_path / "p.toml").write_bytes(problem_bytes(PROBLEM))
    assert main(["solve", str(tmp_path / "p.toml"), "--out", str(tmp_path / "p.svg")]) == 0
    assert "It ends at 7.389." in capsys.readouterr().out
    assert "Product" in (tmp_path / "p.svg").read_text()
