"""Problems in two variables on the Solve page, in its files and in the command."""

import io
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from scipy.io import loadmat

import explorer
from explorer.cli import main
from explorer.core.progress import Cancelled, observing
from explorer.files.gallery import example
from explorer.files.problems import write_problem
from explorer.pages import Solve
from explorer.pages.frame import links
from explorer.pages.frame.view.player import reel
from explorer.plots import static
from explorer.plots.solve import all_plots
from explorer.studies.problem import Problem
from explorer.studies.solve import study
from tests.browsing import until

HEAT = {
    "equation": "u_t = u_xx",
    "conditions": ["u(x, 0) = sin(x)", "u(0, t) = 0", "u(pi, t) = 0"],
    "domain": {"x": (0, "pi"), "t": (0, 2)},
}


def heat(x, t):
    return np.exp(-t) * np.sin(x)


def series(chart, label):
    return next(layer for layer in chart.layers if layer.label == label)


@pytest.fixture(scope="module")
def page():
    return Solve(**HEAT, exact="exp(-t)*sin(x)")


def test_every_picture_of_a_run_shows_the_solution(page):
    plots = page.runner.current().plots
    for shown in plots["map"].layers[0], plots["surface"]:
        assert shown.z == pytest.approx(heat(shown.x, shown.y[:, None]), abs=1e-10)
    now, history = series(plots["snapshot"], "u"), series(plots["history"], "u")
    assert now.y == pytest.approx(heat(now.x, 1), abs=1e-10)
    assert history.y == pytest.approx(heat(0.4 * np.pi, history.x), abs=1e-10)
    assert np.nanmax(plots["error"].layers[0].z) < 1e-10
    steps = series(plots["mesh"], "time steps").y
    assert set(steps[~np.isnan(steps)]) == set(page.result.solution.cells["t"].ravel())


def test_the_error_against_n_is_that_of_a_solve_with_that_n_and_alpha():
    problem = Problem(**HEAT, alpha=1.5)
    curve = series(all_plots(study(problem))["convergence"], "α = 1.5")
    x, t = np.linspace(0, np.pi, 201), np.linspace(0, 2, 201)
    error = np.abs(replace(problem, n=4).solve().grid(x, t) - heat(x[:, None], t)).max()
    assert (curve.x[0], curve.y[0]) == (4, pytest.approx(error, rel=0.1))
    assert curve.y[-1] < 1e-10


def test_a_click_moves_the_moment_and_the_place_without_solving_again():
    page = Solve(**HEAT)
    result = page.result
    page.clicked("map", np.pi / 4, 0.5)
    plots = page.runner.current().plots
    assert (plots["snapshot"].title, plots["history"].title) == ("At t = 0.5", "At x = 0.7854")
    assert page.result is result
    assert Solve(**links.read(links.parse(links.write(page))).values).state == page.state


def test_play_keeps_the_axes_still_and_sends_no_map(page):
    films = {film["plot"]: film for film in reel(page, "moment", page.runner.current())["films"]}
    assert films["snapshot"]["titles"][::100] == ["At t = 0", "At t = 1", "At t = 2"]
    assert [list(layer["columns"]) for layer in films["map"]["layers"]] == [["y"]]
    assert len({all_plots(page.result, {"moment": share})["snapshot"].limits for share in (0, 1)}) == 1


def test_time_runs_upward_and_files_keep_the_order_of_the_arguments():
    turned = Problem("u_t = u_xx", ["u(0, x) = sin(x)", "u(t, 0) = 0", "u(t, pi) = 0"], {"t": (0, 2), "x": (0, "pi")})
    result = study(turned)
    chart, arrays, columns = all_plots(result)["map"], result.arrays(), dict(result.tables()["Solution"]())
    assert (chart.title, chart.xlabel, chart.ylabel, list(columns)) == ("u(t, x)", "x", "t", ["t", "x", "u"])
    assert arrays["u"] == pytest.approx(heat(arrays["x"], arrays["t"][:, None]), abs=1e-10)
    assert columns["u"] == pytest.approx(heat(columns["x"], columns["t"]), abs=1e-10)


def test_a_complex_solution_shows_its_modulus_and_both_parts():
    result = study(Problem("i*psi_t = -psi_xx", ["psi(x, 0) = exp(i*x)", "periodic"], {"x": (0, "2*pi"), "t": (0, 2)}))
    plots = all_plots(result)
    assert [plots[name].title for name in ("map", "map-2")] == ["|ψ(x, t)|", "Re ψ(x, t)"]
    imaginary = series(plots["snapshot"], "Im ψ")
    assert imaginary.y == pytest.approx(np.sin(imaginary.x - 1), abs=1e-9)


def test_lambda_in_a_run_is_a_parameter_even_if_zero_solves_it():
    zero = ["u(x, 0) = 0", "periodic"]
    assert Solve(**HEAT | {"equation": "u_t = u_xx + lambda*u", "conditions": zero}).parameters == {"lambda": 1}


