import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import special

from explorer.core import AccuracyWarning, InputError, SolveError, eigenvalues, solve
from explorer.core.progress import Cancelled, observing
from tests.core.solvers.evolution_truth import gaps, solved

CASES = json.loads((Path(__file__).parents[2] / "cases" / "pdes.json").read_text(encoding="utf-8"))
CASES = [case for case in CASES if case["class"] == "rectangle"]
SQUARE, DISC = {"x": (0, 1), "y": (0, 1)}, {"r": (0, 1), "p": (0, "2*pi")}
HELD = "u = 0 on boundary"
FREE = ["u_x(0,y) = 0", "u_x(1,y) = 0", "u_y(x,0) = 0", "u_y(x,1) = 0"]
POLAR, DRUM = "u_rr + u_r/r + u_pp/r^2", "-Δu = lambda*u"
NEAR = np.union1d(np.linspace(0, 1, 21), np.logspace(-9, -1, 17))


def having(key):
    return pytest.mark.parametrize("case", [case for case in CASES if key in case], ids=lambda case: case["id"])


@having("exact")
def test_closed_forms(case):
    solved(case["equation"], case["conditions"], case["domain"], case["exact"])


@having("values")
def test_fourier_series(case):
    u = solve(case["equation"], case["conditions"], case["domain"])
    for wanted in case["values"]:
        assert abs(u(*map(float, wanted["what"][2:-1].split(","))) - wanted["value"]) <= u.error_estimate < 1e-10


GIVEN_ALL_ROUND = {
    "reaction layers": ("1e-6*∇²u = u", "exp(-1000*x) + exp(1000*(y - 1))", SQUARE),
    "convection layers": ("1e-4*Δu = u_x + 2*u_y", "exp(1e4*(x - 1)) + exp(2e4*(y - 1))", SQUARE),
    "a long strip": ("laplacian(u) = 0", "exp(-pi*x)*sin(pi*y)", {"x": (0, 200), "y": (0, 1)}),
    "a mixed derivative": ("u_xx + 1.8*u_xy + u_yy + 8.6*u = 0", "sin(x + 2*y)", SQUARE),
    "a hidden pulse": (
        "Δu = (4e10*((x - 0.3)^2 + (y - 0.6)^2) - 4e5)*exp(-1e5*((x - 0.3)^2 + (y - 0.6)^2))",
        "exp(-1e5*((x - 0.3)^2 + (y - 0.6)^2))",
        SQUARE,
    ),
    "a strong sink in one corner": (
        "Δu = 1e5*exp(-40*(x^2 + y^2))*(u - exp(x)*sin(y))",
        "exp(x)*sin(y)",
        SQUARE,
    ),
    "two materials": (
        "(where(x < 0.3, 1, 10)*u_x)_x + (where(x < 0.3, 1, 10)*u_y)_y = 0",
        "(where(x < 0.3, 10, 1)*sinh(x - 0.3) + cosh(x - 0.3))*sin(y)",
        SQUARE,
    ),
    "Scherk's minimal surface": (
        "(1 + u_y^2)*u_xx - 2*u_x*u_y*u_xy + (1 + u_x^2)*u_yy = 0",
        "log(cos(y)/cos(x))",
        {"x": (-1, 1), "y": (-1, 1)},
    ),
    "a conductivity that vanishes at 0": ("(u*u_x)_x + (u*u_y)_y = 0", "sqrt(9e4 + 1e5*x*y)", SQUARE),
    "nanometres": ("2e-9*Δu = 8e9", "1e18*(x^2 + y^2)", {"x": (0, 1e-9), "y": (0, 3e-9)}),
    "far from the origin": ("Δu = 0", "exp(x - 1e4)*sin(y)", {"x": (1e4, 1e4 + 1), "y": (0, 1)}),
}


@pytest.mark.parametrize(("equation", "exact", "domain"), GIVEN_ALL_ROUND.values(), ids=GIVEN_ALL_ROUND)
def test_values_given_all_round(equation, exact, domain):
    assert solved(equation, f"u = {exact} on boundary", domain, exact).exceptions == ()


