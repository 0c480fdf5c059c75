import math

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from explorer.core import InputError, approximate, eigenvalues, formula, solve, table

ENDS = ["u(0) = 0", "u(1) = 0"]
T, K = [250, 300, 350, 400, 500, 600], [13, 14.9, 15.8, 16.6, 18.2, 19.8]
WALL = "(k(T)*T')' = 0", ["T(0) = 300", "T(1) = 600"], (0, 1)
RAMP = table([0, 0.3, 1], [0, 1, 0], interpolation="linear")


@pytest.mark.parametrize(
    ("k", "flow"),
    [
        (table(T, K), PchipInterpolator(T, K).integrate(300, 600)),
        (table(T, K, interpolation="linear"), np.trapezoid(K[1:], T[1:])),
        (lambda T: math.exp(T / 300), 300 * (math.e**2 - math.e)),
        (formula("1 + T/100", ["T"]), 1650),
        (approximate("1 + T/100", (0, 700), variable="T"), 1650),
    ],
)
def test_a_conductivity_gives_kirchhoffs_heat_flow(k, flow):
    wall = solve(*WALL, parameters={"k": k})
    assert wall.evaluate("k(T(1))*T'(1)") == pytest.approx(flow, rel=1e-12)


def test_a_name_alone_takes_the_functions_own_arguments():
    def last(f, equation="u' = f"):
        return solve(equation, "u(0) = 1", (0, 1), parameters={"f": f})(1)

    assert last(np.cos) == pytest.approx(1 + np.sin(1))
    assert last(lambda u: -u) == pytest.approx(1 / np.e)
    assert last(lambda u, x: -2 * x * u) == pytest.approx(1 / np.e)
    assert last(table("u (V),rate\n0,0\n2,-2\n")) == pytest.approx(1 / np.e)
    with pytest.raises(InputError, match=r"Say of what, as in f\(x\)"):
        last(table("Temperature,rate\n0,0\n2,-2\n"))


def test_a_callable_that_jumps_keeps_the_flux_continuous():
    u = solve("(k*u')' = 0", ["u(0) = 0", "u(1) = 1"], (0, 1), parameters={"k": lambda x: 1 if x < 0.3 else 5})
    assert abs(u(0.3) - 0.3 / 0.44) < 1e-12


def test_a_callable_that_changes_is_sampled_anew():
    place = [0.3]

    def load(x):
        return 1.0 * (x > place[0])

    for place[0] in 0.3, 0.61:
        assert solve("u' = f", "u(0) = 0", (0, 1), parameters={"f": load})(1) == pytest.approx(1 - place[0], abs=1e-12)


def test_an_earlier_solution_has_derivatives_and_serves_formulas():
    f = solve("y'' = -y", ["y(0) = 0", "y'(0) = 1"], (0, 4))
    u = solve("u' = f'(x) + f + a", "u(0) = 0", (0, 3), parameters={"f": f, "a": "f(pi/2)"})
    assert u(3) == pytest.approx(np.sin(3) + 1 - np.cos(3) + 3, abs=1e-12) and "f'(x)" in u.latex[0]


def test_every_solver_takes_a_table():
    held = table([0, 1, 2, 5], [0, 1, 1, 0], interpolation="linear", outside="hold")
    assert solve("y' = q(t)", "y(0) = 0", (0, 9), parameters={"q": held})(9) == pytest.approx(3, abs=1e-12)
    assert solve("u = 1 + int(q(s)*u(s), s, 0, 1)", [], (0, 1), parameters={"q": RAMP})(0.5) == pytest.approx(2)
    assert solve("u' = i*q*u", "u(0) = 1", (0, 1), parameters={"q": RAMP})(1) == pytest.approx(np.exp(0.5j))
    line = table([0, 0.4, 1], [1, 1.4, 2])
    spectra = [eigenvalues(f"-u'' = lambda*{r}*u", ENDS, (0, 1), parameters={"r": line}) for r in ("r", "(1 + x)")]
    assert spectra[0].values == pytest.approx(spectra[1].values, rel=1e-12)
    box, insulated = {"x": (0, 1), "t": (0, 1)}, ["u(x, 0) = 0", "u_x(0, t) = 0", "u_x(1, t) = 0"]
    heated = solve("u_t = u_xx + q(t)", insulated, box, parameters={"q": RAMP})
    assert heated(0.2, 1) == pytest.approx(0.5, abs=1e-10)
    assert solve("v' = u(0.5, t)", "v(0) = 0", (0, 0.3), parameters={"u": heated})(0.3) == pytest.approx(0.015)


