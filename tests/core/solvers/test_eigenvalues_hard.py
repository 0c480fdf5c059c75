"""Eigenproblems with a drift, a singular end or a crowded spectrum."""

import mpmath
import numpy as np
import pytest
from numpy import pi
from scipy.special import jv

from explorer.core import SolveError, eigenvalues
from explorer.core.discretise.operator import Operator
from explorer.core.model.posing import pose
from explorer.core.solvers.eigen import search
from explorer.core.solvers.eigen.sturm import ZeroCount
from tests.core.solvers.equation_truth import found

K = np.arange(1, 4)
UNIT = "u(0) = 0, u(1) = 0"
SPHERE, SPHERE_VALUES = "-u'' - 2*u'/x - 100*(x < 1)*u = lambda*u", [-91.86414571716486, -67.7465988062817]
DRIFT = "-u'' - u' - 12*sech(x)^2*u = lambda*u"


def bessel(order):
    return [float(mpmath.besseljzero(order, int(k))) ** 2 for k in K]


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        (SPHERE, "u'(0) = 0, u(5) = 0", (0, 5), SPHERE_VALUES),  # k cot k = −q coth 4q, with q² = 100 − k² = −λ
        (SPHERE + "; -v'' = lambda*v", "u'(0) = 0, u(5) = 0, v(0) = 0, v(5) = 0", (0, 5), SPHERE_VALUES),
        (DRIFT, "u(±20) = 0", (-20, 20), [-8.75, -3.75, -0.75]),
        (DRIFT, "u(-20) = 0, u'(20) = lambda*u(20)", (-20, 20), [-8.75, -3.75]),
        ("-u'' - 2*u'/x - 2*u/x + 2*u/x^2 = lambda*u", "u(0) = 0, u(300) = 0", (0, 300), -1 / (K + 1) ** 2),
        ("-u'' - 2*sech(x)^2*u = lambda*u", "u(±10000) = 0", (-1e4, 1e4), [-1]),
        ("-u'' + 1e8*(x - 3)^2*u - 1e6*u = lambda*u", "u(±100) = 0", (-100, 100), 1e4 * (2 * K - 1) - 1e6),
        ("-u'' + 1000*u' = lambda*u", UNIT, (0, 1), (K * pi) ** 2 + 250_000),
    ],
)
def test_the_lowest(equation, conditions, domain, exact):
    found(equation, conditions, domain, exact, near="lowest")


def test_the_states_of_a_wide_box_follow_the_bound_one():
    """u = (tanh x − ik) exp(ikx), whose even and odd parts vanish at L where tan kL = 1/k or −k."""
    spectrum = eigenvalues("-u'' - 2*sech(x)^2*u = lambda*u", "u(±1000) = 0", (-1000, 1000), count=3, near="lowest")
    k = [mpmath.findroot(lambda k, j=j: 1000 * k - mpmath.atan(k) - j * mpmath.pi / 2, 0.001) for j in (1, 2)]
    assert spectrum.values == pytest.approx([-1, *(float(each**2) for each in k)], rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("equation", "conditions", "domain", "exact"),
    [
        ("-u'' = lambda*u", "u'(0) = 0, u(pi) = 0", (0, pi), (K - 0.5) ** 2),
        ("-u'' + 6*u' = lambda*u", "u(pi) = 0, u(0) = 0", (0, pi), K**2 + 9),
        ("-u'' = lambda*u", "u'(0) = 2*u(0), u'(pi) = 2*u(pi)", (0, pi), [-4, 1, 4]),
        ("-u'' - 0.25*u/(1 - x)^2 = lambda*u", UNIT, (0, 1), bessel(0)),
        (SPHERE, "u'(0) = 0, u(5) = 0", (0, 5), SPHERE_VALUES),
    ],
)
def test_counting_zeros_finds_the_eigenvalues(equation, conditions, domain, exact):
    with np.errstate(all="ignore"):
        operator = Operator(pose(equation, conditions, domain, None, None, None))
        zeros = ZeroCount.of(operator, operator.features.edges)
        assert [zeros.eigenvalue(k, -1e3, 1e3) for k in range(len(exact))] == pytest.approx(exact, rel=0.01)


def test_the_count_mends_a_search_that_starts_inside_the_spectrum(monkeypatch):
    true, wrong = search.below_spectrum, iter([(-0.1, False)])
    monkeypatch.setattr(search, "below_spectrum", lambda *given: next(wrong, None) or true(*given))
    found(SPHERE, "u'(0) = 0, u(5) = 0", (0, 5), SPHERE_VALUES, near="lowest")


@pytest.mark.parametrize(("order", "end"), [(1 / 3, 0), (0, 0), (0.01, 0), (0.7, 0), (0.25, 1), (0, 1000)])
def test_an_inverse_square_at_an_end(order, end):
    domain = (0, 1) if end < 2 else (end, end + 1)
    equation, conditions = f"-u'' + {order**2 - 0.25!r}*u/(x - {end})^2 = lambda*u", [f"u({e}) = 0" for e in domain]
    u = found(equation, conditions, domain, bessel(order), near="lowest").functions[0]
    x = np.linspace(*domain, 1001)
    exact = np.sqrt(abs(x - end)) * jv(order, np.sqrt(bessel(order)[0]) * abs(x - end))
    assert np.abs(u(x) - exact * u(x[500]) / exact[500]).max() < max(1e-13, 3 * u.error_estimate)
    assert u(x).max() == pytest.approx(1, abs=1e-5)


def test_other_fractional_powers():
    found("-u'' - u'/x + u/(9*x^2) = lambda*u", UNIT, (0, 1), bessel(1 / 3))
    found("-(sqrt(1 - x^2)*u')' = lambda*u/sqrt(1 - x^2)", "u(±1) = 0", (-1, 1), K**2)
    found("-u'' - sec(x)^2*u/4 = lambda*u", "u(±pi/2) = 0", (-pi / 2, pi / 2), (K - 0.5) ** 2, 1e-9, near="lowest")


@pytest.mark.parametrize(
    ("equation", "conditions", "words"),
    [
        ("-u'' - u/x^2 = lambda*u", UNIT, "singular at x = 0 that every solution oscillates"),
        ("-u'' - u/(1 - x)^3 = lambda*u", UNIT, "singular at x = 1 that every solution oscillates"),
        ("-u'' - 0.1*u/(x - 0.4)^2 = lambda*u", UNIT, "singular at x = 0.4"),
        ("-u'' - u/(x - 0.4) = lambda*u", UNIT, "singular at x = 0.4"),
        ("-u'' - 0.1*u/x^2 = lambda*u", "u'(0) = 0, u(1) = 0", "infinite slope"),
        ("-u'' - u'/x = lambda*u", UNIT, "u bounded at 0"),
        ("-u'' = lambda*u/x^2", UNIT, "spectrum is continuous"),
        ("-u'' - 0.2*u/x^2 = lambda*u; -v'' = lambda*v", UNIT + ", v(0) = 0, v(1) = 0", "powers 0.276 and 0.724"),
    ],
)
def test_what_is_too_singular(equation, conditions, words):
    with pytest.raises(SolveError, match=words):
        eigenvalues(equation, conditions, (0, 1), near="lowest")


def test_an_axis_inside_the_interval_is_named():
    with pytest.raises(SolveError, match="singular at x = 0, where some solutions are unbounded"):
        eigenvalues("x*u'' + u' = -lambda*x*u", "u(-1) = 0, u(1) = 0", (-1, 1), count=2)
