"""Reading in two variables, and conditions in words."""

import json
from pathlib import Path

import pytest

from explorer.core.errors import InputError
from explorer.core.formulas.guesses import read_guess
from explorer.core.formulas.syntax.equations import free_names, read_system
from explorer.core.formulas.tree import ZERO, Variable

CASES = json.loads((Path(__file__).parents[2] / "cases" / "pdes.json").read_text(encoding="utf-8"))
XT, XY, POLAR = ("x", "t"), ("x", "y"), ("r", "θ")


def read(equation, conditions=(), variables=XT):
    names = free_names(equation, conditions, variables=variables)
    system = read_system(equation, conditions, parameters=names, variables=variables)
    for form in "text", "latex":
        equations = [getattr(relation, form) for relation in system.equations]
        conditions = [getattr(said, form) for said in (*system.conditions, *system.declarations)]
        again = read_system(equations, conditions, parameters=names, variables=variables)
        assert (again.highest, again.declarations) == (system.highest, system.declarations)
        assert form == "latex" or (again.equations, again.conditions) == (system.equations, system.conditions)
    return system


def test_every_case_reads_and_reads_back():
    assert CASES
    for case in CASES:
        if "where" not in case["equation"]:
            system = read(case["equation"], case["conditions"], tuple(case["domain"]))
            assert len(system.unknowns) == len(system.equations)


@pytest.mark.parametrize(
    ("variables", "meant", "typed"),
    [
        (XT, "u_t", ["u_{t}", "uₜ", "∂u/∂t", "du/dt", r"\partial_t u", "∂ₜu", "∂_tu", "diff(u,t)", "u_t(x,t)"]),
        (XT, "u_xx", ["u_{xx}", "u_{x x}", "(u_x)_x", "∂2u/∂x2", r"\frac{\partial^2 u}{\partial x^2}", "diff(u,x,2)"]),
        (XT, "u_xx", [r"\partial_x^2 u", r"\partial^2_x u", "∂_xx u", "∂/∂x(∂u/∂x)", "laplacian(u)", "Δu", "∇²u"]),
        (XT, "u_xt", ["u_tx", "∂²u/∂x∂t", "d^2u/dxdt", "diff(u,x,t)", "∂_t∂_x u", "∂u_x/∂t", "∂²/∂t∂x (u)"]),
        (XT, "u_xxt", ["∂³u/∂x²∂t", r"\frac{\partial^3 u}{\partial t \partial x^2}", "diff(u,x,2,t)", "(u_t)_{xx}"]),
        (XT, "k*u_xx", ["(k*u_x)_x", "∂_x(k ∂_x u)", "kΔu"]),
        (XT, "theta_xx", ["θ_xx", r"\theta_{xx}", "∂²θ/∂x²"]),
        (XT, "c_A_t", ["∂c_A/∂t", "(c_A)_t"]),
        (XT, "u_t + int(u(s, t), s, 0, x)", ["u_t + int(u, x, 0, x)", r"u_t + \int_0^x u(s,t)\,ds"]),
        (XY, "u_xx + u_yy", ["Δu", "∆u", r"\nabla^2 u", r"\Delta u", "Laplacian(u)"]),
        (POLAR, "u_thetatheta", [r"u_{\theta\theta}", "u_θθ", "∂²u/∂θ²", r"\partial_\theta^2 u"]),
        (POLAR, "u_rtheta", [r"u_{r\theta}", "u_rθ", "u_θr"]),
        (("S", "time"), "V_time", ["∂V/∂time", "dV/dtime"]),
    ],
)
def test_notations(variables, meant, typed):
    for text in meant, *typed:
        assert read(f"{text} = 1", (), variables).equations[0].text == f"{meant} = 1"


def test_an_unknown_has_an_order_in_each_variable_and_a_full_point():
    system = read("u_t = u_xxt + u_xxx", ["u_x(0,t) = sin(t)", "u(x,0) = x", "u(0,0) = 1"])
    slope = system.conditions[0].left
    assert (system.highest[0].orders, slope.orders, slope.at) == ((3, 1), (1, 0), (ZERO, Variable("t")))
    assert read_guess(system, {}, "x - t")[0](3, 1) == 2


