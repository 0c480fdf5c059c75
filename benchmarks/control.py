"""`minimize` against CasADi's Opti with uniform cubic Radau collocation, on the problems of tests/cases/control.json.

Opti gets each problem in first-order form, built with whole matrices and expanded, with a control value at every node
and simple bounds detected. It starts where we do, on 8 pieces, and doubles them until the cost has six digits. The
known optimum tells it when to stop, which a user would pay one more doubling for. We read the text anew each time.
"""

import json
import statistics
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import casadi
import numpy as np

from benchmarks.timing import Row, race
from explorer import core
from explorer.core.formulas.evaluation import Program
from explorer.core.formulas.syntax.equations import control as reader
from explorer.core.solvers.control.bolza import Bolza
from explorer.core.solvers.control.driver import posed
from explorer.core.solvers.control.mesh import Start
from explorer.core.solvers.control.start import first_mesh, first_start

CASES = json.loads((Path(__file__).parents[1] / "tests" / "cases" / "control.json").read_text(encoding="utf-8"))
MOST_PIECES = 512
OPTIONS = {"print_time": False, "expand": True, "detect_simple_bounds": True, "show_eval_warnings": False}
IPOPT = {"print_level": 0, "sb": "yes", "tol": 1e-9, "max_iter": 300}


def arguments(case: dict) -> tuple:
    return case["cost"], case["equation"], case["conditions"], case["domain"]


def ours(case: dict) -> float:
    reader._remembered.cache_clear()
    return getattr(core, case["goal"])(*arguments(case), controls=case["controls"], find=case.get("find")).cost


def symbolic(function: Any) -> casadi.Function:
    """Our trees as a function of CasADi's."""
    inputs = casadi.SX.sym("y", len(function.leaves))
    outputs = Program(function.trees, function.leaves, literal=True).run(casadi.vertsplit(inputs))
    return casadi.Function("f", [inputs], [casadi.vertcat(*outputs)])


def by_opti(problem: Bolza, start: Start, pointwise: casadi.Function, ends: casadi.Function, pieces: int) -> float:
    tau = np.array(casadi.collocation_points(3, "radau"))
    slopes, _, weights = (np.array(part) for part in casadi.collocation_coeff(tau.tolist()))
    nx, count = len(problem.states), 3 * pieces
    share = ((np.arange(pieces)[:, None] + tau) / pieces).ravel()
    opti = casadi.Opti()
    X, U, p = (
        opti.variable(nx, count + 1),
        opti.variable(len(problem.controls), count),
        opti.variable(len(start.constants)),
    )
    rows = ends(casadi.vertcat(X[:, 0], X[:, -1], p))
    a, b = rows[-2], rows[-1]
    times, widths = a + (b - a) * casadi.DM(share).T, casadi.repmat((b - a) / pieces, 1, count)
    outputs = pointwise.map(count)(casadi.vertcat(X[:, 1:], U, casadi.repmat(p, 1, count), times, widths))
    blocks = [X[:, k : count + k - 2 : 3] for k in range(4)]
    for j in range(3):
        opti.subject_to(sum(c * block for c, block in zip(slopes[:, j], blocks, strict=True)) == outputs[:nx, j::3])
    totals = casadi.vertsplit(rows)
    for k, term in enumerate(problem.terms):
        totals[term.row] += outputs[nx + k, :] @ np.tile(weights.ravel(), pieces)
    for total, (_, _, is_equality) in zip(totals[1:], problem.rows[1:], strict=False):
        opti.subject_to(total == 0 if is_equality else total <= 0)
    for j, bound, is_upper in problem.simple.values():
        values = X[j, :] if j < nx else U[j - nx, :]
        opti.subject_to(values <= bound if is_upper else values >= bound)
    if p.numel():
        opti.subject_to(p >= 0)
    opti.minimize(totals[0])
    first = start.function.at(np.interp(np.append(0, share), [0, 1], start.function.edges[[0, -1]]))
    for variable, values in (X, first[:nx]), (U, first[nx:, 1:]), (p, start.constants):
        opti.set_initial(variable, values)
    opti.solver("ipopt", OPTIONS, IPOPT)
    with suppress(RuntimeError):
        return problem.sign * float(opti.solve().value(totals[0]))
    return np.nan


def doubled(case: dict, *problem: Any) -> int | None:
    """The pieces that gave six digits, if any did."""
    pieces = 8
    while pieces <= MOST_PIECES:
        if abs(by_opti(*problem, pieces) / case["optimum"] - 1) <= 1e-6:
            return pieces
        pieces *= 2
    return None


def rows() -> Iterator[Row]:
    casadi.GlobalOptions.setNumpyMode(-1)  # our programs call NumPy on its symbols
    times = []
    for case in (case for case in CASES if "optimum" in case):
        assert abs(ours(case) / case["optimum"] - 1) <= 1e-9
        sign = 1 if case["goal"] == "minimize" else -1
        problem = posed(sign, *arguments(case), case["controls"], None, case.get("find"), None, None)
        start = first_start(problem, first_mesh(problem), None, 0.0)
        theirs = partial(doubled, case, problem, start, symbolic(problem.pointwise), symbolic(problem.ends))
        pieces = theirs()
        against = f"Opti, {pieces} pieces" if pieces else f"Opti, short at {MOST_PIECES} pieces"
        times.append(race(partial(ours, case), theirs, rounds=3 if pieces else 1, seconds=0))
        yield Row(case["id"], against, *times[-1])
    means = map(statistics.geometric_mean, zip(*times, strict=True))
    yield Row("Nine digits against six, geometric mean", "Opti", *means, at_most=1)
