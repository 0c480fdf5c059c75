"""What Play shows, as an animated GIF."""

import io
from collections.abc import Callable, Mapping

import numpy as np

from explorer.core.progress import checkpoint
from explorer.plots import static
from explorer.plots.charts import Chart, Heatmap, Plot

_SECONDS = 8
_FRAMES = 101
_DPI = 100


def gif_bytes(plots_at: Callable[[float], Mapping[str, Plot]], ends: tuple[float, float], title: str = "") -> bytes:
    """The first chart whose title tells the moment, as that goes from end to end. Its axes are drawn only once."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    first, last = map(plots_at, ends)
    name = next(name for name, plot in first.items() if isinstance(plot, Chart) and plot.title != last[name].title)
    charts = [plot for x in np.linspace(*ends, _FRAMES).tolist() if isinstance(plot := plots_at(x)[name], Chart)]
    frames: list[Image.Image] = []
    with static.laid_out(charts[:1], title=title) as drawing:
        axes, canvas = drawing.axes[0], FigureCanvasAgg(drawing)
        drawing.set_dpi(_DPI)
        for artist in [*axes.lines, *axes.patches, *axes.texts]:
            artist.remove()
        size = axes.set_title("", loc="left", pad=8).get_fontsize()
        canvas.draw()
        background = canvas.copy_from_bbox(drawing.bbox)
        for chart in charts:
            checkpoint(len(frames) / _FRAMES)
            canvas.restore_region(background)
            axes.draw_artist(axes.set_title(chart.title, loc="left", pad=8, fontsize=size, parse_math=False))
            for layer in chart.layers:
                for artist in (
                    () if isinstance(layer, Heatmap) else static.draw_marks(axes, chart, layer, axes.get_ylim())
                ):
                    axes.draw_artist(artist)
                    artist.remove()
            frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette, file = frames[_FRAMES // 2].quantize(128), io.BytesIO()  # one for all, so that only changes are stored
    opening, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    opening.save(file, "gif", save_all=True, append_images=others, duration=1000 * _SECONDS // (_FRAMES - 1), loop=0)
    return file.getvalue()