def test_rough_data_are_named_and_a_thin_layer_is_drawn():
    result = study(example("quenched-plate"))
    assert "That holds from t = " in result.answer()
    early = series(all_plots(result, {"moment": 1e-6})["snapshot"], "T")  # the cold has gone 0.03 mm
    assert np.count_nonzero((early.y < 849.9) & (early.x > 0.0199)) > 10


def test_a_solve_and_the_higher_degrees_tell_their_progress_and_can_be_cancelled():
    shares = []

    def stop_halfway(fraction, _):
        shares.extend([fraction] if fraction is not None else [])
        if fraction and fraction > 0.4:
            raise Cancelled

    problem = replace(example("burgers"), parameters={"nu": 0.03}, tol=1e-5)
    with observing(stop_halfway), pytest.raises(Cancelled):
        study(problem)
    assert shares == sorted(shares)
    result = study(problem)
    quick = all_plots(result)["convergence"]
    with observing(stop_halfway), pytest.raises(Cancelled):
        all_plots(result, {"degrees": "all"})
    thorough = all_plots(result, {"degrees": "all"})["convergence"]
    assert (bool(quick.hint), thorough.hint) == (True, "")
    assert series(thorough, "α = 0.5").y[-1] < 1e-4


def test_outputs_follow_the_map_and_the_snapshot():
    plots = Solve(**HEAT, outputs="u(pi/2, 1)\nint(u, x, 0, pi)").runner.current().plots
    assert list(plots)[:4] == ["map", "snapshot", "outputs", "output-1"]
    assert float(plots["outputs"].rows[0][1]) == pytest.approx(np.exp(-1), abs=1e-9)
    heat_left = plots["output-1"].layers[0]
    assert heat_left.y == pytest.approx(2 * np.exp(-heat_left.x), abs=1e-9)


def test_the_snippet_gives_the_pages_solution(page):
    names = {}
    exec(page.snippet(page.result, page.state), names)
    assert names["solution"](1, 1) == page.result.solution(1, 1)


def test_the_command_writes_numbers_and_an_animation(tmp_path, capsys):
    write_problem(file := tmp_path / "heat.toml", Problem(**HEAT))
    assert main(["solve", str(file)]) == 0
    assert "0.13533528" in capsys.readouterr().out
    for suffix in "csv", "mat", "gif":
        assert main(["solve", str(file), "--out", str(tmp_path / f"u.{suffix}")]) == 0
    x, t, u = np.loadtxt(tmp_path / "u.csv", delimiter=",", skiprows=1).T
    assert u == pytest.approx(heat(x, t), abs=1e-10)
    saved = loadmat(tmp_path / "u.mat")
    assert saved["u"] == pytest.approx(heat(saved["x"], saved["t"].T), abs=1e-10)

    def top_of_the_curve(frame):
        film.seek(frame)
        red, _, blue = np.asarray(film.convert("RGB"), int).transpose(2, 0, 1)
        return np.nonzero(blue > red + 100)[0].min()

    film = Image.open(io.BytesIO((tmp_path / "u.gif").read_bytes()))
    first, middle, last = map(top_of_the_curve, (0, 50, film.n_frames - 1))
    assert (middle - first) / (last - first) == pytest.approx((1 - np.exp(-1)) / (1 - np.exp(-2)), abs=0.02)


def test_a_terminal_sees_the_progress_of_a_long_solve(tmp_path, capsys, monkeypatch):
    write_problem(tmp_path / "p.toml", Problem(**HEAT | {"domain": "x = 0, pi; t = 0, 10"}))
    monkeypatch.setattr("explorer.commands.solve_file.time", SimpleNamespace(monotonic=count().__next__))
    for terminal in False, True:
        monkeypatch.setattr("sys.stderr.isatty", lambda terminal=terminal: terminal)
        assert main(["solve", str(tmp_path / "p.toml")]) == 0
        assert ("%. Ctrl-C stops it.\r" in capsys.readouterr().err) == terminal


def test_only_a_run_in_time_is_animated(page, tmp_path, capsys):
    write_problem(tmp_path / "p.toml", example("poisson"))
    assert main(["solve", str(tmp_path / "p.toml"), "--out", str(tmp_path / "u.gif")]) == 2
    assert "Only a time-dependent PDE can be animated" in capsys.readouterr().err
    other = Solve()
    assert "Animation GIF" in page.downloads(page.result, page.state)
    assert "Animation GIF" not in other.downloads(other.result, other.state)


SADDLE = {
    "equation": "u_xx + u_yy = 0",
    "conditions": "u = x^2 - y^2 on boundary",
    "domain": {"x": (0, 2), "y": (0, 1)},
}