OTHER_SIDES = {
    "a thin insulated bar": (
        "Δu = -1",
        ["u = 0 on x = 0", "u = 0 at x = 1e4", *FREE[2:]],
        {"x": (0, 1e4), "y": (0, 1)},
        "x*(1e4 - x)/2",
    ),
    "a rod": (
        "(r*u_r)_r/r + u_zz = 0",
        "u_r(0,z) = 0, u(1,z) = besselj(0,1)*exp(z), u(r,0) = besselj(0,r), u_z(r,2) = u(r,2)",
        {"r": (0, 1), "z": (0, 2)},
        "besselj(0,r)*exp(z)",
    ),
    "a disc": (
        f"{POLAR} = -4",
        "u bounded at r = 0, u(1,p) = exp(cos(p))*cos(sin(p)), periodic in p",
        DISC,
        "exp(r*cos(p))*cos(r*sin(p)) + 1 - r^2",
    ),
    "a spherical shell": (
        "u_rr + 2*u_r/r + (u_qq + cot(q)*u_q)/r^2 = 0",
        "u(1,q) = cos(q), u(2,q) = cos(q)/4, u bounded at q = 0, u bounded at q = pi",
        {"r": (1, 2), "q": (0, "pi")},
        "cos(q)/r^2",
    ),
    "radiation": (
        "Δu = 0",
        "u(0,y) = 2 + y, u(x,0) = 2 + x, u(x,1) = 3 + x, u_x(1,y) + u(1,y)^4 = 1 + (3 + y)^4",
        SQUARE,
        "2 + x + y",
    ),
    "an oblique derivative": (
        "Δu = 0",
        "u(0,y) = sin(y), u(x,0) = 0, u(x,1) = exp(x)*sin(1), u_x(1,y) + u_y(1,y)/2 = e*(sin(y) + cos(y)/2)",
        SQUARE,
        "exp(x)*sin(y)",
    ),
    "insulated, and fixed at a point": (
        "Δu = -2*pi^2*cos(pi*x)*cos(pi*y)",
        [*FREE, "u(0,0) = 3"],
        SQUARE,
        "2 + cos(pi*x)*cos(pi*y)",
    ),
    "insulated, with a given integral": (
        "Δu = 6*x - 3",
        [*FREE, "int(int(u(s,t), s, 0, 1), t, 0, 1) = 1e6"],
        SQUARE,
        "1e6 + x^3 - 1.5*x^2 + 0.25",
    ),
    "insulated, and singular at the first start": ("Δu = u^3 - 8", FREE, SQUARE, "2"),
    "a torus": ("Δu = -5*sin(x)*cos(2*y)", "periodic", dict.fromkeys("xy", (0, "2*pi")), "sin(x)*cos(2*y)"),
    "layers on a ring": (
        "(where(x < 0.5, 1, 4)*u_x)_x + u_yy = where(x < 0.5, 8, -8)",
        ["periodic in x", *FREE[2:], "u(0,0) = 0"],
        SQUARE,
        "where(x < 0.5, 4*x*(x - 0.5), (0.5 - x)*(x - 1))",
    ),
    "an absorbing side": (
        "Δu + 400*u = 0",
        "u(0,y) = exp(16i*y), u_x(1,y) = 12i*u(1,y), u(x,0) = exp(12i*x), u_y(x,1) = 16i*u(x,1)",
        SQUARE,
        "exp(12j*x + 16j*y)",
    ),
    "complex and nonlinear": (
        "Δu + abs(u)^2*u = -4*u",
        "u = exp(i*(x + 2*y)) on boundary",
        SQUARE,
        "exp(1j*(x + 2*y))",
    ),
    "a plate": (
        ["Δm = 4*pi^4*sin(pi*x)*sin(pi*y)", "Δw = m"],
        "w = 0 on boundary, m = 0 on boundary",
        SQUARE,
        {"w": "sin(pi*x)*sin(pi*y)", "m": "-2*pi^2*sin(pi*x)*sin(pi*y)"},
    ),
    "plane elasticity": (
        ["3*u_xx + u_yy + 2*v_xy = 0", "v_xx + 3*v_yy + 2*u_xy = 0"],
        "u = exp(x)*sin(y) on boundary, v = exp(x)*cos(y) on boundary",
        SQUARE,
        {"u": "exp(x)*sin(y)", "v": "exp(x)*cos(y)"},
    ),
}


