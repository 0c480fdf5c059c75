"""Sweeps, branches and tables on the solve page, in its files and links, and in the command."""

import holoviews as hv
import numpy as np
import pytest

import explorer
from explorer.cli import main
from explorer.core import InputError
from explorer.files.problems import parse_problem
from explorer.files.solutions import result_bytes
from explorer.pages import Solve
from explorer.pages.frame import links
from tests.browsing import until

WALL = {
    "equation": "(k(T)*T')' = 0",
    "conditions": "T(0) = 300\nT(1) = 400",
    "domain": "0, 1",
    "outputs": "k(300)*T'(0)",
}
HEAD = b'format = 1\nequation = "y\' = a*q(t)"\nconditions = "y(0) = 0"\ndomain = [0, 1]\noutputs = "y(1)"\n'


def shown(page):
    result = page.compute(page.state)
    return result, page.plots(result, page.state)


def relinked(page):
    link = links.read(links.parse(links.write(page)))
    assert not link.notices
    return Solve(**link.values)


def test_any_parameter_can_be_swept_and_gets_its_slider_back(capsys):
    page = Solve(example="cooling-fin")
    page.family = "sweep"
    assert (page.over, page.parameters) == ("m = 1 to 4", {"h": 1}) and "exact" not in page.controls()
    page.param.update(over="h = 0, 1; m = 1 to 4 in 4", outputs="flow = -u'(0)\nu^2")
    result, plots = shown(page)
    m = np.arange(1.0, 5)
    assert plots["against-1"].layers[0].y == pytest.approx(m * np.tanh(m))
    assert [layer.label for layer in plots["against-1"].layers] == ["h = 0", "h = 1", "looked at"]
    assert "u^2 is a function" in result.doubts()[0] and page.reading(result, page.state).endswith(
        "h varied, m varied."
    )
    assert result_bytes(result, "csv").startswith(b"h,m,flow,error_estimate,status\n0.0,1.0,0.76159415595")
    assert all(result_bytes(result, *each) for each in (("mat",), ("npz",), ("csv", "Solutions")))
    exec(page.snippet(result, page.state), {})
    assert "flow [0.76159416" in capsys.readouterr().out
    assert parse_problem(page.save(page).content()) == page.problem == relinked(page).problem
    assert isinstance(explorer.plot(result.family), hv.Layout)
    page.family = "once"
    assert page.parameters == {"m": 2, "h": 1}


def test_eigenvalues_a_pde_and_failing_members_are_drawn():
    page = Solve(equation="-c*u'' = lambda*u", conditions="u(0) = u(pi) = 0", domain="0, pi", count=2)
    page.param.update(family="sweep", over="c = 1, 2")
    assert "count" in page.controls() and shown(page)[1]["against-1"].layers[1].y == pytest.approx([4, 8])
    heat = {"conditions": "u(x, 0) = sin(x)\nu(0, t) = 0\nu(pi, t) = 0", "domain": "x = 0, pi; t = 0, 1"}
    plots = shown(Solve(equation="u_t = c*u_xx", family="sweep", over="c = 1, 2", **heat))[1]
    assert plots["against-1"].layers[0].y == pytest.approx(np.exp([-1, -2]), rel=1e-4)
    page = Solve(
        equation="u'' + c*u = 1", conditions="u(0) = u(pi) = 0", domain="0, pi", family="sweep", over="c = 1, 2"
    )
    with pytest.warns(UserWarning, match="1 of the 2 members failed"):
        result, plots = shown(page)
    assert result.answer().startswith("Solved for 1 of the 2 values") and "resonance" in plots["table"].rows[0][-1]


@pytest.mark.parametrize(
    ("family", "over", "words"),
    [
        ("sweep", "m", "up to 4 parameters with values"),
        ("sweep", "m = 1 to 2 in 5000", "at most 400 members"),
        ("sweep", "m = 0 to 2 log", "same sign"),
        ("follow", "m = 1, 2, 3", "two ends"),
    ],
)
def test_a_mistake_in_the_values_is_explained_beside_them(family, over, words):
    page = Solve(example="cooling-fin", family=family, over=over)
    with pytest.raises(InputError, match=words) as refusal:
        page.compute(page.state)
    assert refusal.value.argument == "over"
    opened = Solve()
    opened.upload = page.save(page).content()
    assert (opened.family, opened.over) == (family, over)


def test_pasted_columns_replace_a_slider_and_travel_in_files_and_links(capsys):
    page = Solve(**WALL)
    assert "k" in page.parameters
    page.tables = "T\tk\n400\t16,5\n300\t14,5\n"
    result, plots = shown(page)
    assert page.parameters == {} and plots["outputs"].rows[0][1] == "1550" and plots["table-1"].title == "Table k"
    assert parse_problem(page.save(page).content()) == page.problem == relinked(page).problem
    exec(page.snippet(result, page.state), {})
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(1550)
    for text, words in {"1 2\n3 4": "such as k:", "k: cubic\n1 2\n3 4": "not cubic", "k:\n1 2\n3 x": "Line 2"}.items():
        page.tables = text
        with pytest.raises(InputError, match=words) as refusal:
            page.compute(page.state)
        assert refusal.value.argument == "tables"


def test_a_long_table_is_saved_in_the_file_and_missed_in_a_link():
    page = Solve(**WALL)
    page.rows = content = "".join(f"{T};{T / 20}\n" for T in np.linspace(300, 400, 2001)).encode()
    assert page.tables == "k:\n# 2001 rows, kept out of this box" and shown(page)[1]["outputs"].rows[0][1] == "1750"
    opened = Solve()
    opened.upload = page.save(page).content()
    assert opened.problem == page.problem and len(links.write(page)) < 1000
    linked = relinked(page)
    with pytest.raises(InputError, match="too many for a link"):
        linked.compute(linked.state)
    linked.rows = content
    assert linked.problem == page.problem


def test_the_command_sweeps_with_a_table_and_reads_no_path(tmp_path, capsys):
    (file := tmp_path / "p.toml").write_bytes(HEAD + b"sweep = {a = [1, 2]}\n[tables]\nq = [[0, 0], [1, 3]]\n")
    assert main(["solve", str(file), "--out", str(tmp_path / "out.csv")]) == 0
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=1) == pytest.approx([1.5, 3])
    (rows := tmp_path / "q.csv").write_text("0,0\n1,3\n")
    for tables in f'q = "{rows}"', f'q = """\n{rows}\n"""', f'q = {{file = "{rows}"}}':
        with pytest.raises(InputError, match="names no file"):
            parse_problem(HEAD + f"[tables]\n{tables}\n".encode())


@pytest.mark.browser
def test_a_click_on_the_branch_shows_its_solution(visit):
    visitor = visit("page=solve&example=catenoid")
    visitor.see("1 fold, at L = 0.66274341934")
    visitor.click("against-1", 0.35, 0.1)
    until(lambda: visitor.address().get("along") == "1")
    visitor.see("Click a point")
    until(lambda: min(visitor.plotted("solution-1", "R")["y"]) < 0.2)
