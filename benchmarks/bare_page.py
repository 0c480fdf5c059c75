"""The floor for a dashboard: a Bokeh page whose slider only swaps the data of its plots. Run with `bokeh serve`.

The query `curves=3&maps=2` says how many plots of each kind it has.
"""

import numpy as np
from bokeh.io import curdoc
from bokeh.layouts import grid, row
from bokeh.models import ColumnDataSource, Slider
from bokeh.plotting import figure

X = np.linspace(-1, 1, 200)


def curve(n: int) -> dict[str, object]:
    return {"x": X, "y": n * np.sin(n * X)}


def heatmap(n: int) -> dict[str, object]:
    return {"image": [np.sin(np.outer(np.arange(n), np.arange(n)))], "side": [n]}


query = curdoc().session_context.request.arguments
slider = Slider(start=0, end=40, value=12, step=1, title="n", width=310, css_classes=["control-n"])
kinds = [heatmap] * int(query["maps"][0]) + [curve] * int(query["curves"][0])
sources = [ColumnDataSource(kind(slider.value)) for kind in kinds]
plots = [figure(width=490, height=250, x_axis_label="x", y_axis_label="y") for _ in kinds]
for kind, plot, source in zip(kinds, plots, sources, strict=True):
    if kind is curve:
        plot.line("x", "y", source=source)
    else:
        plot.image("image", x=0, y=0, dw="side", dh="side", palette="Viridis256", source=source)


def swap(_: str, __: int, n: int) -> None:
    for kind, source in zip(kinds, sources, strict=True):
        source.data = kind(n)


slider.on_change("value", swap)
curdoc().add_root(row(slider, grid(plots, ncols=2)))
