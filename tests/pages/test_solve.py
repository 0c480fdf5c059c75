import numpy as np
import pytest

from explorer.core import InputError, limits
from explorer.files.gallery import example
from explorer.files.problems import parse_problem, problem_bytes
from explorer.pages import Solve
from explorer.pages.frame import fields, links
from explorer.pages.solve.editing import span
from explorer.plots.charts import Chart
from explorer.plots.interactive import structure
from explorer.studies.problem import Problem
from tests.browsing import until

FULL = Problem(
    ["p' - k*q", "q' = -(\n  p)"],
    ["p(0) = 0", "q(0) = e"],
    ("min(0, 1)", "2*L"),
    title="<img src=x onerror=alert(1)> & $1",
    note="Two lines,\n<b>one bold</b>.",
    exact=["p = e*sin(r)", "q = e*cos(r)"],
    guess=["r", "-r"],
    parameters={"k": 1, "L": 1.5, "e": 3, "spare": -7},
    unknowns=["q", "p"],
    variable="r",
    n=30,
    alpha=1.25,
    tol=1e-9,
    count=3,
    near=2 - 0.5j,
)
MARKUP = FULL.title


def linked(query):
    link = links.read(links.parse(query))
    assert link.notices == []
    return Solve(**link.values)


def reopened(page):
    other = Solve()
    other.upload = page.save(page).content()
    return other


def test_every_example_survives_its_file_and_its_link():
    page = Solve()
    for name, problem in ((name, example(name)) for name in page.param.example.settings):
        page.example = name
        assert Problem(**vars(page.problem) | {"parameters": problem.parameters}) == problem
        assert page.problem.values == problem.values
        for other in reopened(page), linked(links.write(page)):
            assert (other.state, other.example) == (page.state, name)


def test_nothing_in_a_file_is_lost():
    page = Solve()
    page.upload = problem_bytes(FULL)
    assert page.result.errors["p"] < 1e-12
    assert page.problem == Problem(**vars(FULL) | {"equation": "p' - k*q = 0;\nq' = -(\n  p)"})
    assert reopened(page).state == linked(links.write(page)).state == page.state


@pytest.mark.parametrize("content", [b"", b"\xff\x00\xfe", b"format = 2", b"format = 1\nequation = 3\ndomain = [0, 1]"])
def test_a_bad_file_leaves_the_problem(content):
    page = Solve(example="blasius")
    with pytest.raises(InputError):
        page.upload = content
    assert page.problem == example("blasius")


@pytest.mark.parametrize(
    ("name", "plots"),
    [
        ("beam", "solution derivative-1 coefficients error residual derivative-2 derivative-3 derivative-4"),
        ("bratu-upper", "solution derivative-1 coefficients newton residual derivative-2"),
        ("van-der-pol", "solution phase derivative-1 coefficients newton residual derivative-2"),
        ("lorenz", "solution phase derivative-1 coefficients newton residual"),
        ("love", "solution derivative-1 coefficients residual"),
        ("paper-example-2", "solution derivative-1 coefficients error newton residual derivative-2"),
        ("limit-cycle", "solution phase derivative-1 coefficients newton residual derivative-2"),
        ("skin-effect", "solution phase derivative-1 coefficients error residual derivative-2"),
        ("ring-flow", "eigenfunctions values spectrum solution error coefficients residual derivative-1"),
    ],
)
def test_each_kind_is_drawn_and_its_snippet_gives_the_same_bits(name, plots):
    page = linked(f"page=solve&example={name}")
    outcome, names = page.runner.current(), {}
    assert list(outcome.plots) == plots.split()
    assert outcome.notes == []
    assert outcome.result.digits >= 9
    assert all(np.isfinite(plot.limits).all() for plot in outcome.plots.values() if isinstance(plot, Chart))
    exec(page.snippet(outcome.result, page.state), names)
    if "spectrum" in names:
        assert np.array_equal(names["spectrum"].values, outcome.result.spectrum.values)
    else:
        assert np.array_equal(np.atleast_2d(names["solution"](outcome.result.samples.x)), outcome.result.samples.values)


def test_a_slider_changes_only_the_charts_data():
    page, structures = Solve(), []
    for eps in 1.0, 1e-8:
        page.parameters = {"eps": eps}
        structures.append([structure(chart) for chart in page.runner.current().plots.values()])
    assert structures[0] == structures[1]
    assert page.example == "interior-layer"


