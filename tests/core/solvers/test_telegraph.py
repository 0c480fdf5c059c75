import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf

from explorer.core import AccuracyWarning, InputError, SolveError, formula, limits, solve_telegraph
from explorer.core.errors import collect_warnings
from explorer.core.progress import Cancelled, observing
from explorer.core.solvers.telegraph import metered
from tests.core.solvers.telegraph_truth import REST, bell, released, series, shaken, struck, waves

PROBLEMS = json.loads((Path(__file__).parents[2] / "cases" / "problems.json").read_text(encoding="utf-8"))
EXAMPLE_3 = REST | {"b1": "2pi^2", "b2": "pi^2", "f": "exp(-t) sin(pi x)", "u0": "sin(pi x)", "v0": "-sin(pi x)"}
MIXED = [(1, 2j, -0.3 + 3j), (0.5, 1, -1)]


def errors(u, exact):
    """The errors on a grid, and the size of the solution."""
    x, t = np.linspace(0, u.length, 101), np.linspace(0, u.time, 38)
    truth = exact(x[:, None], t[None])
    return np.abs(u.grid(x, t) - truth), np.abs(truth).max()


def table_error(**scheme):
    x = np.linspace(0, 1, 100)
    return np.abs(solve_telegraph(**EXAMPLE_3, **scheme, tol=1)(x, 1) - np.sin(np.pi * x) / np.e).max()


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize(("n", "printed"), [(8, 3.303e-7), (10, 1.596e-9), (12, 5.145e-12)])
def test_table_1(n, printed, optimal):
    assert table_error(n=n, repeated="hadamard", optimal=optimal) == pytest.approx(printed, rel=0.02, abs=0)
    assert n == 12 or table_error(n=n, optimal=optimal) < printed / 40


def test_the_optimal_matrix_samples_the_source_elsewhere():
    arguments, exact = waves(MIXED, b1=1, time=2)
    plain, optimal = (solve_telegraph(**arguments, n=12, tol=1, optimal=choice) for choice in (False, True))
    assert 1e-12 < abs(plain(0.4, 1.3) - optimal(0.4, 1.3)) < 1e-4
    assert errors(optimal, exact)[0].max() < 1e-4


@pytest.mark.parametrize("case", [c for c in PROBLEMS if c["class"] == "telegraph"], ids=lambda case: case["id"])
def test_cases(case):
    with collect_warnings() as warned:
        u = solve_telegraph(**{name: case[name] for name in REST})
    error, size = errors(u, formula(case["exact"].replace("minimum", "min"), ("x", "t")))
    assert bool(warned) == ("level" in case)
    assert error.max() <= u.error_estimate <= (2e-3 if warned else 1e-11) * size


SMOOTH = {
    "negative coefficients": waves(MIXED, b1=-2, b2=-30),
    "stiff damping": waves(MIXED, b1=1e8, b2=1),
    "stiff spring": waves(MIXED, b2=1e8),
    "a mode without a spring": waves(MIXED, b2=-(np.pi**2)),
    "critical damping": waves(MIXED, b1=2 * np.pi),
    "growth by 5e8": waves([(1, 2j, 20)], b1=-20),
    "160 periods": waves([(1, 2j, 1j)], time=1000),
    "tiny units": waves([(1e-20, 2e9j, 3e9j)], b1=1e9, length=1e-9, time=5e-9),
    "huge units": waves([(1e20, 2e-9j, 3e-9j)], b1=1e-9, length=1e9, time=5e9),
    "short line": waves([(1, 2e3j, 1j)], b1=1, length=1e-3, time=10),
    "long line": waves([(1, 1j, 1j)], b1=1, length=100),
    "an instant": waves(MIXED, time=1e-9),
    "initial layer": series(np.ones_like, u0="sin(pi x)", b1=1e6, time=1e5),
    "decay for ever": series(np.ones_like, u0="sin(pi x)", b1=1, time=1e12),
    "pulse": released(bell(0.4, 0.05), time=3),
    "pulse whose end data are 1e-120": (
        REST
        | {"u0": bell(0.5, 0.03), "v0": "2(x - 0.5)/0.03^2 * exp(-((x - 0.5)/0.03)^2)", "time": 0.2}
        | {"left": "exp(-((t + 0.5)/0.03)^2)", "right": "exp(-((t - 0.5)/0.03)^2)"},
        lambda x, t: bell(0.5, 0.03)(x - t),
    ),
    "data with noise of their own": shaken(lambda t: 1e3 + bell(1, 0.15)(t) - 1e3, time=2),
    "late pulse at an end": shaken(bell(7.3, 0.06), time=10),
    "resonance": (
        REST | {"f": "2pi sin(pi x) cos(pi t)", "time": 20},
        lambda x, t: t * np.sin(np.pi * t) * np.sin(np.pi * x),
    ),
    "rest": (REST, lambda x, t: 0 * x * t),
}