@pytest.mark.parametrize("problem", OTHER_SIDES.values(), ids=OTHER_SIDES)
def test_other_sides_and_systems(problem):
    solved(*problem)


def test_the_estimate_holds_right_into_a_singular_corner():
    sides = "u(0,y) = 0, u_y(x,0) = pi/2, u(1,y) = log(1 + y^2)/2 + y*atan2(1,y), u(x,1) = x*log(x^2 + 1)/2 + atan(x)"
    u, x, y = solve("Δu = 0", sides, SQUARE), NEAR[:, None], NEAR
    exact = special.xlogy(x, np.hypot(x, y)) + y * np.arctan2(x, y)
    assert np.abs(u.grid(NEAR, NEAR) - exact).max() <= u.error_estimate < 2e-10


def test_a_singularity_that_is_too_strong_is_located():
    exact = "sqrt(sqrt(x^2 + y^2) + x)"
    with pytest.warns(AccuracyWarning, match="singularity of the solution, at x = 0, y = 0"):
        u = solve("Δu = 0", f"u = {exact} on boundary", SQUARE, tol=1e-8)
    assert (
        np.abs(u.grid(NEAR, NEAR) - np.sqrt(np.hypot(NEAR[:, None], NEAR) + NEAR[:, None])).max() < 5 * u.error_estimate
    )


@pytest.mark.parametrize("left", [0, -1])
def test_the_estimate_holds_outside_a_box_around_a_jump(left):
    sides = f"u({left},y) = atan2(y,{left}), u(x,0) = pi*(x < 0), u(1,y) = atan(y), u(x,1) = atan2(1,x)"
    u = solve("Δu = 0", sides, {"x": (left, 1), "y": (0, 1)}, tol=1e-8)
    assert u.exceptions == ({"x": (1e-3 * left, 1e-3), "y": (0, 1e-3)},)
    far = NEAR[NEAR > 1.1e-3]
    for x, y in (far, NEAR), (NEAR, far):
        assert np.abs(u.grid(x, y) - np.arctan2(y, x[:, None])).max() <= u.error_estimate < 1e-7
    with pytest.warns(AccuracyWarning, match="rough data"):
        u(1e-4, 1e-4)


def test_derivatives_stay_accurate_in_the_thin_cells_along_a_side():
    u, k = solve("Δu = -1", "u = 100 on boundary", SQUARE, tol=1e-13), np.pi * np.arange(1, 40, 2)
    stress = 0.5 - (4 / k**2 / np.cosh(k / 2)).sum()
    assert [u(0, 0.5, (1, 0)), -u(0.5, 1, (0, 1))] == pytest.approx([stress, stress], abs=1e-9)
    assert u(0, 0.5, (2, 0)) == pytest.approx(-1, abs=1e-7)


def test_a_guess_picks_the_branch_and_an_earlier_solution_keeps_to_it():
    lower = solve("Δu + 6*exp(u) = 0", HELD, SQUARE, tol=1e-8)
    upper = solve("Δu + 6*exp(u) = 0", HELD, SQUARE, tol=1e-5, guess="2*sin(pi*x)*sin(pi*y)")
    larger = solve("Δu + 1.5*exp(u) = 0", HELD, {"x": (0, 2), "y": (1, 3)}, tol=1e-5, guess=upper)
    assert lower(0.5, 0.5) == pytest.approx(0.797109062752, abs=1e-8)
    assert larger(1, 2) == pytest.approx(upper(0.5, 0.5), abs=1e-4)
    assert upper(0.5, 0.5) > 2


