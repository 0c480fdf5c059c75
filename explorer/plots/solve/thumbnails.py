"""The gallery's small pictures. They are drawn ahead, since some problems take seconds: `make pictures` does it."""

import io
import sys

from matplotlib import colors
from matplotlib.figure import Figure

from explorer.files.gallery import gallery, picture_file
from explorer.plots.charts import Chart, Dots, Heatmap, Line, Surface
from explorer.plots.solve import all_plots, drawing_of
from explorer.studies.solve import Result, study

_INCHES, _DPI = (2.5, 1.5), 160


def _cover(result: Result) -> Chart:
    if cover := drawing_of(type(result)).cover(result):
        return cover
    plot = next(plot for plot in all_plots(result).values() if isinstance(plot, Chart | Surface))
    return Chart("", "", "", [plot.colors]) if isinstance(plot, Surface) else plot


def thumbnail(result: Result) -> bytes:
    """The most telling plot as a WebP image, without axes and on a clear ground that suits both themes."""
    chart, figure, file = _cover(result), Figure(_INCHES), io.BytesIO()
    axes = figure.add_axes((0, 0, 1, 1), xscale="log" if chart.logx else "linear")
    axes.set_yscale("log" if chart.logy else "linear")
    bare = not any(isinstance(layer, Line | Heatmap) for layer in chart.layers)  # otherwise dots only mark the mesh
    for layer in chart.layers:
        if isinstance(layer, Heatmap):
            norm = (colors.LogNorm if layer.scale == "log" else colors.Normalize)(*layer.color_limits)
            shades = colors.ListedColormap(list(layer.palette))
            x, y = layer.edges
            axes.imshow(layer.painted, shades, norm, aspect="auto", origin="lower", extent=(*x, *y))
        elif isinstance(layer, Line):
            axes.plot(layer.x, layer.y, color=layer.color, linestyle=layer.dash, linewidth=0.75 * layer.width)
        elif isinstance(layer, Dots) and bare and layer.marker == "circle":
            axes.plot(layer.x, layer.y, "o", color=layer.color)
    axes.margins(*(0, 0) if axes.images else (0.03, 0.08))
    axes.set_axis_off()
    figure.savefig(file, format="webp", dpi=_DPI, transparent=True, pil_kwargs={"quality": 60, "alpha_quality": 30})
    return file.getvalue()


def redraw(names: list[str]) -> None:
    """Draw the named examples and those that lack a picture, and remove the pictures that are out of date."""
    files = {name: picture_file(name) for name in gallery()}
    for name, file in files.items():
        if name in names or not file.is_file():
            file.write_bytes(thumbnail(study(gallery()[name])))
            print(f"Drew {name}")
    for stale in set(file.parent.iterdir()) - set(files.values()):
        stale.unlink()


if __name__ == "__main__":
    redraw(sys.argv[1:])