@pytest.mark.parametrize("name", SMOOTH)
def test_smooth_problems_meet_the_tolerance(name):
    arguments, exact = SMOOTH[name]
    u = solve_telegraph(**arguments)
    error, size = errors(u, exact)
    assert error.max() <= u.error_estimate <= 1.1e-11 * size


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_are_within_their_estimates(seed):
    random = np.random.default_rng(seed)
    length, time = 10 ** random.uniform(-3, 3) * np.array([1, 10 ** random.uniform(-1, 1)])
    b1, b2 = (random.choice([0, 1, -1e-4], 2) * 10 ** random.uniform(-1, 4, 2) / [time, time**2]).tolist()
    parts = random.normal(size=(3, 3)) + 1j * random.normal(size=(3, 3)) * [1, 8, 8]
    arguments, exact = waves(parts / [1, length, time], b1=b1, b2=b2, length=length, time=time)
    tol = 10 ** random.uniform(-11, -3)
    u = solve_telegraph(**arguments, tol=tol)
    error, size = errors(u, exact)
    assert error.max() <= u.error_estimate <= 1.2 * tol * size


def steady(k):
    return 2 * (1 - np.cos(k)) / k


ROUGH = {  # with the largest relative error that is allowed
    "plucked off centre": (*released(lambda x: np.minimum(x / 0.3, (1 - x) / 0.7), time=50), 1e-3),
    "hammer": (*struck(lambda x: np.clip(x, 0.3, 0.4), v0="step(x - 0.3) - step(x - 0.4)"), 2e-3),
    "late start": (*shaken(lambda t: np.sin(5 * np.maximum(t - 0.7, 0)), left="sin(5 max(t - 0.7, 0))", time=3), 1e-3),
    "source at the corners": (*series(push=steady, count=8000, f=1, b1=1, b2=3, time=4), 1e-6),
    "point source": (
        *series(push=lambda k: 2 * np.sin(0.37 * k), count=8000, f="1e7/sqrt(pi) * exp(-(1e7(x - 0.37))^2)", b1=1),
        1e-3,
    ),
}


@pytest.mark.parametrize("name", ROUGH)
def test_kinks_cost_digits_and_say_so(name):
    arguments, exact, allowed = ROUGH[name]
    with pytest.warns(AccuracyWarning, match="kink"):
        u = solve_telegraph(**arguments)
    error, size = errors(u, exact)
    assert error.max() <= allowed * size
    assert error.max() <= u.error_estimate <= 10 * allowed * size


JUMPS = {
    "box": released(lambda x: 1.0 * (abs(x - 0.4) < 0.1), time=2),
    "corners that do not fit": released(np.ones_like),
    "switch": shaken(lambda t: 1.0 * (t > 0.7), left="step(t - 0.7)", time=3),
    "sharp blow": struck(lambda x: erf((x - 0.37) * 1e6), v0="2e6/sqrt(pi) * exp(-(1e6(x - 0.37))^2)"),
}