@pytest.mark.parametrize("alpha", [-0.4, 0, 2])
def test_one_polynomial_converges_and_knows_its_error(alpha):
    exact = "log(8/(1 + x^2 + y^2)^2)"
    u = solve("Δu + exp(u) = 0", f"u = {exact} on boundary", SQUARE, n=6, alpha=alpha)
    ((error, _, estimate),) = gaps(u, exact)
    assert error == pytest.approx(estimate, rel=0.2)
    assert u.error_with(16, alpha) < 1e-4 * error


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "kind", "cause"),
    [
        ("Δu = 1", FREE, SQUARE, SolveError, "no solution.*Neumann data do not balance"),
        ("Δu = cos(pi*x)", FREE, SQUARE, SolveError, r"many solutions.*u\(0, 0\) = 0"),
        ("Δu + 2*pi^2*u = 1", HELD, SQUARE, SolveError, "no solution.*resonance"),
        ("Δu + 50*pi^2*u = x*y", HELD, SQUARE, SolveError, "no solution.*resonance"),
        ("Δu + 5*pi^2*u = 1", HELD, SQUARE, SolveError, "resonance.*many solutions"),
        ("Δu + 8*exp(u) = 0", HELD, SQUARE, SolveError, "no solution.*fold near the factor 1.17"),  # 8 / 6.808
        ("Δu + 1e6*u = 1", HELD, SQUARE, SolveError, "159 waves along a side"),
        ("u_xx - u_yy = 0", HELD, SQUARE, InputError, "not elliptic, but hyperbolic"),
        ("u_xx + 2*u_xy + u_yy = 1", HELD, SQUARE, InputError, "not elliptic, but parabolic"),
        ("u_xx - u_y = 0", HELD, SQUARE, InputError, "not elliptic"),
        ("(y - 0.5)*u_xx + u_yy = 0", HELD, SQUARE, InputError, "changes type"),
        ("u_xx - u_yy = u^3 + 1", HELD, SQUARE, SolveError, "not elliptic"),
        (["Δu + 2*v_xx = 1", "Δv + 2*u_xx = 0"], [HELD, "v = 0 on boundary"], SQUARE, InputError, "as a system"),
        ("Δu = 1", FREE[:3], SQUARE, InputError, "missing on the side y = 1"),
        ("Δu = 1", [HELD, "u(x,1) = 1"], SQUARE, InputError, "side y = 1 has too many"),
        ("Δu = 1", [HELD, "u(0.5,y) = 1"], SQUARE, InputError, "not on a side"),
        ("Δu = 1", [HELD, "u(0.5,0.5) = 1"], SQUARE, InputError, "single point"),
        ("Δu = 0", [*FREE, "u_x(0.5,0.5) = 1"], SQUARE, InputError, "does not fix the free constant"),
        ("Δu = log(x - 0.5)", HELD, SQUARE, InputError, "not finite near x = 0"),
        ("Δ(Δu) = 1", HELD, SQUARE, InputError, "order 4, is out of scope"),
        ("Δu = int(u(s,y), s, 0, 1)", HELD, SQUARE, InputError, "integral is out of scope"),
        ("((1 + (x < y))*u_x)_x + u_yy = 1", HELD, SQUARE, InputError, "along a curve"),
        ("Δu = 1", "u(0,y) = 0, u(x,0) = 0, u(x,1 - x) = 0", SQUARE, InputError, "other than a rectangle"),
        ("Δu = 1", "u = 0 on x^2 + y^2 = 1", SQUARE, InputError, "other than a rectangle"),
        ("Δu = 1", HELD, {"x": (0, 1), "y": (0, "1 - x")}, InputError, "other than a rectangle"),
        ("u_xx + u_yy + u_zz = 1", HELD, SQUARE, InputError, "third variable is out of scope"),
        ("Δu = 1", HELD, dict.fromkeys("xyz", (0, 1)), InputError, "3 variables are out of scope"),
    ],
)
def test_refusals_name_their_cause(equation, conditions, domain, kind, cause):
    with pytest.raises(kind, match=cause):
        solve(equation, conditions, domain)


def test_beside_a_resonance_the_lost_digits_are_reported():
    k = 2 * np.pi**2 * (1 - 1e-8)
    with pytest.warns(AccuracyWarning, match="short of tol"):
        u = solve("Δu + k*u = sin(pi*x)*sin(pi*y)", HELD, SQUARE, parameters={"k": k})
    assert abs(u(0.5, 0.5) - 1 / (k - 2 * np.pi**2)) < 10 * u.error_estimate


