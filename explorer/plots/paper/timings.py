"""Figures 1, 5 and 6: the time to build a matrix."""

from functools import partial

import numpy as np

from explorer.core.quadrature.algorithms import algorithm_4, approach
from explorer.core.quadrature.rules import gauss_rule
from explorer.plots import style
from explorer.plots.charts import Chart, Dash, Guides, Layer, Line, Marker, Plot
from explorer.plots.paper.exhibit import NOT_PRINTED, Claim, Exhibit, listed, signed, spread, verdict
from explorer.plots.paper.layers import by_degree
from explorer.studies.paper import printed
from explorer.studies.paper.timings import Timings, timings

_LOOKS: dict[str, tuple[Marker, Dash]] = {
    "basis": ("square", "solid"),
    "barycentric": ("circle", "solid"),
    "fast": ("triangle", "dashed"),
}


def _measured(result: Timings) -> np.ndarray:
    """Which degrees have been timed so far."""
    return np.isfinite(result.ratios.sum(axis=1))


def _against_n(result: Timings) -> Chart:
    labels = {"basis": "basis", "barycentric": result.algorithm, "fast": "fast (not in the paper)"}
    layers: list[Layer] = []
    for method, (marker, dash) in _LOOKS.items():
        milliseconds, color = 1e3 * result.seconds[method], style.METHOD[method]
        layers.append(Line(result.degrees, milliseconds.mean(axis=1), labels[method], color, marker=marker, dash=dash))
    return Chart("One matrix, averaged over α", "degree n", f"{result.clock} in ms", layers, logy=True, whole_x=True)


def _against_alpha(result: Timings) -> Chart:
    layers = [*by_degree(result.degrees, result.alphas, result.ratios), Guides(1, "equal time", axis="y")]
    top = 1.1 * max(1, np.nanmax(result.ratios))
    return Chart("Above 1, the basis form is the faster", "α", "barycentric / basis time", layers, ylim=(0, top))


class TimingFigure(Exhibit):
    remark = (
        "The paper timed MATLAB code. Here the basis form is one matrix product, which is hard to beat with as many "
        "divisions."
    )

    def __init__(self, name: str, algorithm: str, degrees: str, subject: str = "") -> None:
        study = partial(timings, algorithm)
        super().__init__(name, subject or f"time, {algorithm}", study, degrees=degrees, alphas="-0.25(0.25)2", runs=10)

    def caption(self, result: Timings) -> str:
        return f"Time to build a matrix from given nodes, mean of {style.counted(result.runs, 'run')}"

    def answer(self, result: Timings) -> str:
        ratios = result.ratios[_measured(result)].ravel()
        cases = style.counted(ratios.size, "case") + ("" if _measured(result).all() else " so far")
        return (
            f"On this machine {result.algorithm} takes {spread(ratios, style.number)} times as long as the basis form, "
            f"and is the faster in {(ratios < 1).sum() or 'none'} of {cases}."
        )

    def charts(self, result: Timings) -> dict[str, Plot]:
        return {"times": _against_n(result), "ratios": _against_alpha(result)}

    def claims(self, result: Timings) -> list[Claim]:
        done = _measured(result)
        degrees, ratios = np.array(result.degrees)[done], result.ratios[done]
        seconds = {method: times[done].mean(axis=1) for method, times in result.seconds.items()}
        wins = f"{(ratios < 1).sum()} of {ratios.size}"
        if result.algorithm == "Algorithm 3":
            said, holds = "not all", (ratios > 1).any()
        else:
            said, holds = "all", (ratios < 1).all()
        claims = [Claim("Cases where barycentric is the faster", said, wins, f"{verdict(holds)} on this machine")]
        if result.algorithm == "Algorithm 1":
            lead = 1e3 * (seconds["basis"] - seconds["barycentric"])
            ends = " to ".join(f"{signed(float(f'{lead[i]:.2g}'))} ms" for i in (0, -1))
            remark = f"{verdict(lead[-1] > max(lead[0], 0))} on this machine"
            claims.append(Claim(f"Its lead, from n = {degrees[0]} to {degrees[-1]}", "grows", ends, remark))
        times = ", ".join(style.number(1e3 * means[-1]) for means in seconds.values())
        claims.append(Claim(f"Basis, barycentric and fast at n = {degrees[-1]}", NOT_PRINTED, f"{times} ms"))
        return claims + (_collision_claims(result) if result.algorithm.endswith("point") else [])

    def notes(self, result: Timings) -> list[str]:
        if not result.collisions:
            return []
        pairs = ", ".join(f"({n}, {signed(alpha)})" for n, alpha in result.collisions)
        return [f"At (n, α) = {pairs} a Legendre point lands on a node. It is timed, but may divide by zero."]


def _collision_claims(result: Timings) -> list[Claim]:
    """Why Figure 1 leaves out the degrees of Figure 6."""
    failing = tuple(n for n in range(20, 161, 20) if not algorithm_4(gauss_rule(n, 1.0)))
    said = printed.COLLISION
    found = approach(gauss_rule(int(said["n"]), said["alpha"]))
    where = listed([said["k"], said["i"], said["x"]]), listed([found.k, found.i, found.node])
    pairs = {
        "Algorithm 1 fails, of n = 20(20)160, at": (listed(printed.COLLIDING_DEGREES), listed(failing)),
        f"Its collision at n = {said['n']}, α = {said['alpha']:g}: k, i, x": where,
        "Collisions left with one more point": ("none", str(len(result.collisions) or "none")),
    }
    return [Claim(quantity, theirs, ours, verdict(theirs == ours)) for quantity, (theirs, ours) in pairs.items()]