@pytest.mark.parametrize("name", JUMPS)
def test_a_jump_spoils_only_the_points_near_it(name):
    arguments, exact = JUMPS[name]
    with pytest.warns(AccuracyWarning, match="error is local"):
        u = solve_telegraph(**arguments)
    error, size = errors(u, exact)
    assert error.max() <= u.error_estimate
    assert np.quantile(error, 0.9) < 1e-3 * size


@pytest.mark.parametrize(
    "pulse",
    [
        {"u0": "sin(pi x) + exp(-((x - 0.4123)/1e-9)^2)"},
        {"u0": lambda x: np.sin(np.pi * x) + (abs(x - 0.6171) < 1e-4)},
        {"left": "exp(1e10 (cos(t - 0.52) - 1))"},
        {"right": lambda t: bell(0.8123, 2e-5)(t)},
        {"f": "1e12 exp(-((x - 0.3)^2 + (t - 0.41)^2)/1e-12)"},
        {"f": lambda x, t: 1e6 * bell(0.31, 1e-3)(x) * bell(0.63, 1e-3)(t)},
        {"v0": "1000 sin(2000x) exp(-400(x - 0.5)^2)"},
    ],
)
def test_a_narrow_pulse_is_not_stepped_over(pulse):
    """Each pulse moves u by more than 0.3. Even a low degree, whose nodes all miss it, must own up."""
    with pytest.warns(AccuracyWarning):
        u = solve_telegraph(**REST | {"u0": "sin(pi x)"} | pulse, n=16, tol=1e-3)
    assert u.error_estimate > 0.3


def test_a_brief_kick_is_resolved():
    u = solve_telegraph(**REST | {"f": "1e6 sin(pi x) exp(-(1e6(t - 0.613))^2)", "time": 2}, tol=1e-8)
    assert u(0.5, 1.2) == pytest.approx(np.sin(np.pi * (1.2 - 0.613)) / np.sqrt(np.pi), abs=1e-9)


def test_a_source_that_jumps_in_time_is_resolved():
    def push(t):
        return np.sign(np.sin(7 * t + 1))

    u = solve_telegraph(**REST | {"f": lambda x, t: np.sin(np.pi * x) * push(t), "time": 2})
    jumps = (np.pi * np.arange(1, 5) - 1) / 7
    duhamel = quad(lambda s: np.sin(np.pi * (2 - s)) / np.pi * push(s), 0, 2, points=jumps)[0]
    assert u(0.5, 2) == pytest.approx(duhamel, abs=1e-13)


@pytest.mark.parametrize(
    "case",
    [waves(MIXED, b2=-400), series(np.ones_like, u0="sin(pi x)", time=1e7), waves([(1, 2j, 500j)], b1=1, time=2)],
    ids=["instability", "long run", "quick source"],
)
def test_rounding_that_grows_is_reported(case):
    with pytest.warns(AccuracyWarning, match="Rounding"):
        u = solve_telegraph(**case[0])
    assert errors(u, case[1])[0].max() <= u.error_estimate < 1e-4


@pytest.mark.parametrize(
    "change",
    [{"b2": -1e8}, {"time": 1e20}, {"u0": "exp(-(1e5(x - 0.4))^2)"}, {"u0": "sin(1e9 x)"}, waves(MIXED, b2=-4000)[0]],
)
def test_an_answer_without_a_digit_is_refused(change):
    with pytest.raises(SolveError):
        solve_telegraph(**REST | {"u0": "sin(pi x)"} | change)


@pytest.mark.parametrize(("n", "alpha"), [(0, 0), (1, 0.5), (6, -0.499), (11, 1), (14, 0), (14, 5), (24, 20)])
def test_one_polynomial_knows_its_error(n, alpha):
    arguments, exact = waves(MIXED, b1=1, b2=2, length=2, time=1.5)
    with pytest.warns(AccuracyWarning):
        u = solve_telegraph(**arguments, n=n, alpha=alpha, tol=1e-11)
    error = errors(u, exact)[0].max()
    assert (u.n, u.alpha, u.slabs) == (n, alpha, 1)
    assert error <= u.error_estimate <= 3 * error