def test_a_hand_written_link_takes_nothing_from_the_first_example():
    page = linked("page=solve&equation=u''=-u&conditions=u(0)=0, u(1)=1&domain=0,1")
    assert (page.exact, page.title, page.note, page.parameters, page.example) == ("", "", "", {}, fields.OWN)
    assert page.result.solution(0.5) == pytest.approx(np.sin(0.5) / np.sin(1), rel=1e-12)
    page = linked("page=solve&equation=u = 1 - int(u(s), s, 0, x)&domain=0,L&parameters=L:2")
    assert page.result.solution(2) == pytest.approx(np.exp(-2), rel=1e-12)


def test_a_link_may_change_part_of_an_example():
    page = linked("page=solve&example=lorenz&parameters=rho:20")
    assert (page.example, page.parameters) == ("lorenz", {"rho": 20, "sigma": 10, "beta": 8 / 3})
    assert linked("page=solve&example=poisson&n=9&alpha=1").result.solution.nodes.size == 10


@pytest.mark.parametrize(
    "field", ["equation=u''=(", "equation=", "conditions=u(0)", "domain=1,0", "domain=3", "near=a", "variable=2"]
)
def test_a_mistyped_field_of_a_link_stays_and_is_explained(field):
    name, _, text = field.partition("=")
    page = linked(f"page=solve&{field}&parameters=eps:0.5")
    assert (getattr(page, name), page.parameters) == (text, {"eps": 0.5})
    assert linked(links.write(page)).state == page.state
    with pytest.raises(InputError) as refusal:
        page.runner.current()
    assert refusal.value.argument == name


def test_an_examples_words_go_with_its_equation_and_return_with_it():
    page = Solve(parameters={"eps": 1e-3})
    before = page.state
    page.equation = "u'' + k*u = 0"
    assert (page.exact, page.remark(page.state), page.parameters, page.example) == ("", "", {"k": 1}, fields.OWN)
    page.equation = before.equation
    assert (page.state, page.example) == (before, "interior-layer")


def test_another_guess_is_another_branch():
    page = Solve(example="bratu-lower")
    page.guess = "5*sin(pi*x)"
    assert page.remark(page.state) == ""


def test_ones_own_words_are_kept_but_not_believed():
    page = Solve(equation="u' = u", conditions="u(0) = 1", domain=(0, 1), exact="exp(x)", title="Growth", note="Mine.")
    assert page.remark(page.state) == "Growth. Mine."
    page.equation = "u' = -u"
    outcome = page.runner.current()
    assert "Mine" not in page.remark(page.state)
    assert "estimated error" in outcome.answer
    assert "belongs to this problem" in outcome.notes[0]
    assert "Error" not in outcome.plots["error"].title
    assert (page.problem.note, linked(links.write(page)).state) == ("Mine.", page.state)
    page.equation = "u' = u"
    assert page.remark(page.state) == "Growth. Mine."


def test_sliders_follow_the_names():
    page = Solve(example="logistic")
    page.equation = "u' = r*v"
    assert page.parameters == {"r": 1.5, "v": 1}
    page.equation = "u' = r*v + ("
    assert page.parameters == {"r": 1.5, "v": 1}
    page.equation = "u' = v\nv' = -ε*u"
    assert page.parameters == {"epsilon": 0.01}
    page.equation = "u' = x"
    assert (page.parameters, page.result.solution.variable) == ({}, "x")


@pytest.mark.parametrize("name", ["eps", "k"])
@pytest.mark.parametrize("value", [0, 5e-324, 1e-30, 0.05, 0.3, 1, 999, 1000, 1e300, -1e-320, -2, -1e300])
def test_a_slider_reaches_its_value(name, value):
    reach = span(name, value)
    assert reach.low <= value <= reach.high
    assert 0 < reach.high - reach.low < np.inf
    assert reach.low > 0 or not reach.log


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("equation", "u'' = * 2"),
        ("conditions", "u(-1) = 0"),
        ("conditions", "u(-1) = 0\nu(7) = 0"),
        ("domain", "0"),
        ("domain", "1, -1"),
        ("domain", "inf, 0"),
        ("guess", "sin("),
        ("exact", "y"),
        ("near", "highest"),
        ("unknowns", "u, u"),
    ],
)
def test_a_mistake_names_its_field(name, text):
    page = Solve()
    setattr(page, name, text)
    with pytest.raises(InputError) as refusal:
        page.runner.current()
    assert refusal.value.argument == name


def test_eigenproblems_have_their_own_controls():
    assert not {"count", "near", "mode"} & set(Solve().controls())
    page = Solve(example="string", near="30", count=2)
    assert {"count", "near", "mode"} <= set(page.controls())
    assert page.result.spectrum.values == pytest.approx([25, 36], rel=1e-12)
    page.clicked("spectrum", 1.9, 35)
    assert page.runner.current().plots["solution"].title == "Eigenfunction 2"
    table = page.downloads(page.result, page.state)["Eigenvalues CSV"].content().decode().splitlines()
    assert np.array_equal(np.loadtxt(table, delimiter=",", skiprows=1)[:, 1], page.result.spectrum.values)


