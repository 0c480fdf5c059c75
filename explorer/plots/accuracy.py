"""The plots of the accuracy study."""

from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Layer, Line, error_chart
from explorer.studies.accuracy import AccuracyResult


def integral(result: AccuracyResult) -> Chart:
    layers: list[Layer] = [
        Line(result.x, result.function, "f(x)", style.GREEN),
        Line(result.x, result.integral, "reference integral from −1 to x", style.METHOD["reference"]),
        Dots(result.nodes, result.computed, "matrix × samples", style.METHOD["barycentric"], fit=False),
    ]
    return Chart("The function and its running integral", "x", "value", layers)


def _errors(result: AccuracyResult, title: str, xlabel: str, layers: list[Layer], **options: object) -> Chart:
    doubt = [result.reference.doubt] if result.reference_in_doubt else []
    layers = [*layers, Guides(doubt, "reference in doubt below", style.RED, axis="y")]
    return error_chart(title, xlabel, layers, result.rounding, **options)


def node_errors(result: AccuracyResult) -> Chart:
    basis, barycentric, equispaced = (result.node_errors[name] for name in ("basis", "barycentric", "equispaced"))
    layers: list[Layer] = [
        Dots(basis.at, basis.error, "basis", style.METHOD["basis"], marker="ring", size=9),
        Dots(barycentric.at, barycentric.error, "barycentric", style.METHOD["barycentric"], size=5),
        Dots(equispaced.at, equispaced.error, "equally spaced", style.METHOD["equispaced"], marker="x"),
    ]
    return _errors(result, "Error at each node", "x", layers, xlim=(-1.06, 1.06))


def _chosen(at: float, result: AccuracyResult) -> Dots:
    return Dots([at], [result.worst], "your choice", style.METHOD["barycentric"], marker="ring", size=13)


def against_n(result: AccuracyResult) -> Chart:
    measured, bound, equispaced = (result.against_n[name] for name in ("barycentric", "bound", "equispaced"))
    # The bound runs far above and below the errors, so it does not get to set the axis.
    far = ", far above" if bound.error.size and bound.error.min() > 1000 * measured.error.max() else ""
    layers: list[Layer] = [
        Line(bound.at, bound.error, f"paper's bound{far}", style.METHOD["bound"], dash="dashed", fit=False),
        Line(equispaced.at, equispaced.error, "equally spaced", style.METHOD["equispaced"]),
        Line(measured.at, measured.error, "measured", style.METHOD["barycentric"], marker="circle"),
        _chosen(result.n, result),
    ]
    return _errors(result, "Worst error against n", "degree n", layers, whole_x=True, xlim=(0, 1.03 * measured.at[-1]))


def against_alpha(result: AccuracyResult) -> Chart:
    measured = result.against_alpha
    layers: list[Layer] = [
        Line(measured.at, measured.error, "measured", style.METHOD["barycentric"], marker="circle"),
        _chosen(result.alpha, result),
    ]
    return _errors(result, "Worst error against α", "α", layers)
