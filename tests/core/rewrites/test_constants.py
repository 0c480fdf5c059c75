"""Constants, free ends and events, against closed forms and published numbers."""

import numpy as np
import pytest
from scipy.special import ellipk

from explorer.core import AccuracyWarning, InputError, SolveError, approximate, solve, table

OXYGEN = "c'' = 8", "c(0) = 1, c(L) = c'(L) = 0", (0, "L")
LN2 = np.log(2)


@pytest.mark.parametrize(
    ("problem", "find", "guess", "exact"),
    [
        (("y'' + k^2*y = 0", "y(0) = y(1) = 0, y'(0) = k", (0, 1)), {"k": 6}, "sin(k*x)", [2 * np.pi]),
        (("u'' + k^2*u = 0", "u(0) = u(1) = 0, int(u(s)^2, s, 0, 1) = 1", (0, 1)), {"k": 3}, "x - x^2", [np.pi]),
        (("u = x + int(c*u(s), s, 0, 1)", "u(0) = 1", (0, 1)), {"c": 0.1}, None, [2 / 3]),
        (("u'' = c", "u'(0) = u'(1) = 0, u(0) = 1", (0, 1)), {"c": 1}, None, [0]),
        (("u'' + lambda*exp(u) = 0", "u(±1) = 0, u(0) = 4.091467246189261", (-1, 1)), {"lambda": 1}, None, [0.25]),
        (
            ("y'' + k^2*y = 0", "y(0) = 0, y'(0) = 1, y'(1) = 2i*k*y(1)", (0, 1)),
            {"k": 3 - 0.5j},
            "sin(k*x)/k",
            [np.pi - 0.5j * np.log(3)],
        ),
        (OXYGEN, {"L": 1}, None, [0.5]),
        (OXYGEN, {"L": 1e3}, None, [0.5]),
        (("c'' + 2*c'/x = 12", "c(1) = 1, c(a) = c'(a) = 0", ("a", 1)), {"a": 0.3}, None, [0.5]),
        (("u'' + sin(u) = 0", "u(0) = 2, u'(0) = u(T) = 0", (0, "T")), {"T": 1.5}, None, [ellipk(np.sin(1) ** 2)]),
        (("u'' + (u^2 - 1)*u' + u = 0", "periodic, u'(0) = 0", (0, "T")), {"T": 6.3}, "2*cos(x)", [6.66328685932313]),
        (("y' = -y", "y(0) = 1, int(y(s), s, 0, L) = 0.5", (0, "L")), {"L": 1}, None, [LN2]),
        (("u' = i*u", "u(0) = 1, real(u(L)) = 0", (0, "L")), {"L": 1}, None, [np.pi / 2]),
        (("y' = -y", "y(0) = 1, y(c) = 0.5", (0, 2)), {"c": 1}, None, [LN2]),
        (("y'' = -1", "y(0) = y(T) = 0, y'(0) = v, y(T/2) = 2", (0, "T")), {"T": 3, "v": 1}, None, [4, 2]),
        (("T'' = 0", "T(0) = 100, T(2) = 0, T(c-) = T(c+) = 20, T'(c-) = 4*T'(c+)", (0, 2)), {"c": 0.6}, None, [1]),
        (("w'''' = 1 - R*delta(x)", "w(±1) = 0, w''(±1) = 0, w(0) = 0", (-1, 1)), {"R": 1}, None, [1.25]),
    ],
)
def test_what_is_found(problem, find, guess, exact):
    s = solve(*problem, find=find, guess=guess)
    assert list(s.constants) == list(find)
    for name, value in zip(find, exact, strict=True):
        assert abs(s.constants[name] - value) <= min(1e-11, 10 * s.constant_errors[name] + 2e-14)
    assert np.abs(s.residual(np.linspace(*s.domain, 8)[1:-1])).max() < 1e-9


def test_a_free_end_comes_back_in_the_typed_variable():
    c = solve(*OXYGEN, find={"L": 1})
    assert (c.unknowns, c.variable, c.domain) == (("c",), "x", pytest.approx((0, 0.5)))
    assert [c(0.25, derivative=d) for d in range(3)] == pytest.approx([0.25, -2, 8])
    assert c.evaluate("c(L/2) + L") == pytest.approx(0.75)
    assert "L = 0.5" in repr(c)


def test_a_name_without_a_value_and_a_spare_condition_suggest_find():
    with pytest.raises(InputError, match=r'find=\{"L": 1\}'):
        solve(*OXYGEN)
    with pytest.raises(InputError, match="move it to find"):
        solve(*OXYGEN, parameters={"L": 1})
    with pytest.raises(InputError, match="not a known name") as refusal:
        solve("u' = k*u", "u(0) = 1", (0, 1))
    assert "find" not in str(refusal.value)


