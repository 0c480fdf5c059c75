"""The picture in the manual: a matrix's time against n, and the telegraph solver's error against time."""

from functools import partial
from pathlib import Path

from benchmarks import quadrature, telegraph
from benchmarks.timing import race
from explorer.core import integration_matrix
from explorer.plots import static, style
from explorer.plots.charts import Chart, Line

_DEGREES = [16, 32, 64, 128, 256, 512, 1024, 2048]


def _matrices() -> Chart:
    builders = {
        "integration_matrix": (partial(integration_matrix, alpha=quadrature.ALPHA), _DEGREES),
        "Vandermonde solve": (quadrature.by_vandermonde, _DEGREES),
        "qmat": (quadrature.by_qmat, _DEGREES[:5]),
    }
    lines = [
        Line(ns, [race(partial(build, n), rounds=2, seconds=0.1)[0] for n in ns], label, color, marker="circle")
        for (label, (build, ns)), color in zip(builders.items(), style.SERIES, strict=False)
    ]
    return Chart("Building a matrix, nodes included", "degree n", "seconds", lines, logx=True, logy=True, whole_x=True)


def _telegraph(problem: str) -> Chart:
    lines = [
        Line(*zip(*curve, strict=True), label, color, marker="circle")
        for (label, curve), color in zip(telegraph.curves(problem).items(), style.SERIES, strict=False)
    ]
    return Chart(f"Telegraph: {problem}", "seconds", "largest error", lines, logx=True, logy=True)


def draw(file: Path) -> None:
    charts = [_matrices(), *map(_telegraph, ["Example 3", "travelling pulse", "16 periods of forcing"])]
    file.write_bytes(static.image_bytes(charts, file.suffix[1:]))