def test_a_setting_that_is_at_work_is_in_view():
    assert "tol" not in Solve().controls()
    assert "tol" in Solve(example="lorenz").controls()


def test_a_march_shows_newtons_method_converging():
    steps = Solve(example="van-der-pol").result.solution.newton_history
    assert steps[0] > 0.01 > 1e-11 > steps[-1]


def test_a_constant_to_find_gives_up_its_slider():
    page = linked("page=solve")
    page.param.update(equation="c'' = 8", conditions="c(0) = 1\nc(L) = 0\nc'(L) = 0", domain="0, L")
    assert list(page.parameters) == ["L"]
    with pytest.raises(InputError, match="name it under Constants to find"):
        page.compute(page.state)
    page.find = "L"
    result = page.compute(page.state)
    assert page.parameters == {}
    assert result.answer().startswith("L = 0.50000000000")
    assert result.arrays()["L"] == pytest.approx(0.5)
    name, value, _ = page.downloads(result, page.state)["Constants CSV"].content().split()[1].split(b",")
    assert (name, float(value)) == (b"L", pytest.approx(0.5))


def test_an_event_and_its_level_come_through_a_link():
    page = linked("page=solve&equation=y' = -y&conditions=y(0) = 2&domain=0, 9&until=y = level")
    assert page.parameters == {"level": 1}
    assert page.compute(page.state).answer().startswith("The event is at x = 0.693147180")


def test_in_the_browser(visit):
    visitor = visit("page=solve")
    visitor.see("Interior layer. The solution climbs")
    visitor.slide("parameters", "Home")
    slope = until(lambda: visitor.plotted("derivative-1", "u′"), lambda curve: curve and max(curve["y"]) > 1000)
    assert max(slope["y"]) == pytest.approx(np.sqrt(2e8 / np.pi), rel=0.01)

    visitor.type("equation", "u'' = <img src=x>")
    visitor.control("equation").get_by_text("<img src=x>”").wait_for()
    assert visitor.page.locator("img[src=x]").count() == 0
    visitor.type("equation", "eps*u'' + (x")
    visitor.control("equation").get_by_text("never closed").wait_for()
    visitor.see("out of date")

    visitor.choose("example", "Lorenz system")
    until(lambda: visitor.plotted("phase", "z"))
    until(visitor.control("parameters").locator("input[type=range]").count, lambda count: count == 3)

    def upload(content):
        file = {"name": "problem.toml", "mimeType": "text/plain", "buffer": content}
        visitor.control("upload").locator("input[type=file]").set_input_files(file)

    upload(b'format = 1\n"<img src=x>" = 1')
    visitor.control("upload").get_by_text("<img src=x>").wait_for()
    for content, cause in (b"", "is empty"), (b"#" * (limits.PROBLEM_FILE_BYTES + 1), "at most 8 MiB"):
        upload(content)
        refusal = visitor.control("upload").get_by_text(cause)
        until(refusal.bounding_box, lambda box: box and box["y"] + box["height"] < 769)
    assert visitor.address()["title"] == "Lorenz system"

    visitor.choose("example", "Vibrating string")
    visitor.see("6 eigenvalues from λ = 1.0000000000")
    visitor.control("fixed").locator("input").press("Space")
    until(lambda: visitor.plotted("solution", "nodes"), lambda nodes: nodes and len(nodes["x"]) == 17)

    upload(problem_bytes(example("poisson")))
    upload(problem_bytes(FULL))  # at once
    visitor.see(MARKUP)
    visitor.see("one polynomial on 31 nodes")
    assert visitor.page.locator("img[src=x], b").count() == 0

    name, content = visitor.download("Save the problem")
    assert name == "img-src-x-onerror-alert-1-1.toml"
    assert parse_problem(content).note == FULL.note

    address, answer = until(visitor.address, lambda fields: fields["title"] == MARKUP), visitor.answer()
    visitor.page.reload()
    visitor.see(answer)
    assert visitor.address() == address


@pytest.mark.parametrize(
    ("sign", "near", "words"),
    [("-", "1e4", "6 eigenvalues nearest 10000"), ("", "0", "nearest 0"), ("-", "lowest", "from λ = 9.8696")],
)
def test_eigenvalues_run_from_the_first_only_if_it_is_the_lowest(sign, near, words):
    page = Solve()
    page.upload = problem_bytes(Problem(f"{sign}u'' = lambda*u", ["u(0) = 0", "u(1) = 0"], (0, 1)))
    page.near = near
    assert words in page.runner.current().answer
