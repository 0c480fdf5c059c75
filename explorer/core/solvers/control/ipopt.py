"""IPOPT on a `Programme`. This is the one file that uses CasADi, and it is imported when first needed."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import casadi
import numpy as np

from explorer.core.budget import spend
from explorer.core.checks import Array
from explorer.core.errors import NoConvergence, Undefined
from explorer.core.solvers.control.programme import Programme, Stationary

_lock = threading.RLock()  # neither CasADi nor IPOPT's linear solver is safe in threads
_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",
    "tol": 1e-10,
    "acceptable_tol": 1e-7,
    "bound_relax_factor": 0,  # the default widens each bound by 1e-8, and the cost gains by it
    "nlp_scaling_method": "none",
    "diverging_iterates_tol": 1e9,
    "mu_init": 0.01,
}
_WARM = {"tol": 1e-12, "mu_init": 1e-6, "bound_push": 1e-6, "bound_frac": 1e-6}


class _Function(casadi.Callback):
    """A function of NumPy arrays. No exception may pass through IPOPT, so the first is kept, and ends the run."""

    def __init__(self, inputs: Sequence[Any], outputs: Sequence[Any], function: Callable, raised: list) -> None:
        super().__init__()
        self._inputs, self._outputs, self._function, self._raised = inputs, outputs, function, raised
        self.construct("function", {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_sparsity_in(self, k: int) -> Any:
        return self._inputs[k]

    def get_sparsity_out(self, k: int) -> Any:
        return self._outputs[k]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        values = [np.nan] * len(results)
        try:
            if not self._raised:
                values = self._function(*(None if each is None else np.frombuffer(each) for each in arguments))
        except BaseException as error:
            self._raised.append(error)
        for result, value in zip(results, values, strict=True):
            if result is not None:
                np.frombuffer(result)[:] = value
        return 0


class _Scaled:
    """The programme as IPOPT sees it: in the free variables' moves and the live rows, all over their scales."""

    def __init__(self, programme: Programme) -> None:
        self.programme, self.rows = programme, np.flatnonzero(programme.live)
        first, second = programme.first, programme.second
        self._of_cost, self._of_rows = first.rows == 0, programme.live[first.rows]
        self._upper = second.rows <= second.columns
        self._last: dict[Callable, tuple[bytes, Array]] = {}
        self._work = 1500 + 0.5 * (len(first.rows) + len(second.rows))

        n, m = len(programme.free), len(self.rows)
        rows = np.searchsorted(self.rows, first.rows[self._of_rows])
        self.jacobian_pattern = _pattern(m, n, rows, first.columns[self._of_rows])
        self.hessian_pattern = _pattern(n, n, second.rows[self._upper], second.columns[self._upper])

    def _once(self, function: Callable[[Array], Array], x: Array) -> Array:
        """The cost and the rows are asked for apart, and so are their derivatives."""
        if self._last.get(function, (None,))[0] != x.tobytes():
            self._last[function] = x.tobytes(), function(self.programme.moved(x))
        return self._last[function][1]

    def values(self, x: Array, _: Any = None) -> tuple[Array, Array]:
        values = self._once(self.programme.rows, x) / self.programme.row_scale
        return values[0], values[self.rows]

    def _slopes(self, x: Array) -> Array:
        return self._once(self.programme.jacobian, x) / self.programme.row_scale[self.programme.first.rows]

    def gradient(self, x: Array, _: Any) -> tuple[Array, Any]:
        columns = self.programme.first.columns[self._of_cost]
        return self.values(x)[0], np.bincount(columns, self._slopes(x)[self._of_cost], len(x))

    def jacobian(self, x: Array, _: Any) -> tuple[Array, Array]:
        return self.values(x)[1], self._slopes(x)[self._of_rows]

    def multipliers(self, of_cost: Array | float, of_rows: Array | None) -> Array:
        multipliers = np.zeros(len(self.programme.groups))
        multipliers[:1], multipliers[self.rows] = of_cost, 0 if of_rows is None else of_rows
        return multipliers / self.programme.row_scale

    def hessian(self, x: Array, _: Any, of_cost: Array, of_rows: Array | None) -> tuple[Array]:
        spend(self._work)
        return (self.programme.hessian(self.programme.moved(x), self.multipliers(of_cost, of_rows))[self._upper],)


def _pattern(height: int, width: int, rows: Any, columns: Any) -> Any:
    return casadi.Sparsity(height, width, np.searchsorted(columns, np.arange(width + 1)).tolist(), rows.tolist())


def minimum(programme: Programme, warm: bool = False, iterations: int = 150) -> Stationary:
    """A local minimum, or `NoConvergence` with IPOPT's reason. `warm` keeps a good start from being pushed inward."""
    free, raised = programme.free, list[BaseException]()
    if np.sum(programme.live & np.equal(*programme.row_bounds)) > len(free):  # CasADi would crash the process
        raise NoConvergence("there are more conditions than choices")
    if not np.isfinite(programme.start / programme.scale).all():
        raise Undefined("the start is not finite")
    with _lock:
        scaled = _Scaled(programme)
        x, p, one, g = (casadi.Sparsity.dense(size) for size in (len(free), 0, 1, len(scaled.rows)))
        values = _Function([x, p], [one, g], scaled.values, raised)
        options = {
            "grad_f": _Function([x, p], [one, x], scaled.gradient, raised),
            "jac_g": _Function([x, p], [g, scaled.jacobian_pattern], scaled.jacobian, raised),
            "hess_lag": _Function([x, p, one, g], [scaled.hessian_pattern], scaled.hessian, raised),
            "no_nlp_grad": True,
            **dict.fromkeys(["calc_lam_p", "print_time", "show_eval_warnings", "error_on_fail"], False),
            "ipopt": _OPTIONS | {"max_iter": iterations} | (_WARM if warm else {}),
        }
        symbols = {"x": casadi.MX.sym("x", x), "p": casadi.MX.sym("p", p)}
        solver = casadi.nlpsol(
            "control", "ipopt", symbols | dict(zip("fg", values(*symbols.values()), strict=True)), options
        )
        lbx, ubx = ((programme.bounds - programme.start) / programme.scale)[:, free]
        lbg, ubg = (programme.row_bounds / programme.row_scale)[:, scaled.rows]
        found = solver(x0=0, lbx=lbx.tolist(), ubx=ubx.tolist(), lbg=lbg.tolist(), ubg=ubg.tolist())
        status = solver.stats()["return_status"]
        step, multipliers = (np.array(found[name].nonzeros()) for name in ("x", "lam_g"))
    if raised:
        raise raised[0]
    if status not in ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found"):
        raise (Undefined if "Invalid_Number" in status else NoConvergence)(status.replace("_", " ").lower())
    return Stationary(programme.moved(step), scaled.multipliers(1.0, multipliers) * programme.row_scale[0])
