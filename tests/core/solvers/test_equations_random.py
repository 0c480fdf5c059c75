"""Problems put together blindly get an answer or one of our errors."""

from contextlib import suppress

import numpy as np

from explorer.core import InputError, SolveError, eigenvalues, limits, solve
from explorer.core.errors import collect_warnings

TERMS = "u|u'|u''|u^2|u*u'|exp(u)|1/u|sqrt(u)|abs(u')|sign(u)|u(0)|u(x/2)|int(u(s), s, 0, x)|int(x*s*u(s)^2, s, 0, 1)|1"
FACTORS = "1|1|-1|2|0.01|50|x|(1 - x)|1/x|step(x - 0.5)|log(x)|(x - 0.5)|1e300|1e-300|(x - x)|zero"
CONDITIONS = "u(0)|u(1)|u(1)|u'(0)|u'(1)|u(0.5)|u(0) - u(1)|int(u(s), s, 0, 1)|u(0)^2"


def jumble(seed):
    """Solve a problem put together blindly, and use the answer."""
    rng = np.random.default_rng(seed)
    order, eigen = int(rng.integers(3)), rng.random() < 0.3
    terms = [term for term in TERMS.split("|") if "'" * (order + 1) not in term]
    terms = [term for term in terms if not eigen or term in ("u", "u'", "u''", "u(0)", "int(u(s), s, 0, x)")]
    chosen = ["u" + "'" * order, *rng.choice(terms, rng.integers(3)), *["lambda*u"] * eigen]
    equation = " + ".join(f"{rng.choice(FACTORS.split('|'))}*{term}" for term in chosen)
    conditions = [f"{side} = {rng.integers(2) * (not eigen)}" for side in rng.choice(CONDITIONS.split("|"), order)]
    options = {"unknowns": "u", "parameters": {"zero": 0}, "n": [None, None, None, 0, 1, 7][rng.integers(6)]}
    with suppress(InputError, SolveError), collect_warnings():
        if eigen:
            near = [0, "lowest", 2j][rng.integers(3)]
            answer = eigenvalues(equation, conditions, (0, 1), count=2, near=near, **options).functions[0]
        else:
            answer = solve(equation, conditions, (0, 1), **options)
        assert np.isfinite([*answer([0, 0.3, 1]), answer.error_estimate]).all(), seed
        assert answer.residual([0.3]).shape == (1,)
        assert "error about" in repr(answer)


def test_any_problem_gets_an_answer_or_one_of_our_errors(monkeypatch):
    monkeypatch.setattr(limits, "SOLVE_WORK", 10**5)
    for seed in range(100):
        jumble(seed)
