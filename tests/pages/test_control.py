import numpy as np
import pytest
from scipy.io import loadmat

import explorer
from explorer.cli import main
from explorer.core import InputError, SolveError
from explorer.files.gallery import example
from explorer.files.problems import problem_bytes
from explorer.pages import Control, Solve
from explorer.pages.frame import links
from tests.browsing import until


def test_every_example_survives_its_file_and_its_link():
    page = Control()
    assert len(page.param.example.settings) >= 11
    for name in page.param.example.settings:
        page.example = name
        assert page.problem == example(name)
        assert Control(**links.read(links.parse(links.write(page))).values).state == page.state
        other = Control()
        other.upload = problem_bytes(page.problem)
        assert other.state == page.state


def test_ones_own_problem_gets_sliders_outputs_and_a_snippet():
    own = {"cost": "int(y'^2/2 - lambda*y, x, 0, 1)", "conditions": ["y(0) = y(1) = 0", "y <= 0.1"], "domain": (0, 1)}
    page = Control(**own, outputs="y'(0)")
    assert (page.parameters, page.control, page.title) == ({"lambda": 1}, "", "")
    assert page.result.outputs[0].value == pytest.approx(np.sqrt(0.2))
    exec(page.result.program(), names := {})
    assert names["solution"].cost == page.result.solution.cost


def test_a_new_name_can_be_made_a_control_and_mistakes_stand_beside_their_field():
    page = Control(example="regulator")
    page.param.update(equation="x' = u + w", cost="int(x^2 + u^2 + w^2, t, 0, 3)")
    assert set(page.parameters) == {"w"}
    page.control = "u, w"
    assert page.parameters == {} and page.result.solution.cost == pytest.approx(np.tanh(3 * 2**0.5) / 2**0.5)
    for field, text in ("control", "u, w, z"), ("cost", ""), ("cost", "u^2"), ("conditions", "x(0) = 1, u <"):
        with pytest.raises(InputError) as raised:
            _ = Control(**vars(page.state) | {field: text}).result
        assert raised.value.argument == field
    with pytest.raises(SolveError, match="infeasible"):
        _ = Control(example="least-fuel", parameters={"d": 3}).result


def test_the_plots_show_bounds_arcs_and_why_alpha_is_one_half():
    plots = Control(example="moon-lander").runner.current().plots
    *_, names = layers = plots["controls"].layers
    assert sorted(layer.y[0] for layer in layers if layer.label == "bound") == [0, 3] and names.texts == ["bang"] * 2
    assert plots["hamiltonian"].title.startswith("Hamiltonian: constant")
    errors = Control(example="regulator").result.convergence
    assert errors[0.5][5] < 1e-2 * min(errors[alpha][5] for alpha in (0, 1, 2))


def test_a_table_reaches_the_worker_and_the_solve_page_opens_the_file():
    own = {"cost": "int((u - f(t))^2 + u^2, t, 0, 1)", "equation": "x' = u", "conditions": "x(0) = 0"}
    page, other = Control(**own, tables="f: linear\n0 0\n0.5 1\n1 1"), Solve()
    other.upload = problem_bytes(page.problem)
    assert other.result.solution.cost == pytest.approx(1 / 3) and "cost" in other.controls()
    assert "cost" not in Solve().controls()
    exec(other.result.program(), {})


def test_the_command_and_explorer_plot(tmp_path, capsys):
    (file := tmp_path / "lander.toml").write_bytes(problem_bytes(example("moon-lander")))
    assert not main(["solve", str(file), "--out", str(tmp_path / "lander.mat")])
    assert "local minimum of the cost is 8.24621125123" in capsys.readouterr().out
    saved = loadmat(tmp_path / "lander.mat", squeeze_me=True)
    assert saved["switches"] == pytest.approx((2 * np.sqrt(17) - 4) / 3) and np.abs(saved["hamiltonian"]).max() < 1e-12
    assert saved["lambda_v"].shape == saved["t"].shape
    assert len(explorer.plot(Control().result.solution)) == 3


def test_in_the_browser(visit):
    visitor = visit("page=control")
    visitor.see("local minimum of 4.4444444444")
    visitor.type("conditions", "x(0) = x(1) = 0\nx'(0) = 1\nx'(1) = -1\nx <= 1/9")
    visitor.see("switches at t = 0.333333 and 0.666667")
    until(lambda: visitor.plotted("controls", "u"), lambda curve: curve and min(curve["y"]) == pytest.approx(-6))
