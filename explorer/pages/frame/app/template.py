"""The dashboard's HTML, which holds only the libraries that every page needs."""

import re
from pathlib import Path

import bokeh
import panel.models.mathjax
from panel.io.resources import bundled_files
from panel.models.plotly import PlotlyPlot
from panel_material_ui.base import BASE_TEMPLATE

from explorer.pages.frame.view.components import source
from explorer.plots.interactive import CLIPPING

# material-icons.css declares the fonts again without their alphabets, so a browser would try ten files in turn.
_LEFT_OUT = re.compile(r"bokeh-(gl|mathjax)\b|es-module-shims|/plotlyplot/|material-icons\.css")
_PLOTLY = bundled_files(PlotlyPlot)[-1].partition("bundled/")[2].partition("?")[0]
# These come when a page first draws with them. With a version in its address, the browser keeps a file.
_ON_DEMAND = {
    "plotly": f"static/extensions/panel/bundled/{_PLOTLY}?v={panel.__version__}",
    "mathjax": f"static/js/bokeh-mathjax.min.js?v={bokeh.__version__}",
}


def _needed(tags: str) -> str:
    return "\n".join(tag for tag in tags.splitlines() if not _LEFT_OUT.search(tag))


TEMPLATE = BASE_TEMPLATE.environment.from_string(
    Path(__file__).with_name("frame.html").read_text(encoding="utf-8"),
    globals={
        "frame": BASE_TEMPLATE,
        "needed": _needed,
        "libraries": _ON_DEMAND,
        "patches": source("patches.js") + CLIPPING,  # left to the first figure, it would cost a repaint
        "plot_style": source("plots.css"),
    },
)
