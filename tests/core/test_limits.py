"""Absurd sizes are refused before they cost time or memory. The calls run in one process under a cap of 4 GiB."""

import subprocess
import sys

import pytest

from tests.browsing import TIMEOUT

PRELUDE = """
import resource
import numpy as np
from explorer.core import *
resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, resource.getrlimit(resource.RLIMIT_AS)[1]))
rule, many, wide = gauss_rule(2000, 0), np.broadcast_to(0.5, 10**9), np.linspace(0, 1, 10**4)
ends, string = ["u(0) = 0", "u(1) = 1"], dict(b1=0, b2=0, f=0, u0="sin(pi x)", v0=0, left=0, right=0)
"""
CALLS = """
formula("(" * 5000 + "x" + ")" * 5000)
formula("x+" * 10**6 + "x")
formula("9^9^9^9")
formula("x")(many)
formula("x")(range(10**10))
formula("sin(x)").derivative(10**9)
gauss_rule(10**9, 0)
gauss_rule(10**5000, 0)
gauss_rule(4, 1e9)
gauss_rule(10**5, 0).integration_weights
gauss_rule(10**5, 0).differentiation_matrix()
gauss_rule(10**5, 0).interpolation_matrix(wide)
custom_rule(np.linspace(-1, 1, 10**6))
integration_matrix(10**6, 0)
integration_matrix(5000, 0, method="barycentric")
integration_matrix(4, 0, order=10**9)
integration_matrix(4, 0, points=many)
rule.integration_matrix(points=np.zeros(10**6))
rule.integration_matrix(points=wide, method="basis")
rule.interpolation_matrix(np.zeros(10**6))
rule.differentiation_matrix(order=10**9)
error_bound(10**30, 0, 1, 1)
error_bound(4, 0, many, 1)
asymptotic_bound(4, 0, many, 1)
optimal_matrix(many, 4)
optimal_matrix([0], 10**9)
optimal_matrix(wide, 9999)
optimal_matrix([0], 5000, m_max=10**9)
optimal_matrix([0], 4, order=10**9)
eta(0, 10**9, 0)
eta(wide[:, None], 8, wide)
eta_zeros(0, 10**9)
feasibility_map(np.arange(10**4) % 100, wide)
feasibility_map(range(10**10), [0])
feasibility_map([10**9], [0])
feasibility_map([2000], wide)
optimal_feasibility_map(range(100), range(100), wide)
algorithms.algorithm_1(gauss_rule(10**5, 0))
algorithms.algorithm_1(rule, extra_points=10**9)
algorithms.algorithm_4(gauss_rule(10**5, 0))
algorithms.algorithm_8(rule, wide)
algorithms.algorithm_9(wide, 2000)
solve_telegraph(**string, n=10**6)
solve_telegraph(**string, time=1e300)
solve_telegraph(**string, n=40).grid(wide, wide)
solve("u'' + 1e18 u = 0", ends, (0, 1))
solve("u'' + 1e18 u = 0", ["u(0) = 0", "u'(0) = 1"], (0, 1))
solve("u'' = 9^9^9^9", ends, (0, 1))
solve("diff(u, 1000000000) = 0", ends, (0, 1))
solve(["u' = u"] * 10**6, ends, (0, 1))
solve("u'' = u", ends, (0, 1), n=10**6)
solve("u'' = u", ends, (0, 1))(many)
eigenvalues("-u'' = lambda u", ["u(0) = 0", "u(1) = 0"], (0, 1), count=10**9)
""".strip().splitlines()
ATTEMPT = """
try:
    {}
    print("accepted")
except Exception as error:
    print("refused" if isinstance(error, InputError | SolveError) else type(error))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_every_public_function_refuses_an_absurd_size():
    script = PRELUDE + "".join(map(ATTEMPT.format, CALLS))
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=TIMEOUT)
    endings = dict(zip(CALLS, run.stdout.splitlines(), strict=True))
    assert {call: ending for call, ending in endings.items() if ending != "refused"} == {}
    assert run.stderr == ""
