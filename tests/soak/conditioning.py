"""The condition number of a linear problem, by a method that shares nothing with the solvers."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

CELLS = 400
WORST = 1e12  # beyond this, rounding the data moves the fourth digit of the solution


def amplification(coefficients, terms, conditions, coupling=0.0, volterra=False):
    """How far u moves, on [0, 1], for errors of up to 1 in the conditions and up to `terms` in the equation.

    The equation is u^(m) + Σ c_d u^(d) + coupling · (u(end) − u(0)) = f, whose end is y or 1. `coefficients` has c_d
    in the middle of each cell, where they are frozen, and `conditions` has pairs of a derivative and a place.
    """
    m, cells = len(coefficients), np.arange(CELLS)
    A = np.zeros((CELLS, m + 1, m + 1))  # the last state is the source
    A[:, :m, 1:] = np.eye(m)
    A[:, m - 1, :m] = -np.transpose(coefficients)
    A[:, m - 1, 0] -= coupling * volterra
    flow = linalg.expm(A / CELLS)
    inflow, n = flow[:, :m, m], m * CELLS
    steps = sparse.eye_array(n, n + m, k=m) - sparse.hstack([sparse.block_diag(flow[:, :m, :m]), np.zeros((n, m))])
    reach = np.zeros((1, n + m))
    reach[0, [0, n]] = -1, not volterra
    steps += sparse.csr_array((inflow * np.reshape(coupling, (-1, 1))).reshape(-1, 1)) @ sparse.csr_array(reach)
    picks = sparse.eye_array(n + m, format="csr")[[m * round(place * CELLS) + d for d, place in conditions]]
    try:
        factors = splu(sparse.vstack([steps, picks]).tocsc())
    except RuntimeError:  # singular
        return np.inf
    rng = np.random.default_rng(0)
    data = np.r_[(inflow * (terms * rng.random(len(cells)))[:, None]).ravel(), rng.uniform(0.5, 1, m)]
    return np.nan_to_num(np.abs(factors.solve(data)[::m]).max(), nan=np.inf)
