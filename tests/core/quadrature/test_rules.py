import numpy as np
import pytest
from numpy.testing import assert_array_equal

from explorer.core import AccuracyWarning, InputError, custom_rule, gauss_rule, integration_matrix
from explorer.core.progress import Cancelled, observing
from explorer.core.quadrature.rules import METHODS

RULE = gauss_rule(4, 0.5)

REFUSED = [
    ("n", lambda: gauss_rule(-1, 0)),
    ("n", lambda: gauss_rule(2.5, 0)),
    ("n", lambda: gauss_rule(True, 0)),
    ("n", lambda: gauss_rule(10**7 + 1, 0)),
    ("n", lambda: gauss_rule(0, 0, ends="both")),
    ("n", lambda: integration_matrix(10**6, 0)),
    ("n", lambda: integration_matrix(2001, 0, method="basis")),
    ("n", lambda: integration_matrix(2001, 0, method="barycentric")),
    ("n", lambda: gauss_rule(10**4 + 1, 0).integration_weights),
    ("n", lambda: gauss_rule(10**4 + 1, 0).lebesgue_constant),
    ("n", lambda: gauss_rule(10**4 + 1, 0).differentiation_matrix()),
    ("n", lambda: gauss_rule(10**4 + 1, 0).interpolation_matrix(0)),
    ("alpha", lambda: gauss_rule(3, np.nextafter(-0.499, -1))),
    ("alpha", lambda: gauss_rule(3, np.nextafter(20, 21))),
    ("alpha", lambda: gauss_rule(3, np.nan)),
    ("alpha", lambda: gauss_rule(3, "0.5")),
    ("domain", lambda: gauss_rule(3, 0, domain=(1, 1))),
    ("domain", lambda: gauss_rule(3, 0, domain=(0, np.inf))),
    ("domain", lambda: gauss_rule(3, 0, domain=(0, 5e-324))),
    ("domain", lambda: gauss_rule(3, 20, domain=(0, 1e9)).weights),
    ("ends", lambda: gauss_rule(3, 0, ends="lobatto")),
    ("order", lambda: RULE.integration_matrix(order=0)),
    ("order", lambda: RULE.integration_matrix(order=10**9)),
    ("order", lambda: RULE.differentiation_matrix(order=17)),
    ("start", lambda: RULE.integration_matrix(start="both")),
    ("method", lambda: RULE.integration_matrix(method="quick")),
    ("method", lambda: custom_rule([0, 1]).integration_matrix(method="basis")),
    ("repeated", lambda: RULE.integration_matrix(repeated=None)),
    ("points", lambda: RULE.integration_matrix(points=[1 + 1e-12])),
    ("points", lambda: RULE.interpolation_matrix([np.nan])),
    ("points", lambda: RULE.interpolation_matrix(None)),
    ("points", lambda: RULE.interpolation_matrix([1j])),
    ("points", lambda: gauss_rule(1000, 0).interpolation_matrix(np.zeros(10**6))),
    ("points", lambda: integration_matrix(2000, 0, points=np.zeros(10**4), method="barycentric")),
    ("nodes", lambda: custom_rule([])),
    ("nodes", lambda: custom_rule(0.5)),
    ("nodes", lambda: custom_rule([[0, 1], [-1, 0.5]])),
    ("nodes", lambda: custom_rule([0.0, 0.5, -0.0])),
    ("nodes", lambda: custom_rule([0, 2])),
    ("nodes", lambda: custom_rule(np.linspace(-1, 1, 10**5))),
]


@pytest.mark.parametrize(("argument", "call"), REFUSED)
def test_bad_input_is_refused_by_name(argument, call):
    with pytest.raises(InputError, match=f"^{argument} must be") as caught:
        call()
    assert caught.value.argument == argument


def test_numpy_scalars_lists_and_integer_arrays_are_accepted():
    P = integration_matrix(np.int8(3), np.float32(0.5), domain=np.array([0, 2]), order=np.int64(2), points=np.arange(3))
    assert_array_equal(P, integration_matrix(3, 0.5, domain=[0.0, 2.0], order=2, points=[0.0, 1.0, 2.0]))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "alpha"), [(4, 0), (100, 0), (100, 3)])
def test_points_keep_their_shape(n, alpha, method):
    rule = gauss_rule(n, alpha)
    for points, shape in (0.5, (1,)), ([], (0,)), (np.linspace(1, -1, 6).reshape(2, 3), (2, 3)):
        P = rule.integration_matrix(points=points, method=method, order=2, start="right")
        assert P.shape == rule.interpolation_matrix(points).shape == (*shape, n + 1)
    assert_array_equal(
        P.reshape(6, -1), rule.integration_matrix(points=points.ravel(), method=method, order=2, start="right")
    )


def test_a_point_outside_by_rounding_counts_as_the_end():
    rule = gauss_rule(4, 0, domain=(0, 0.3))
    assert_array_equal(rule.integration_matrix(points=0.1 + 0.2)[0], rule.integration_weights)


@pytest.mark.parametrize(
    "make", [lambda: gauss_rule(5, 0.5), lambda: gauss_rule(5, 3), lambda: custom_rule([0, 1, -1])]
)
def test_editing_a_result_changes_no_other(make):
    def results(rule):
        yield from (getattr(rule, name) for name in ("nodes", "weights", "barycentric_weights", "integration_weights"))
        yield from (
            rule.integration_matrix(points=[0, 1]),
            rule.interpolation_matrix(0.1),
            rule.differentiation_matrix(),
        )

    expected = [result.copy() for result in results(make())]
    for rule in make(), make():
        for result, wanted in zip(results(rule), expected, strict=True):
            assert_array_equal(result, wanted)
            result[...] = 7


def test_arguments_are_neither_changed_nor_kept():
    nodes = np.array([1.0, -1.0, 0.0])
    rule = custom_rule(nodes)
    assert nodes.tolist() == [1, -1, 0]
    nodes[:] = 0
    assert rule.nodes.tolist() == [-1, 0, 1]


def test_legendre_rules_have_plain_weights_at_any_size():
    rule = gauss_rule(10**5, 0.5, domain=(0, 3))
    assert rule.integration_weights @ np.exp(rule.nodes) == pytest.approx(np.expm1(3), rel=1e-14)


def test_domains_beyond_the_floats_are_not_passed_over():
    with pytest.warns(AccuracyWarning, match="round to the same number"):
        gauss_rule(100, 0, domain=(1e15, 1e15 + 1))
    with pytest.warns(AccuracyWarning, match="underflow"):
        assert not gauss_rule(3, 20, domain=(0, 1e-9)).weights.any()
    with pytest.raises(InputError, match="overflow"):
        integration_matrix(3, 0, domain=(0, 1e30), order=16)


@pytest.mark.parametrize("method", METHODS)
def test_a_matrix_can_be_cancelled(method):
    def cancel(fraction, partial):
        raise Cancelled

    with observing(cancel), pytest.raises(Cancelled):
        RULE.integration_matrix(method=method)