def test_one_polynomial_is_exact_on_polynomials():
    data = {"f": "2x^3 + 6t x^3 + 5(t^2 x^3 + 1) - 6x t^2", "u0": 1, "left": 1, "right": "8t^2 + 1", "length": 2}
    u = solve_telegraph(**REST | data | {"b1": 3, "b2": 5}, n=3)
    assert errors(u, lambda x, t: t**2 * x**3 + 1)[0].max() < 1e-13


@pytest.mark.parametrize("n", [None, 16])
def test_evaluation(n):
    u = solve_telegraph(**EXAMPLE_3, n=n)
    x, t = np.random.default_rng(0).random((2, 3, 4))
    for points in (x, t), (x[0], t[:, :1]), (0.3, t), ([0, 1], 1), (0.5, 0.5), ([], 1), (1 + 2e-16, 0):
        values, expected = u(*points), np.sin(np.pi * np.array(points[0])) * np.exp(-np.array(points[1]))
        assert np.shape(values) == expected.shape
        np.testing.assert_allclose(values, expected, rtol=0, atol=1e-12)
    assert u.grid(x[0], t[:, 0]).shape == (4, 3)
    assert isinstance(u(0.5, 0.5), float)
    assert "[0, 1] × [0, 1]" in repr(u)


def test_the_same_call_gives_the_same_bits():
    x = np.linspace(0, 1, 9)
    first = solve_telegraph(**EXAMPLE_3).grid(x, x)
    solve_telegraph(**EXAMPLE_3).grid(x, x)[:] = 0
    assert np.array_equal(first, solve_telegraph(**EXAMPLE_3).grid(x, x))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("b1", np.nan), ("b2", 1j), ("b1", "x"), ("length", 0), ("time", -1), ("time", np.inf)],
        *[("f", "sin("), ("f", "y"), ("u0", "t"), ("left", "x"), ("v0", None), ("right", "log(t - 0.5)")],
        *[("u0", lambda x: x * 1j), ("n", -1), ("n", 513), ("n", 2.5), ("alpha", -0.5), ("tol", 0)],
        *[("repeated", "twice"), ("optimal", "yes"), ("optimal", True)],
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(InputError) as refusal:
        solve_telegraph(**EXAMPLE_3 | {name: value})
    assert refusal.value.argument == name


def test_bad_points_are_refused():
    u, many = solve_telegraph(**EXAMPLE_3), np.zeros(10**4)
    for call, x, t in [
        *[(u, 1.1, 0), (u, 0, -0.1), (u, np.nan, 0), (u, [0, 1], [0, 0.5, 1]), (u, many, many[:, None])],
        *[(u.grid, [[0, 1]], [0]), (u.grid, many, many)],
    ]:
        with pytest.raises(InputError):
            call(x, t)


def test_a_costly_source_is_sampled_in_steps_and_within_a_limit(monkeypatch):
    arguments = REST | {"f": "sin(pi x) cos(t) + x (1 - x) sin(x t)", "n": 6, "tol": 1}
    whole = solve_telegraph(**arguments)
    monkeypatch.setattr(metered, "_STEP", 100)
    in_steps = solve_telegraph(**arguments)
    assert in_steps(0.3, 0.9) == pytest.approx(whole(0.3, 0.9), rel=1e-14, abs=0)
    assert in_steps.error_estimate == pytest.approx(whole.error_estimate, rel=1e-6, abs=0)
    monkeypatch.setattr(limits, "TELEGRAPH_OPERATIONS", 10**4)
    with pytest.raises(InputError, match="Sampling f takes over"):
        solve_telegraph(**arguments)


def test_the_work_can_be_cancelled():
    def cancel(*_):
        raise Cancelled

    with observing(cancel), pytest.raises(Cancelled):
        solve_telegraph(**EXAMPLE_3)