@pytest.mark.parametrize(
    ("equation", "conditions", "unknowns", "free"),
    [
        ("T_t = k_x*T_xx + T_0", [], ("T",), ("k_x", "T_0")),
        ("v_x*u_x + u_t = D_xx*u_xx", "u(x,0) = u_max", ("u",), ("v_x", "D_xx", "u_max")),
        ("c_A_t = c_A_xx - c_A*c_B; c_B_t = c_B_xx", "c_A_x(0,t) = 0", ("c_A", "c_B"), ()),
        ("v_x_t = v_x_xx", "v_x(0,t) = 0", ("v_x",), ()),
        ("u_t = v_x; v_xx = u", "u(x,0) = 1, periodic", ("u", "v"), ()),
        ("u_t + uu_x = Du_xx + mu_t", "u(x,0) = 1", ("u",), ("D", "mu_t")),
        ("iu_t + u_xx = 0", [], ("u",), ()),
        ("u_t = Δ*u", [], ("u",), ("Delta",)),
    ],
)
def test_names_with_subscripts(equation, conditions, unknowns, free):
    assert free_names(equation, conditions, variables=XT) == free
    assert read_system(equation, conditions, parameters=free, variables=XT).unknowns == unknowns


@pytest.mark.parametrize(
    ("variables", "typed", "meant"),
    [
        (None, "Periodic", ["periodic in x"]),
        (None, "u is bounded at r = a", ["u bounded at r = a"]),
        (None, "u(0) finite", ["u bounded at x = 0"]),
        (None, "bounded at ±1", ["u bounded at x = -1", "u bounded at x = 1"]),
        (None, "u = x on the boundary", ["u = x on boundary"]),
        (XT, "periodic", ["periodic in x"]),
        (XY, "periodic", ["periodic in x", "periodic in y"]),
        (XY, "periodic in y and x", ["periodic in y", "periodic in x"]),
        (XY, "u(0,y) = 0, periodic", ["periodic in y"]),
        (POLAR, "u bounded at 0; periodic in θ", ["periodic in theta", "u bounded at r = 0"]),
    ],
)
def test_declarations(variables, typed, meant):
    system = read(f"u_{variables[0]} = 1" if variables else "u'' = 1", typed, variables)
    assert [said.text for said in system.declarations] == meant


def test_the_boundary_is_across_what_is_neither_time_nor_periodic():
    for variables, more, across in (XT, [], "x"), (XY, [], "xy"), (XY, ["periodic in x"], "y"):
        system = read("u_xx = 1", ["u = g*x on boundary", *more], variables)
        assert "".join(x.name for x in system.declarations[-1].across) == across
        assert [scalar.name for scalar in system.scalars] == ["g"]


@pytest.mark.parametrize(
    ("variables", "equation", "conditions", "message"),
    [
        (None, "u_t = u_xx", "u(x,0) = 1", '{"x": (0, 1), "t": (0, 1)}'),
        (None, "du/dt = d²u/dx²", [], '{"x": (0, 1), "t": (0, 1)}'),
        (None, "u_xx + u_yy = 1", "u = 0 on boundary", '{"x": (0, 1), "y": (0, 1)}'),
        (None, "∇²u = 1", "u = 0 on boundary", '{"x": (0, 1), "y": (0, 1)}'),
        (None, "u'' = 1", "u bounded", "u bounded at x = 0"),
        (("x", "y", "t"), "u_t = u_xx", [], "third variable"),
        (XT, "u_t = u_xx + u_yy", [], "the variables are x and t"),
        (XT, "u_t = du/dy", [], "the variables are x and t"),
        (XT, "u_t = u''", [], "(u_x) or"),
        (XT, "u_t = ∂_x u^2", [], "how far"),
        (XT, "u_t = Δx", [], "acts on an unknown"),
        (XT, "u_t = int(u, s, 0, 1)", [], "u(s, t) or u(x, t)"),
        (XT, "u_t = u_xx", "u(0) = 1", "u(x, t)"),
        (XT, "u_t = u_xx", "u(0,x) = 1", "order of the domain"),
        (XT, "u_t = u_xx", "u(0,t) = x", "cannot depend on x"),
        (XT, "u_t = u_xx", "u = 1", "Name the point"),
        (XY, "Δu = 1", "u bounded at 0", "x = 0"),
        (XY, "Δu = 1", "u_n + u = 0 on boundary", "normal derivative"),
        (POLAR, "Δu = 1", [], "cylinder"),
    ],
)
def test_refusal(variables, equation, conditions, message):
    with pytest.raises(InputError) as refusal:
        free_names(equation, conditions, variables=variables)
    assert message in str(refusal.value)
