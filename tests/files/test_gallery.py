"""Every example is solved, and compared with its exact solution or with an independent one."""

import io
import re
from functools import cache

import numpy as np
import pytest
import scipy.special as sp
from matplotlib.image import imread
from numpy.polynomial import Legendre
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import PchipInterpolator
from scipy.linalg import eigvals
from scipy.optimize import brentq

from explorer.core.errors import InputError
from explorer.files.gallery import example, gallery, picture, picture_file
from explorer.files.problems import parse_problem, problem_bytes
from explorer.plots.solve.thumbnails import thumbnail
from explorer.studies.problem import KINDS
from explorer.studies.solve import study
from tests.core.families.truth import thermal_folds
from tests.files import field_truth
from tests.files.control_truth import OPTIMA

# First-order forms, for SciPy to march from the solution's own state at the left end.
SLOPES = {
    "blasius": lambda x, u, v, w: [v, w, -u * w / 2],
    "troesch": lambda x, u, v: [v, 5 * np.sinh(5 * u)],
    "elastica": lambda x, u, v: [v, -15 * np.sin(u)],
    "radiating-end": lambda x, u, v: [v, u],
    "pendulum": lambda t, u, v: [v, -np.sin(u)],
    "van-der-pol": lambda t, u, v: [v, 5 * (1 - u**2) * v - u],
    "lorenz": lambda t, x, y, z: [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z],
    "predator-prey": lambda t, u, v: [u * (1 - v), v * (u - 1)],
    "epidemic": lambda t, s, i, r: [-0.3 * s * i, 0.3 * s * i - 0.1 * i, 0.1 * i],
    "kepler": lambda t, x, p, y, q: [p, -x / np.hypot(x, y) ** 3, q, -y / np.hypot(x, y) ** 3],
    "population": lambda t, u, waste: [2 * u * (1 - u - waste), u],
}


def bratu_peak(low, high):
    return 2 * np.log(np.cosh(brentq(lambda c: np.sqrt(8) * c - np.cosh(c), low, high, xtol=1e-15)))


def nystrom_love(x):
    s, w = np.polynomial.legendre.leggauss(60)
    u = np.linalg.solve(np.eye(60) - w / (1 + (s[:, None] - s) ** 2) / np.pi, np.ones(60))
    return 1 + np.sum(w * u / (1 + (x - s) ** 2)) / np.pi


def step_response(polynomial, t):
    """The inverse Laplace transform of 1 / (s · polynomial(√s)), by partial fractions."""
    z = np.roots(polynomial)
    return np.sum((sp.erfcx(-z * t**0.5) - 1) / (z * np.polyval(np.polyder(polynomial), z))).real


def fractional_logistic(t, a=0.7):
    """By its series in t^a."""
    c = [0.1]
    for k in range(80):
        c.append((c[k] - np.dot(c, c[::-1])) * sp.gamma(k * a + 1) / sp.gamma(k * a + a + 1))
    return np.polyval(c[::-1], t**a)


PLATE = [1, 0.5, 0, 0, 0.5]

