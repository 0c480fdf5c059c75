"""Every figure and table of the paper, in order, at the settings that its caption gives."""

from explorer.plots.paper.example_1 import Figure7
from explorer.plots.paper.example_2 import Figure8, Figure9
from explorer.plots.paper.example_3 import Figure10, TableOne
from explorer.plots.paper.exhibit import Exhibit
from explorer.plots.paper.quadratures import QuadratureFigure
from explorer.plots.paper.timings import TimingFigure
from explorer.studies.paper.example_1 import example_1
from explorer.studies.paper.example_2 import example_2
from explorer.studies.paper.example_3 import example_3, table_1

_ALPHAS = "-0.4(0.1)1"

EXHIBITS: dict[str, Exhibit] = {
    exhibit.name: exhibit
    for exhibit in (
        TimingFigure("figure-1", "Algorithm 1", "20, 60, 80, 120, 140"),
        QuadratureFigure("figure-2", "x^20", "x²⁰"),
        QuadratureFigure("figure-3", "exp(-x^2)", "exp(−x²)"),
        QuadratureFigure("figure-4", "1/(1 + 25x^2)", "1/(1 + 25x²)", matched=True),
        TimingFigure("figure-5", "Algorithm 3", "20(20)160"),
        TimingFigure("figure-6", "Algorithm 1 with one more point", "40, 100, 160", "time, one more point"),
        Figure7("figure-7", "Example 1", example_1, n=10, m=14, alphas=_ALPHAS),
        Figure8("figure-8", "Example 2, errors", example_2, degrees="6, 7, 9", alphas=_ALPHAS),
        Figure9("figure-9", "Example 2, digits", example_2, degrees="6, 7, 9", alphas=_ALPHAS),
        Figure10("figure-10", "Example 3", example_3, n=8, alpha=0.0, repeated="hadamard", optimal=True),
        TableOne("table-1", "Example 3, errors", table_1, degrees="8, 10, 12, 14", alpha=0.0, optimal=True),
    )
}
