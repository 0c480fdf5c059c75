import pytest

from explorer.core import InputError, SolveError, minimize, solve

ENERGY, REST = "int(u^2, t, 0, 1)", "x(0) = 0, x'(0) = 0"


@pytest.mark.parametrize(
    ("cost", "equation", "conditions", "cause"),
    [
        (ENERGY, "x'' = u", "x(0) = 0, x'(0) = 2, |u| <= 1, x <= 1", "infeasible.*x <= 1"),
        (ENERGY, "x' = u", "x(0) = 2, x <= 1", "infeasible: x <= 1 contradicts"),
        (ENERGY, "x' = u", "x(0) = 0, x(0) = 1", "infeasible"),
        (ENERGY, "x' = u", "x(0) = 0, 2 <= u <= 1", "infeasible: the bounds on u"),
        (ENERGY, "x' = u; y' = u", "x(0) = y(0) = 0, x(1) = 1, y(1) = 2", "infeasible"),
        (ENERGY, "x' = u", "x(0) = 0, x(1) = 1, u^3 + u = 0", "infeasible"),  # more equalities than variables
        ("T", "x' = u", "x(0) = x(T) = 0, |u| <= 1", "shrinks to nothing"),
        ("T", "x' = -x + u", "x(0) = 0, x(T) = 2, |u| <= 1", "infeasible"),
        ("int(u^2 - 9.871*x^2, t, 0, 1)", "x' = u", "x(0) = x(1) = 0", "saddle.*unbounded"),
        ("x(1)", "x' = u", "x(0) = 1, u <= 1", "unbounded: the cost falls without limit"),
        ("int(u^2, t, 0, T)", "x'' = u", f"{REST}, x(T) = 1, x'(T) = 0", "T grows unbounded"),
        ("int(x^2, t, 0, 1)", "x' = u", "x(0) = 1", "u grows unbounded"),
        ("int((t - 0.5)^2*u^2, t, 0, 1)", "x' = u", "x(0) = 0, x(1) = 1", "u grows unbounded"),
    ],
)
def test_a_problem_without_an_optimum_is_refused_by_name(cost, equation, conditions, cause):
    where = {"domain": (0, "T"), "find": {"T": 1}} if "T" in cost else {"domain": (0, 1)}
    with pytest.raises(SolveError, match=cause):
        minimize(cost, equation, conditions, controls="u", **where)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cost": "u^2"}, "must be one number"),
        ({"cost": ""}, "cost must be one formula"),
        ({"cost": 3}, "cost must be text"),
        ({"cost": "3"}, "holds no unknown"),
        ({"controls": None}, "Name it in controls"),
        ({"controls": "u, w"}, "w appears in no equation"),
        ({"parameters": {"u": 1}}, "only one of"),
        ({"conditions": "x(0) = 1, u(0) = 0"}, "make it a state"),
        ({"conditions": "x(2) = 1"}, "not inside the interval"),
        ({"conditions": "x(0) = 1, 0 <= u >= 1"}, "signs of a chain must agree"),
        ({"conditions": "x(0) = 1, u <="}, "side of this sign is empty"),
        ({"conditions": "x(0) = 1, x bounded at 0"}, "as equations or inequalities"),
        ({"equation": "x' = u + sign(x)"}, "jumps with the unknowns"),
        ({"equation": "x' = u + int(x(s), s, 0, t)"}, "out of scope"),
        ({"equation": "x' = u + x(0.5)"}, "out of scope"),
        ({"equation": "x' = k*u", "parameters": {"k": 1j}}, "only real"),
        ({"domain": (0, float("inf"))}, "infinite horizon"),
        ({"domain": {"t": (0, 1), "y": (0, 1)}}, "two variables"),
        ({"n": 101}, "n must be"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    problem = {"cost": ENERGY, "equation": "x' = u", "conditions": "x(0) = 1", "domain": (0, 1), "controls": "u"}
    with pytest.raises(InputError, match=cause):
        minimize(**problem | changes)


def test_solve_points_an_inequality_to_minimize():
    with pytest.raises(InputError, match="for minimize and maximize"):
        solve("u' = u", "u <= 1", (0, 1))