def test_on_a_rectangle():
    sides = ["u(0, y) = 0", "u(1, y) = 0", "u_y(x, 0) = 0", "u_y(x, 1) = 0"]
    problem = "(k(x)*u_x)_x + k(x)*u_yy = q(x)*f", sides, {"x": (0, 1), "y": (0, 1)}
    given = {"q": RAMP, "k": table([0, 0.5, 1], [1, 1.7, 2]), "f": lambda x, y: 1 + 0 * x * y}
    line = solve("(k*u')' = q", ENDS, (0, 1), parameters=given)
    assert solve(*problem, parameters=given)(0.4, 0.7) == pytest.approx(line(0.4), abs=1e-10)
    with pytest.raises(InputError, match=r"approximate\(k, domain\)"):
        solve(*problem, parameters=given | {"k": np.exp})


def test_a_point_outside_is_refused_by_name():
    k = {"k": table(T, K)}
    with pytest.raises(InputError, match="k is needed at 0, but is known only from 250 to 600"):
        solve("u'' = k", ENDS, (0, 1), parameters=k)
    with pytest.raises(InputError, match="k is needed at 1106"):
        solve("(k(T)*T')' = -1e5", *WALL[1:], parameters=k)
    with pytest.raises(InputError, match="k is needed at 700"):
        solve(*WALL, parameters=k).evaluate("k(700)")
    with pytest.raises(InputError, match="q is needed at 2"):
        solve("u = int(q(2*s)*u(s), s, 0, 1) + 1", [], (0, 1), parameters={"q": RAMP})
    with pytest.raises(InputError, match=r"q is needed at 1\.6"):
        conditions = ["u(x, 0) = 1", "u_x(0, t) = 0", "u_x(1, t) = 0"]
        solve("u_t = u_xx + q(u) + 0.6", conditions, {"x": (0, 1), "t": (0, 1)}, parameters={"q": RAMP})


def test_a_point_that_is_not_needed_may_lie_outside():
    assert solve("u' = where(x < 1, q(x), 0)", "u(0) = 0", (0, 2), parameters={"q": RAMP})(2) == pytest.approx(0.5)
    assert solve("u' = 1 + 0*q(t)", "u(0) = 0", (0, 2), until="u = 0.5", parameters={"q": RAMP}).event == pytest.approx(
        0.5
    )


@pytest.mark.parametrize(
    ("equation", "f", "words"),
    [
        ("u'' = f(x, u)", np.sin, "takes 1 argument, not 2"),
        ("u'' = f'(x)", np.sin, r"approximate\(f, domain\)"),
        ("u'' = f (1 - x)", np.sin, r"f\*"),
        ("u'' = f", lambda x: 1j * x, "must be real"),
        ("u'' = f", lambda x: x.colour, "f failed at x = "),
        ("u'' = f(x)", table("f,x\n5,0\n6,1"), "Swap the columns"),
        ("u'' = f(int(u, x, 0, 1))", RAMP, "cannot take an integral"),
        ("u'' = f", solve(["u' = v", "v' = u"], ["u(0) = 1", "v(0) = 1"], (0, 1)), "Choose one"),
    ],
)
def test_mistakes_are_named(equation, f, words):
    with pytest.raises(InputError, match=words):
        solve(equation, ENDS, (0, 1), parameters={"f": f})
