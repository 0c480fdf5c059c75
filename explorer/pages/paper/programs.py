"""The paper's experiments as short programs on the public interface, for the paper page's "Python" button."""

from functools import singledispatch

from explorer.pages.frame.page import State
from explorer.studies.paper.example_1 import Example1
from explorer.studies.paper.example_2 import Example2
from explorer.studies.paper.example_3 import POINTS, Example3, Table1
from explorer.studies.paper.quadratures import NodeErrors
from explorer.studies.paper.timings import ALGORITHMS, Timings
from explorer.studies.telegraph import EXAMPLE_3


@singledispatch
def program(result: object, s: State) -> str:
    raise NotImplementedError


@program.register
def _timings(result: Timings, s: State) -> str:
    algorithm = ALGORITHMS[result.algorithm]
    name, options = algorithm.func.__name__, "".join(f", {key}={value}" for key, value in algorithm.keywords.items())
    return f"""
from timeit import timeit
from explorer.core import algorithms, gauss_rule

runs = {result.runs}
for n in {list(result.degrees)}:
    for alpha in {list(result.alphas)}:
        rule = gauss_rule(n, alpha)
        basis = timeit(lambda: rule.integration_matrix(method="basis"), number=runs)
        barycentric = timeit(lambda: algorithms.{name}(rule{options}), number=runs)
        print(n, alpha, basis / runs, barycentric / runs)
"""


@program.register
def _node_errors(result: NodeErrors, s: State) -> str:
    return f"""
from explorer.core import formula, gauss_rule
from explorer.studies.reference import reference

f = {s.f!r}
for n in {list(result.degrees)}:
    for alpha in {list(result.alphas)}:
        rule = gauss_rule(n, alpha)
        samples, truth = formula(f)(rule.nodes), reference(f)(rule.nodes)
        basis, barycentric = (rule.integration_matrix(method=form) @ samples for form in ("basis", "barycentric"))
        print(n, alpha, abs(basis - truth).max(), abs(barycentric - truth).max())
"""


@program.register
def _example_1(result: Example1, s: State) -> str:
    return f"""
import numpy as np
from explorer.core import gauss_rule, optimal_matrix

n, m = {result.n}, {result.m}
for alpha in {list(result.alphas)}:
    rule = gauss_rule(n, alpha, domain=(0, 1))
    x, P = rule.nodes, rule.integration_matrix(method="barycentric")
    p = rule.integration_matrix(method="barycentric", points=1)  # the row for the right end
    A = np.eye(n + 1) - P - P @ np.exp(np.outer(x, x)) * p
    y = np.linalg.solve(A, 1 + optimal_matrix(x, m, domain=(0, 1)).integrate("(1 - exp(x + 1)) / (x + 1)"))
    print(alpha, abs(y - np.exp(x)).max(), np.linalg.cond(A))
"""


@program.register
def _example_2(result: Example2, s: State) -> str:
    return f"""
import numpy as np
from scipy.optimize import root
from explorer.core import gauss_rule

def error(n, alpha, repeated):
    rule = gauss_rule(n, alpha, domain=(0, 1))
    x, p = rule.nodes, rule.integration_weights
    P2 = rule.integration_matrix(order=2, points=[*x, 1], repeated=repeated)
    B, line, c = P2[:-1] - np.outer(x, P2[-1]), 1 + (0.5**0.5 - 1) * x, 8 * (2**0.5 - 1) / 3
    u = root(lambda u: B @ u**5 - c * (u - line) / (p @ u), line, tol=1e-15).x
    return abs(u - 1 / np.sqrt(1 + x)).max()

for n in {list(result.degrees)}:
    for alpha in {list(result.alphas)}:
        print(n, alpha, error(n, alpha, "hadamard"), error(n, alpha, "exact"))
"""


def _telegraph(s: State, cases: list[tuple[int, str]]) -> str:
    data = ", ".join(f"{name}={text!r}" for name, text in EXAMPLE_3.arguments.items() if name not in ("length", "time"))
    return f"""
import numpy as np
from explorer.core import solve_telegraph

problem = dict({data})
x = np.linspace(0, 1, {POINTS})
for n, repeated in {cases}:
    u = solve_telegraph(**problem, n=n, alpha={s.alpha!r}, repeated=repeated, optimal={s.optimal}, tol=1)
    print(n, repeated, abs(u(x, 1) - np.exp(-1) * np.sin(np.pi * x)).max())
"""


@program.register
def _example_3(result: Example3, s: State) -> str:
    return _telegraph(s, [(result.n, result.repeated)])


@program.register
def _table_1(result: Table1, s: State) -> str:
    return _telegraph(s, [(n, kind) for kind in ("hadamard", "exact") for n in result.degrees])