def test_work_can_be_cancelled():
    def cancel(*_):
        raise Cancelled

    with observing(cancel), pytest.raises(Cancelled):
        solve("Δu = -1", HELD, SQUARE)


def tones(x, y):
    return np.sort((np.asarray(x)[:, None] ** 2 + np.asarray(y) ** 2).ravel())


WHOLE = np.pi * np.arange(1, 12)
SPECTRA = {
    "a drum": (DRUM, HELD, SQUARE, tones(WHOLE, WHOLE)[:6], {}),
    "a fourfold tone": (DRUM, HELD, SQUARE, [65 * np.pi**2] * 4, {"near": 65 * np.pi**2}),
    "the other sign": ("Δu = lambda*u", HELD, SQUARE, -tones(WHOLE, WHOLE)[:3], {}),
    "free sides": (DRUM, FREE, SQUARE, tones(WHOLE - np.pi, WHOLE - np.pi)[:4], {}),
    "a long strip": (DRUM, HELD, {"x": (0, 100), "y": (0, 1)}, tones(WHOLE / 100, WHOLE)[:4], {}),
    "a torus": (DRUM, "periodic", SQUARE, [0] + [4 * np.pi**2] * 4, {}),
    "a disc": (
        f"{POLAR} + lambda*u = 0",
        "u bounded at r = 0, u(1,p) = 0, periodic in p",
        DISC,
        [special.jn_zeros(m, 1)[0] ** 2 for m in (0, 1, 1)],
        {},
    ),
    "a drift": ("-Δu + 10*u_x - 99*u = lambda*u", HELD, SQUARE, tones(WHOLE, WHOLE)[:3] - 74, {"near": "lowest"}),
    "a loss": ("-Δu + 2i*u = lambda*u", HELD, SQUARE, tones(WHOLE, WHOLE)[:3] + 2j, {}),
    "sloshing": ("Δu = 0", [*FREE[:3], "u_y(x,1) = lambda*u(x,1)"], SQUARE, [0, np.pi * np.tanh(np.pi)], {}),
}


@pytest.mark.parametrize(("equation", "conditions", "domain", "exact", "options"), SPECTRA.values(), ids=SPECTRA)
def test_spectra(equation, conditions, domain, exact, options):
    found, size = eigenvalues(equation, conditions, domain, count=len(exact), **options), np.abs(exact).max()
    assert (np.abs(found.values - exact) <= 10 * found.error_estimates + 1e-13 * size).all()
    assert found.error_estimates.max() < 1e-10 * size
    assert np.iscomplexobj(found.values) == np.iscomplexobj(exact)


def test_the_modes_of_a_repeated_tone_are_products_with_the_peak_1():
    found, x = eigenvalues(DRUM, HELD, SQUARE), np.linspace(0, 1, 31)
    assert found.values[1] == found.values[2]
    for mode, (i, j) in zip(found.functions, [(1, 1), (2, 1), (1, 2), (2, 2), (3, 1), (1, 3)], strict=True):
        exact = np.outer(np.sin(i * np.pi * x), np.sin(j * np.pi * x))
        assert np.abs(mode.grid(x, x) - exact).max() < max(mode.error_estimate, 1e-12) < 1e-8
    assert found.functions[1].error_with(14) < 1e-4 * found.functions[1].error_with(6)


def test_the_tones_of_one_polynomial_know_their_errors():
    found = eigenvalues(DRUM, HELD, SQUARE, count=3, n=4, alpha=1)
    assert np.abs(found.values - tones(WHOLE, WHOLE)[:3]) == pytest.approx(found.error_estimates, rel=1e-6)


@pytest.mark.parametrize(
    ("equation", "options", "cause"),
    [
        ("-Δu = lambda*u + 1", {}, "homogeneous"),
        ("-Δu = lambda*u^2", {}, "nonlinear"),
        ("u_xx - u_yy = lambda*u", {}, "not elliptic"),
        ("Δu = lambda*u", {"near": "lowest"}, "go down without end"),
        (DRUM, {"count": 101}, "count"),
    ],
)
def test_eigenproblems_that_are_refused(equation, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        eigenvalues(equation, HELD, SQUARE, **options)