@pytest.mark.parametrize(
    ("conditions", "options", "words"),
    [
        ("y(0) = 1", {"find": {"k": 1}}, "with k to find, needs 2 conditions, not 1"),
        ("y(0) = 1, y(1) = 2", {"find": {"k": 1}, "parameters": {"k": 1}}, "both"),
        ("y(0) = 1, y(1) = 2", {"find": {"c": 1}, "parameters": {"k": 1}}, "nothing in the problem depends"),
        ("y(0) = 1, y(c) = 2", {"find": {"c": 3}, "parameters": {"k": 1}}, "outside the domain"),
        ("y(0) = 1, y(1) = 2", {"find": ["k"]}, "dictionary"),
        ("y(0) = 1, y(1) = 2", {"find": {"k": np.nan}}, "finite"),
        ("y(0) = 1, y(1) = 2", {"find": {"k": 1}, "until": "y = 3"}, "initial-value problem"),
        ("y(0) = 1", {"parameters": {"k": 1}, "until": "y > 3"}, "an equation"),
        ("y(0) = 1", {"parameters": {"k": 1}, "until": "y(1) = 3"}, "no point"),
        ("y(0) = 1", {"parameters": {"k": 1j}, "until": "y = 3"}, "real numbers"),
    ],
)
def test_refusal(conditions, options, words):
    with pytest.raises(InputError, match=words):
        solve("y' = k*y", conditions, (0, 1), **options)


@pytest.mark.parametrize(
    ("problem", "until", "exact"),
    [
        (("u'' + 2/x*u' + u^3 = 0", "u(0) = 1, u'(0) = 0", (0, 20)), "u = 0", 6.89684861937696),  # Boyd's
        (("y'' = -2", "y(0) = 0, y'(0) = 2", (0, 1e6)), "y = 0", 2),
        (("y'' = -2", "y(0) = 0, y'(0) = 2", (0, 2)), "y = 0", 2),
        (("y'' + y = 0", "y(0) = 0, y'(0) = 1", (0, 9)), ["y'' = 0.5", "y' = -0.5"], 2 * np.pi / 3),
        (("y' = y^2", "y(0) = 1", (0, 5)), "y = 100", 0.99),
        (("h' = -sqrt(h)", "h(0) = 1", (0, 5)), "h = 0", 2),
        (("y' = -y", "y(0) = 1", (0, 100)), "y = 1e-20", 20 * np.log(10)),
        (("y' = delta(x - 1) + delta(x - 2)", "y(0) = 0", (0, 5)), "y = 0.5", 1),
        (("y' = (i - 1)*y", "y(0) = 1", (0, 5)), "abs(y) = 0.5", LN2),
    ],
)
def test_an_event_ends_the_domain(problem, until, exact):
    s = solve(*problem, until=until)
    assert s.domain == (0, s.event)
    assert abs(s.event - exact) <= min(1e-11, 10 * s.event_error + 1e-14)


def test_a_march_from_the_right_end_stops_on_its_way_left():
    assert solve("y' = -y", "y(5) = 1", (0, 5), until="y = 2").domain == pytest.approx((5 - LN2, 5))


def test_an_event_that_is_only_touched_has_fewer_digits():
    with pytest.warns(AccuracyWarning, match="error of the event"):
        s = solve("y'' = -2", "y(0) = 0, y'(0) = 2", (0, 5), until="y = 1")
    assert abs(s.event - 1) <= s.event_error < 1e-6


def test_an_event_that_never_happens_is_not_made_up():
    with pytest.warns(AccuracyWarning, match="does not happen"):
        s = solve("y' = -y", "y(0) = 1", (0, 1000), until="y = 0")
    assert (s.event, s.domain) == (None, (0, 1000))
    with pytest.raises(SolveError, match="only be approaching"):
        solve("y' = 1 - y", "y(0) = 0", (0, 100), until="y = 1")
    with pytest.raises(SolveError, match="blow up"):
        solve("y' = y^2", "y(0) = 1", (0, 5), until="y = 0")


@pytest.mark.parametrize(
    ("source", "level", "place"),
    [(table([0, 1, 2], [0, 1, 2]), 0.125, 0.5), (approximate("sin(x)", (0, 100)), 1, np.pi / 2)],
)
def test_an_event_under_a_source_that_starts_as_rounding(source, level, place):
    u = solve("u' = f(x)", "u(0) = 0", source.domain, until=f"u = {level}", parameters={"f": source})
    assert abs(u.event - place) < 1e-11
