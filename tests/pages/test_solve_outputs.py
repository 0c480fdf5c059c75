import numpy as np
import pytest

from explorer.cli import main
from explorer.core import InputError
from explorer.files.problems import parse_problem
from explorer.pages import Solve
from explorer.pages.frame import links

FIN = b"""format = 1
equation = "T'' = m^2*(T - 300)"
conditions = ["T(0) = 400", "T'(0.1) = 0"]
domain = [0, 0.1]
outputs = ["Q = -k*T'(0)", "T - 300", "T(1)"]
[parameters]
m = "sqrt(400*h/k)"
h = 50
k = 200
"""


def shown(page):
    result = page.compute(page.state)
    return page.plots(result, page.state), page.snippet(result, page.state)


def test_outputs_and_derived_parameters_follow_the_sliders(capsys):
    page = Solve()
    page.upload = FIN
    assert (page.parameters, page.derived) == ({"h": 50, "k": 200}, "m = sqrt(400*h/k)")
    page.parameters = {"h": 200, "k": 200}
    plots, snippet = shown(page)
    flow, excess, outside = (value for _, value, _ in plots["outputs"].rows)
    assert float(flow) == pytest.approx(4e5 * np.tanh(2), rel=1e-9)
    assert excess == f"from {100 / np.cosh(2):.10g} to 100"
    assert "must be in the domain" in outside
    assert plots["output-1"].title == "T - 300"
    exec(snippet, {})
    assert f"{4e5 * np.tanh(2):.5f}"[:-1] in capsys.readouterr().out

    saved = parse_problem(page.save(page).content())
    assert (dict(saved.parameters)["m"], saved.outputs) == ("sqrt(400*h/k)", parse_problem(FIN).outputs)
    link = links.read({"page": "solve", "outputs": "u(0)\nu'(0)", "derived": "eps = 1/4"})
    assert Solve(**link.values).problem.outputs == ("u(0)", "u'(0)")


def test_new_names_get_sliders_and_an_example_takes_its_outputs_along():
    page = Solve(example="cooling-fin")
    page.derived = "m = sqrt(p/k)"
    assert set(page.parameters) == {"h", "p", "k"}
    page.outputs = "area*u(1)"
    assert set(page.parameters) == {"h", "p", "k", "area"}
    page.derived = "m = 2m"
    with pytest.raises(InputError) as refusal:
        page.compute(page.state)
    assert refusal.value.argument == "derived"

    page = Solve(example="cooling-fin")
    page.param.update(equation="y' = y", conditions="y(0) = 1")
    assert page.outputs == ""


def test_a_complex_parameter_and_eigenfunctions():
    page = Solve(equation="y' = c*y", conditions="y(0) = 1", domain="0, 1", derived="c = pi*i/4", outputs="2y(1)^2 + 1")
    assert shown(page)[0]["outputs"].rows[0][:2] == ("2y(1)^2 + 1", "1 + 2i")
    page = Solve(equation="-u'' = lambda*u", conditions="u(0) = u(pi) = 0", domain="0, pi", count=2, outputs="u'(0)")
    assert [row[:2] for row in shown(page)[0]["outputs"].rows] == [("u'(0), mode 1", "1"), ("u'(0), mode 2", "2")]


def test_the_command_prints_them(tmp_path, capsys):
    file = tmp_path / "fin.toml"
    file.write_bytes(FIN.replace(b', "T(1)"', b""))
    assert main(["solve", str(file), "--out", str(tmp_path / "fin.npz")]) == 0
    assert "Q = -k*T'(0)   152318.8312 ± " in capsys.readouterr().out
    assert np.load(tmp_path / "fin.npz")["Q"] == pytest.approx(2e5 * np.tanh(1), rel=1e-13)
    with pytest.raises(InputError, match="Line 5: In the output T"):
        parse_problem(FIN.replace(b"T(1)", b"T(1"))


def test_only_digits_that_hold_are_shown():
    page = Solve(equation="u'' = -u", conditions="u(0) = 0, u'(0) = 1", domain="0, pi", outputs="u(pi); u(1); u'' + u")
    assert [row[1] for row in shown(page)[0]["outputs"].rows] == ["0", "0.8414709848", "from 0 to 0"]
    page.param.update(fixed=True, n=4)
    value = shown(page)[0]["outputs"].rows[1][1]
    assert len(value) < 7
    assert float(value) == pytest.approx(np.sin(1), abs=10.0 ** (3 - len(value)))


def test_outputs_in_two_variables():
    conditions, domain = "u(x,0) = sin(x), u(0,t) = u(pi,t) = 0", "x = 0, pi; t = 0, 1"
    page = Solve(equation="u_t = u_xx", conditions=conditions, domain=domain, outputs="u(pi/2, 1); u_x(0, t); u_x^2")
    plots = shown(page)[0]
    assert [row[1] for row in plots["outputs"].rows] == ["0.3678794412", "from 0.3678794412 to 1", "from 0 to 1"]
    assert [plots[f"output-{k}"].ylabel for k in (1, 2)] == ["u_x(0, t)", "t"]


def test_a_derived_parameter_follows_a_constant_to_find(capsys):
    page = Solve()
    page.upload = b"""format = 1
equation = "c'' = 8"
conditions = ["c(0) = 1", "c(L) = 0", "c'(L) = 0"]
domain = [0, "L"]
find = {a = 1}
exact = "(1 - x/L)^2"
outputs = ["L", "a"]
parameters = {L = "k*a", k = 2}
"""
    assert (page.parameters, page.derived) == ({"k": 2}, "L = k*a")
    plots, snippet = shown(page)
    assert [row[1] for row in plots["outputs"].rows] == ["0.5", "0.25"]
    assert page.result.doubts() == []
    exec(snippet, {})
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(0.25)