def test_contours_lie_at_round_levels_and_hover_keeps_the_values():
    chart = Solve(**SADDLE).runner.current().plots["map"]
    colors, lines = chart.layers[:2]
    assert colors.z == pytest.approx(colors.x**2 - colors.y[:, None] ** 2, abs=1e-10)
    assert (chart.aspect, colors.band) == (2, 0.5)
    assert np.abs(colors.painted - colors.z).max() <= 0.25 + 1e-9
    assert np.unique((lines.x**2 - lines.y**2).round(3)[np.isfinite(lines.x)]).tolist() == [k / 2 for k in range(-1, 8)]


@pytest.mark.parametrize(
    ("angle", "title", "line"),
    [
        (0, "(0, 0.25) to (2, 0.25)", lambda x: x**2 - 1 / 16),
        (45, "(0.5, 0) to (2, 0.75)", lambda x: x**2 - (x / 2 - 0.25) ** 2),
        (90, "(1, 0) to (1, 1)", lambda y: 1 - y**2),
        (135, "(0, 0.75) to (1.5, 0)", lambda x: x**2 - (0.75 - x / 2) ** 2),
    ],
)
def test_the_cut_goes_through_the_click_at_the_angle(angle, title, line):
    page = Solve(**SADDLE, angle=angle)
    page.runner.current()
    page.clicked("map", 1.001, 0.251)
    chart = page.runner.current().plots["cut"]
    assert (chart.title, list(chart.legend)) == (f"The cut from {title}", ["u", "u(1, 0.25) = 0.93750000000"])
    assert series(chart, "u").y == pytest.approx(line(series(chart, "u").x), abs=1e-10)


def test_a_cut_that_only_touches_a_corner_is_a_point():
    chart = Solve(**SADDLE, across=1, up=1, angle=135).runner.current().plots["cut"]
    assert series(chart, "u").y == pytest.approx([3])


def test_the_corners_where_data_jump_are_named():
    assert "of (0, 1) and (1, 1), since" in study(replace(example("hot-lid"), tol=1e-4)).answer()


def test_modes_have_their_nodal_lines_and_a_click_picks_one():
    page = Solve(example="square-drum", parameters={"a": 1.3}, count=14, mode=2)
    outcome, result = page.runner.current(), page.result
    assert result.errors.max() < 1e-8
    _, lines, _, captions = outcome.plots["modes-1"].layers
    assert (len(captions.texts), captions.texts[0]) == (12, f"1: {np.pi**2 * (1 + 1.3**-2):.4g}")
    first, second = (lines.x[(np.abs(lines.x - captions.x[k]) < 40) & (lines.y > captions.y[k] - 90)] for k in (0, 1))
    assert (first.size, np.unique(second.round(3)).tolist()) == (0, [captions.x[1]])
    page.clicked("modes-1", captions.x[6], captions.y[6] - 40)
    assert page.runner.current().plots["map"].title == "u(x, y) of mode 7"
    page.mode = 13
    captions = page.runner.current().plots["modes-2"].layers[-1]
    page.clicked("modes-2", captions.x[1], captions.y[1] - 40)
    assert page.mode == 14

    arrays, columns = result.arrays(), result.tables()["Eigenfunctions"]()
    shape = np.outer(np.sin(2 * np.pi * arrays["x"] / 1.3), np.sin(np.pi * arrays["y"]))
    assert np.abs(arrays["u"][..., 1]) / np.abs(arrays["u"][..., 1]).max() == pytest.approx(np.abs(shape), abs=1e-8)
    assert np.array_equal(columns[3][1], arrays["u"][..., 1].T.ravel())
    assert b"<svg" in static.image_bytes([outcome.plots["modes-1"], outcome.plots["map"]], "svg")
    assert len(explorer.plot(result.spectrum)) == 6


def test_in_the_browser(visit):
    visitor = visit("page=solve&moment=0.9")
    visitor.page.evaluate("""() => {
        const context = CanvasRenderingContext2D.prototype, fill = context.fillText
        window.painted = []
        context.fillText = function (text, ...rest) { painted.push(text); fill.call(this, text, ...rest) }
    }""")
    visitor.type("equation", "y'' = sin(t) - y")
    visitor.type("conditions", "y(-1) = 1, y(1) = 0")
    visitor.page.wait_for_function("['t', 'y', 'y′'].every(label => painted.includes(label))")

    visitor.type("equation", HEAT["equation"])
    visitor.type("conditions", "\n".join(HEAT["conditions"]))
    visitor.type("domain", "x = 0, pi; t = 0, 2")
    visitor.see("At t = 1.8")
    visitor.press("Play")
    until(lambda: max(visitor.plotted("snapshot", "u")["y"]) < 0.14)
    until(lambda: visitor.address()["moment"] == "1")

    visitor.choose("example", "The modes of a drum")
    until(lambda: visitor.plotted("modes-1", "pixel up"))
    visitor.click("modes-1", 130, 40)
    visitor.see("u(x, y) of mode 5")
