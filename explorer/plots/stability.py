"""The plots of the stability study."""

import numpy as np

from explorer.core.checks import EPS
from explorer.plots import style
from explorer.plots.charts import Chart, Dots, Guides, Heatmap, Layer, Line, error_chart
from explorer.studies.stability import StabilityResult

# See-through, so that they suit both themes and markers stand out on them.
_SAFE, _DOUBTFUL, _UNSAFE = (color + "70" for color in (style.SKY, "#f0e442", style.RED))
_VERDICTS = (("A-stable", _SAFE), ("|R(iy)| > 1 for some y", _DOUBTFUL), ("eigenvalue on the left", _UNSAFE))


def _by_side(z: np.ndarray, right: str, left: str) -> list[Layer]:
    on_left = z.real < 0
    return [
        Dots(z[~on_left].real, z[~on_left].imag, right, style.BLUE, size=7),
        Dots(z[on_left].real, z[on_left].imag, left, style.RED, marker="diamond", size=12),
    ]


def eigenvalues(result: StabilityResult) -> Chart:
    error = result.eigenvalue_error
    rounded = result.rounded_eigenvalues if error > 1e-3 else np.empty(0)
    layers = [
        Guides(0.0, "imaginary axis"),
        *_by_side(result.eigenvalues, "eigenvalues", "in the left half-plane"),
        Dots(rounded.real, rounded.imag, "as floating point finds them", style.GREY, marker="x", fit=error < 1),
    ]
    return Chart("Eigenvalues of the matrix on [0, 1]", "real part", "imaginary part", layers)


def region(result: StabilityResult) -> Chart:
    R = result.amplification
    reach = 2.5 * (result.n + 1.5)  # holds all poles but the few far out on the real axis
    x, y = np.linspace(-1.6 * reach, 1.6 * reach, 260), np.linspace(-reach, reach, 130)  # even, so none is on an axis
    upper = R.modulus(x + 1j * y[len(y) // 2 :, None]) > 1
    categories = (("|R| ≤ 1: decays", _SAFE), ("|R| > 1: grows", _UNSAFE))
    layers = [
        Heatmap(x, y, np.vstack([upper[::-1], upper]), "grows", categories=categories),
        Guides(0.0),
        *_by_side(R.poles, "poles", "poles on the left"),
    ]
    return Chart(f"The stability region of {style.counted(result.n + 1, 'stage')}", "Re λh", "Im λh", layers)


def verdict_map(result: StabilityResult) -> Chart:
    layers: list[Layer] = [
        Heatmap(result.ns, result.alphas, result.verdicts, "verdict", categories=_VERDICTS),
        Dots([result.n], [result.alpha], "your pair", style.PURPLE, marker="ring", size=13),
    ]
    return Chart(
        "Where the method is A-stable", "degree n = stages − 1", "α", layers, whole_x=True, hint="Click a pair."
    )


def damping(result: StabilityResult) -> Chart:
    size, modulus = np.geomspace(0.1, 1e5, 400), result.amplification.modulus
    layers = [
        Line(size, modulus(-size), "decay, λh < 0", style.BLUE),
        Line(size, modulus(1j * size), "oscillation, λh imaginary", style.ORANGE, dash="dashed"),
    ]
    return Chart("What one step does to a fast mode", "|λh|", "|R|", layers, logx=True, ylim=(-0.08, 2))


def weights(result: StabilityResult) -> Chart:
    x, w = result.nodes, result.weights
    negative = result.negative_weights
    layers: list[Layer] = [
        Guides(0.0, axis="y"),
        Dots(x[~negative], w[~negative], "not negative", style.BLUE, size=7),
        Dots(x[negative], w[negative], "negative", style.RED, marker="diamond", size=12),
    ]
    count = int(negative.sum())
    title = f"The plain weights: {count or 'none'} {'is' if count < 2 else 'are'} negative"
    return Chart(title, "node", "weight", layers, xlim=(-0.03, 1.03))


def identity(result: StabilityResult) -> Chart:
    layers: list[Layer] = [
        Line(result.alphas, result.defects, f"n = {result.n}", style.BLUE, marker="circle"),
        Dots([result.alpha], [result.defect], "your α", style.PURPLE, marker="ring", size=13),
    ]
    return error_chart("How far integration by parts is from holding", "α", layers, EPS, ylabel="relative defect")