# (unknown, derivative, point, value): the conditions that marching cannot check, and values known otherwise.
VALUES = {
    "bratu-lower": [("u", 0, 0.5, bratu_peak(0, 1))],
    "bratu-upper": [("u", 0, 0.5, bratu_peak(1, 5))],
    "blasius": [("u", 0, 0, 0), ("u", 1, 0, 0), ("u", 1, 10, 1), ("u", 2, 0, 0.33205733720370245)],
    "falkner-skan": [("u", 2, 0, 1.232587656820)],
    "troesch": [("u", 0, 0, 0), ("u", 0, 1, 1)],
    "elastica": [
        ("u", 1, 1, 0),
        ("u", 0, 0, 2 * np.arcsin(np.sqrt(brentq(lambda m: 4 * sp.ellipk(m) ** 2 - 15, 0, 0.9)))),
    ],
    "radiating-end": [("u", 0, 1, brentq(lambda b: (b * np.cosh(1) - 1) / np.sinh(1) + 5 * b**4, 0, 1))],
    "pendulum": [("theta", 0, 4 * sp.ellipk(np.sin(1.5) ** 2), 3)],
    "van-der-pol": [("u", 0, 0, 2), ("u", 1, 0, 0)],
    "lorenz": [("x", 0, 0, -14), ("y", 0, 0, -15), ("z", 0, 0, 20)],
    "predator-prey": [("u", 0, 0, 3), ("v", 0, 0, 1)],
    "epidemic": [("S", 0, 0, 0.999), ("I", 0, 0, 0.001), ("R", 0, 0, 0)],
    "kepler": [("x", 0, 2 * np.pi, 0.4), ("y", 0, 2 * np.pi, 0), ("x", 0, np.pi, -1.6)],
    "love": [("u", 0, x, nystrom_love(x)) for x in (0, 0.5, 1)],
    "population": [("u", 0, 0, 0.1)],
    "blasius-to-infinity": [("f", 2, 0, 0.3320573362151963), ("f", 0, 100, 100 - 1.7207876575205)],
    "thomas-fermi": [("u", 1, 0, -1.588071022611375)],
    "heated-wall": [("T", 1, 0, -0.5046341858313869), ("f", 2, 0, 0.6760195301956957)],
    "rotating-disc": [("F", 1, 0, 0.510232618867), ("G", 1, 0, -0.615922014399), ("H", 0, np.inf, -0.884474110209)],
    "bagley-torvik": [("y", 0, t, 8 * (step_response(PLATE, t) - step_response(PLATE, t - 1))) for t in (1, 5, 30)],
    "falling-sphere": [("v", 0, t, step_response([1, 1, 1], t)) for t in (0.1, 20)],
    "fractional-logistic": [("u", 0, t, fractional_logistic(t)) for t in (0.01, 1)],
    "limit-cycle": [("u", 0, 0, 2.00861986087484)],
    "projectile": [("x", 0, 0, 0), ("y", 1, 0, 200**0.5)],
    "star-radius": [("theta", 1, 3.6537537362, -0.20330128264)],
    # By the three-moment equation, the moment over the middle support is 3/32.
    "continuous-beam": [("w", 2, 1, -3 / 32), ("w", 3, 0.9, -19 / 32), ("w", 3, 1.1, 3 / 32)],
    # Each ramp of slope s from t₀ adds s (τ − sin(wτ)/w), with τ = t − t₀.
    "tabulated-load": [("y", 0, 2, 1), ("y", 0, 6, 4 * (np.sin(7 * np.pi) - np.sin(6.5 * np.pi)) / (2 * np.pi))],
    "repeated-doses": [("c", 0, 20, np.exp(-0.2 * np.array([20, 14, 8, 2])).sum())],
}


def landing():
    def slopes(t, x, u, y, v):
        return [u, -0.05 * u * np.hypot(u, v), v, -9.81 - 0.05 * v * np.hypot(u, v)]

    start, options = [0, 200**0.5, 0, 200**0.5], {"rtol": 1e-13, "atol": 1e-14, "dense_output": True}
    path = solve_ivp(lambda t, state: slopes(t, *state), (0, 3), start, "DOP853", **options).sol
    return brentq(lambda t: path(t)[2], 1, 3, xtol=1e-14)


# Constants, and the variable at an event. Van der Pol's period and the polytrope's radius are from published tables.
FOUND = {
    "limit-cycle": {"T": 6.663286859323130},
    "oxygen-depth": {"L": 0.5},
    "front-speed": {"c": 0.2 * 2**0.5},
    "projectile": {"t": landing()},
    "star-radius": {"x": 3.65375373621912},
}


def double_well_levels():
    """By 80 sines, which meet the conditions at ±3."""
    t, w = np.polynomial.legendre.leggauss(200)
    k = np.arange(1, 81) * np.pi / 6
    sines = np.sin(np.outer(k, 3 * t + 3))
    return np.linalg.eigvalsh(np.diag(k**2) + (sines * w * 60 * (9 * t**2 - 1) ** 2) @ sines.T)[:4]


