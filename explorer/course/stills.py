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
from explorer.plots.answers import composable
from explorer.plots.charts import Cards, Plot, Table
from explorer.plots.static import image_bytes


def _publish(markup: str) -> None:
    publish_display_data({"text/html": f'<div class="still">{markup}</div>'})


def _markup(plots: Sequence[Plot]) -> str:
    drawn = [plot for plot in plots if not isinstance(plot, Table)]
    tables = "".join(table_markup(plot) for plot in plots if isinstance(plot, Table) and not isinstance(plot, Cards))
    if not drawn:
        return tables
    description = escape("; ".join(plot.title for plot in drawn if plot.title) or "The answer")
    svg = b64encode(image_bytes(drawn, "svg")).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{svg}">{tables}'


def _holoviews(picture: hv.core.Dimensioned) -> None:
    """Only what `explorer.plot` returned has a still."""
    charts = composable.DRAWN_FROM.get(picture)
    _publish(_markup(charts) if charts else tag("pre", repr(picture)))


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
