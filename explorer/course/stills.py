"""Figures and pages as pictures, for a notebook that is run to be read: on the course's site, or on paper."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape

import holoviews as hv
from IPython import get_ipython
from IPython.display import publish_display_data
from IPython.utils.capture import capture_output

from explorer.course.checking import Grade
from explorer.course.drawing import Figure
from explorer.pages.frame.page import Page
from explorer.pages.frame.view.layout import Inline
from explorer.pages.frame.view.panes import notices, table_markup, tag
from explorer.plots import style
from explorer.plots.answers import composable
from explorer.plots.charts import Cards, Plot, Table
from explorer.plots.static import image_bytes


def _image(svg: bytes, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'


def _publish(markup: str) -> None:
    publish_display_data({"text/html": f'<div class="still">{markup}</div>'})


def _markup(plots: Sequence[Plot]) -> str:
    drawn = [plot for plot in plots if not isinstance(plot, Table)]
    tables = "".join(table_markup(plot) for plot in plots if isinstance(plot, Table) and not isinstance(plot, Cards))
    return (_image(image_bytes(drawn, "svg"), "; ".join(plot.title for plot in drawn)) if drawn else "") + tables


def _holoviews(picture: hv.core.Dimensioned) -> None:
    """As from `explorer.plot`, whose options are for Bokeh."""
    renderer, frame = hv.renderer("matplotlib"), {"aspect": 1.6, "fig_inches": 6.4, "backend": "matplotlib"}
    colors = hv.Cycle(list(style.SERIES))
    picture = picture.options(
        hv.opts.Curve(color=colors, **frame),
        hv.opts.Scatter(color=colors, **frame),
        hv.opts.Overlay(**frame),
        hv.opts.Image(cmap=list(style.SEQUENTIAL), colorbar=True, **frame),
        backend="matplotlib",
    )
    _publish(_image(renderer(picture, fmt="svg")[0].encode(), "The answer"))


def _page(inline: Inline) -> None:
    outcome, plots = inline.view.shown
    remark = tag("p", "In the notebook, this figure has controls.", 'class="settings"')
    _publish(remark + tag("p", outcome.answer) + notices("caution", outcome.notes) + _markup(plots))


def begin() -> None:
    """From now on, display pictures. An exercise that has not been attempted shows nothing."""
    with capture_output():  # its scripts are not needed
        composable.load()
    display = get_ipython().display_formatter.ipython_display_formatter
    display.for_type(Figure, lambda figure: _publish(_markup(figure.plots)))
    display.for_type(hv.core.Dimensioned, _holoviews)
    display.for_type(Inline, _page)
    display.for_type(Page, lambda page: _page(page.view()))
    display.for_type(Grade, lambda grade: grade.status == "unattempted" or print(repr(grade)))
