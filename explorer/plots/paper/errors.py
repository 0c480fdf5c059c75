"""A logarithmic axis that hugs its errors, since a figure stands still and is read closely."""

from dataclasses import replace

import numpy as np

from explorer.plots.charts import Chart, Series, error_chart, floats

KINDS = {"hadamard": "the paper's matrices", "exact": "exact matrices"}  # of second integral


def error_axis(chart: Chart, rounding: float) -> Chart:
    """The chart on whole decades. The rounding level is marked if the errors come within three decades of it."""
    errors = np.concatenate([floats(layer.y) for layer in chart.layers if isinstance(layer, Series)])
    errors = np.clip(errors[np.isfinite(errors)], rounding / 50, None)
    low, high = np.quantile(errors, 0.01, method="lower"), errors.max()  # a lucky few among hundreds do not count
    near_rounding = low < 1e3 * rounding
    if near_rounding:
        low, high = min(low, rounding), max(high, rounding)
    ylim = 10 ** np.floor(np.log10(low / 1.2)), 10 ** np.ceil(np.log10(high * 1.2))
    layers = error_chart("", "", chart.layers, rounding).layers if near_rounding else chart.layers
    return replace(chart, layers=layers, logy=True, ylim=ylim)