def orr_sommerfeld(count=90):
    """By Galerkin's method in (1 − x²)² P_k(x). The first is Orszag's 0.23752649 + 0.00373967i."""
    x, w = np.polynomial.legendre.leggauss(count + 8)
    basis = [Legendre.fromroots([-1, -1, 1, 1]) * Legendre.basis(k) for k in range(count)]
    u, bent = (np.array([each.deriv(order)(x) for each in basis]) for order in (0, 2))
    mix = np.linalg.inv(np.linalg.qr((bent * w**0.5).T)[1]).T  # which makes the curvatures orthonormal
    u, vorticity = mix @ u, mix @ (bent - u)
    A = (u * w) @ ((1 - x**2) * vorticity + 2 * u).T - (vorticity * w) @ vorticity.T / 10000j
    values = eigvals(A, (u * w) @ vorticity.T)
    return values[np.abs(values - 0.24).argsort()[:4]]


SPECTRA = {
    "string": np.arange(1, 7) ** 2,
    "harmonic-oscillator": np.arange(1, 12, 2),
    "quantum-well": [-25, -16, -9, -4, -1],
    "double-well": double_well_levels(),
    "beam-modes": [brentq(lambda k: np.cos(k) - 1 / np.cosh(k), j * np.pi, (j + 1) * np.pi) ** 4 for j in range(1, 6)],
    "mathieu": [*sp.mathieu_a([0, 1, 2, 3], 2), *sp.mathieu_b([1, 2, 3], 2)],
    "orr-sommerfeld": orr_sommerfeld(),
    "hydrogen": -0.5 / np.arange(1, 5) ** 2,
    "morse": -((5.5 - np.arange(1, 6)) ** 2),
    "square-drum": np.pi**2 * np.array([2, 5, 5, 8, 10, 10]),
    "loaded-drum": field_truth.loaded_drum(),
    "ring-flow": [1, 2 - 2j, 2 + 2j, 5 - 4j, 5 + 4j],
}


FIELDS = [name for name, problem in gallery().items() if len(problem.variables) == 2 and name not in SPECTRA]


FAMILIES = [name for name, problem in gallery().items() if problem.varied]


@cache
def studied(name):
    return study(example(name))


def test_the_gallery_covers_every_kind_in_order():
    kinds = [KINDS.index(problem.kind) for problem in gallery().values()]
    assert len(kinds) >= 40
    assert kinds == sorted(kinds)
    assert set(kinds) == set(range(len(KINDS)))


def test_each_example_has_a_title_two_sentences_and_a_round_trip():
    problems = gallery().values()
    assert len({problem.title for problem in problems} - {""}) == len(problems)
    for problem in problems:
        assert len(re.findall(r"\.(?: [A-Z]|$)", problem.note)) == 2, problem.title
        assert parse_problem(problem_bytes(problem)) == problem


def test_an_unknown_example_is_refused():
    with pytest.raises(InputError):
        example("../problems")


@pytest.mark.parametrize("name", [name for name in gallery() if name not in (*SPECTRA, *FIELDS, *FAMILIES, *OPTIMA)])
def test_solution(name):
    problem, solution = example(name), studied(name).solution
    x, exact = np.linspace(*solution.window, 201), problem.exact_solution()
    assert exact or name in VALUES
    for unknown, function in exact.items():
        assert np.abs(solution[unknown](x) - function(x)).max() <= 1e-10 * np.abs(function(x)).max()
    for unknown, derivative, point, value in VALUES.get(name, []):
        assert solution[unknown](point, derivative=derivative) == pytest.approx(value, rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("name", FIELDS)
def test_field(name):
    """To ten times the example's tolerance."""
    problem, result = example(name), studied(name)
    x, y = (a + (b - a) * np.array([0.07, 0.23, 0.5, 0.61, 0.94]) for a, b in problem.intervals)
    exact = [function(x[:, None], y) for function in problem.exact_solution().values()]
    truth = np.squeeze(exact or getattr(field_truth, name.replace("-", "_"))(x, y))
    assert np.abs(result.solution.grid(x, y) - truth).max() <= 10 * problem.tol * np.abs(truth).max()
    assert not result.doubts()


@pytest.mark.parametrize("name", OPTIMA)
def test_optimum(name):
    assert studied(name).solution.cost == pytest.approx(OPTIMA[name](), rel=1e-10)
    assert not studied(name).doubts()


@pytest.mark.parametrize("name", FOUND)
def test_what_is_found(name):
    assert {key: value for key, (value, _) in studied(name).found.items()} == pytest.approx(FOUND[name], rel=1e-11)


@pytest.mark.parametrize("name", SLOPES)
def test_solution_against_marching(name):
    solution, interval = studied(name).solution, example(name).interval
    x, orders = np.linspace(*interval, 21), zip(solution.unknowns, solution.orders, strict=True)
    states = np.array([solution[unknown](x, derivative=k) for unknown, order in orders for k in range(order)])
    start = [*states[:, 0], *[0] * (name == "population")]
    marched = solve_ivp(lambda t, y: SLOPES[name](t, *y), interval, start, "DOP853", x, rtol=1e-13, atol=1e-15).y
    assert np.abs(states - marched[: len(states)]).max() <= 1e-9 * np.abs(states).max()


@pytest.mark.parametrize("name", SPECTRA)
def test_spectrum(name):
    values = studied(name).spectrum.values
    np.testing.assert_allclose(np.sort_complex(values.round(11)), np.sort_complex(SPECTRA[name]), rtol=1e-10)
    if example(name).exact:
        np.testing.assert_allclose(example(name).exact_eigenvalues(values), SPECTRA[name], rtol=1e-15)


def test_the_steel_fin_obeys_its_first_integral():
    """(k T')² = 2 m ∫ k (T − 300) dT from the tip, and dx = k dT / |k T'|."""
    k = PchipInterpolator([200, 300, 400, 600, 800, 1000], [12.6, 14.9, 16.6, 19.8, 22.6, 25.4])
    table = studied("steel-fin").family.table

    def flux(T, tip):
        return np.sqrt(4e4 * quad(lambda s: k(s) * (s - 300), tip, T, points=k.x)[0])

    assert table["Q"] == pytest.approx([np.pi * 0.0025**2 * flux(900, tip) for tip in table["tip"]], rel=1e-10)
    tip = table["tip"][0]
    length = quad(lambda v: 2 * v * k(tip + v * v) / flux(tip + v * v, tip), 0, np.sqrt(900 - tip))[0]
    assert length == pytest.approx(0.01, rel=1e-8)


def test_the_folds_and_the_pellet():
    z = brentq(lambda z: z * np.tanh(z) - 1, 1, 2, xtol=1e-15)
    assert studied("bratu-fold").family.folds == pytest.approx([8 * (z / np.cosh(z)) ** 2], rel=1e-13)
    assert studied("catenoid").family.folds == pytest.approx([z / np.cosh(z)], rel=1e-13)
    assert studied("ignition").family.folds == pytest.approx(thermal_folds(0.21), rel=1e-9)
    table = studied("catalyst").family.table
    assert table["eta"] == pytest.approx(np.tanh(table["phi"]) / table["phi"], rel=1e-11)
    assert set(FAMILIES) == {"steel-fin", "bratu-fold", "catenoid", "ignition", "catalyst"}


def distance(*pictures):
    """The largest difference in ink over a square of 16 pixels, from 0 to 1. Another mesh moves it little."""
    one, other = (imread(io.BytesIO(content), "webp") / 255 for content in pictures)
    one, other = (image[..., :3] * image[..., 3:] if image.shape[2] == 4 else image for image in (one, other))
    return np.abs((one - other).reshape(-1, 16, one.shape[1] // 16, 16, 3).mean(axis=(1, 3))).max()


@pytest.mark.parametrize("name", gallery())
def test_the_picture_shows_todays_answer(name):
    assert picture(name), "run make pictures"
    assert distance(picture(name), thumbnail(studied(name))) < 0.05, f"run make pictures ARGS={name}"


def test_a_wrong_picture_would_be_noticed_and_none_is_left_over():
    assert distance(picture("bratu-lower"), picture("bratu-upper")) > 0.05
    files = {picture_file(name) for name in gallery()}
    assert set(picture_file("poisson").parent.iterdir()) == files
