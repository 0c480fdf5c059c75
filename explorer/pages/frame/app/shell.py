"""One visitor's dashboard: the frame, the visible page, and the address."""

import warnings
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from panel.custom import JSComponent
from panel.io.resources import bundled_files, get_dist_path
from panel.util import edit_readonly
from panel_material_ui.base import BASE_TEMPLATE

from explorer.pages import PAGES, WITH_SURFACES, page_class
from explorer.pages.frame import links
from explorer.pages.frame.page import Page
from explorer.pages.frame.view.later import Later
from explorer.pages.frame.view.layout import PageView
from explorer.pages.frame.view.material import Material
from explorer.pages.frame.view.panes import notices
from explorer.pages.frame.view.widgets import FILL

TITLE = "Gegenbauer Explorer"

silence(EMPTY_LAYOUT)  # the grid of plots is empty until the first outcome
warnings.filterwarnings("ignore", "reference already known")  # the browser echoes a new model as the theme styles it

_TEMPLATE = BASE_TEMPLATE.environment.from_string(
    Path(__file__).with_name("frame.html").read_text(encoding="utf-8"), globals={"frame": BASE_TEMPLATE}
)
_NAVIGATION_STYLE = """
nav { display: flex; overflow-x: auto; scrollbar-width: thin; }
a { color: white; font-size: 14px; padding: 12px 10px 9px; text-decoration: none; border-bottom: 3px solid #0000; }
.lost { background: #a33f00; inset: auto 0 0; position: fixed; text-align: center; }
a:hover { background: rgba(255, 255, 255, 0.12); }
a:focus-visible { outline: 2px solid white; outline-offset: -2px; }
a[aria-current] { border-color: white; }
"""
_FRAME_STYLE = {
    "& .title": {"fontSize": "19px", "whiteSpace": "nowrap", "display": {"xs": "none", "md": "block"}, "mr": 2},
    "& .header .MuiToolbar-root > .MuiBox-root:last-of-type": {"minWidth": 0},
}


class Navigation(JSComponent):
    query = param.String()
    pages = param.Dict(PAGES)
    with_surfaces = param.List(list(WITH_SURFACES))
    plotly = param.String(doc="Where to fetch Plotly when a page first needs it.")

    _esm = Path(__file__).with_name("navigation.js").read_text(encoding="utf-8")
    _stylesheets = [_NAVIGATION_STYLE]


def _plotly_script() -> str:
    from panel.models.plotly import PlotlyPlot

    return "static/extensions/panel/bundled/" + bundled_files(PlotlyPlot)[-1].partition("bundled/")[2]


def _take_as_ready() -> None:
    """Panel drops its replies until the browser has drawn everything, but a quick visitor can act before that."""
    if not pn.state.loaded:
        pn.state._on_load()


class Shell:
    def __init__(self, query: dict[str, str]) -> None:
        self.page: Page | None = None
        self._left: dict[str, dict[str, Any]] = {}  # each page as the visitor left it
        self._keepsakes: dict[str, Any] = {}
        self._carried: dict[str, Any] = {}  # the n, α and function that the visitor last chose
        self._navigation = Navigation(plotly=_plotly_script(), styles={"min-width": "0"}, margin=0, **FILL)
        self._navigation.on_msg(lambda event: self._heard(event.data))
        self._sidebar, self._main = pn.Column(margin=(10, 0), **FILL), pn.Column(margin=(6, 16), **FILL)
        self.frame = pmui.Page(
            title=TITLE,
            site_url="",
            header=[self._navigation],
            sidebar=[self._sidebar],
            main=[self._main],
            sidebar_width=330,
            sidebar_resizable=False,
            busy_indicator=None,
            dark_theme=query.get("theme") == "dark",
            sx=_FRAME_STYLE,
            template=_TEMPLATE,
        )
        # The frame would follow a busy flag that all visitors share, and walk its whole document at each change.
        with edit_readonly(self.frame):
            self.frame.busy = False
        self._write_address_later = Later(self._write_address)
        self.frame.param.watch(self._write_address, "dark_theme")
        self.open(links.read(query))

    def open(self, link: links.Link) -> None:
        """Show the link's page. A link with no fields takes up what the visitor chose before."""
        self.close()
        pn.extension("mathjax", *(["plotly"] if link.slug in WITH_SURFACES else []))
        kind = page_class(link.slug)
        self._carried |= {name: value for name, value in link.values.items() if name in kind.carries}
        page = self.page = kind(**link.values or self._remembered(kind))
        if link.slug in self._keepsakes:
            page.take_over(self._keepsakes[link.slug])
        view = PageView(page, Material())
        view.link_notices.param.update(object=notices("caution", link.notices), visible=bool(link.notices))
        page.param.watch(self._changed, list(vars(page.state)), precedence=200)
        if link.notices:
            page.param.watch(lambda *_: setattr(view.link_notices, "visible", False), list(vars(page.state)))
        self._sidebar.objects, self._main.objects = [view.controls.layout], [view.main]
        self._write_address()
        page.runner.start()

    def close(self, *_: object) -> None:
        if self.page:
            self.page.runner.stop()
            self._left[self.page.slug] = vars(self.page.state)
            self._keepsakes[self.page.slug] = self.page.keepsake()

    def _remembered(self, kind: type[Page]) -> dict[str, Any]:
        fitting = links.read(
            {"page": kind.slug, **{name: str(value) for name, value in self._carried.items() if name in kind.carries}}
        )
        return self._left.get(kind.slug, {}) | fitting.values

    def _heard(self, message: dict[str, Any]) -> None:
        _take_as_ready()
        with pn.io.hold():
            self.open(links.read(links.parse(str(message.get("query")))))

    def _changed(self, *events: param.parameterized.Event) -> None:
        self._carried |= {event.name: event.new for event in events if event.name in event.obj.carries}
        self._write_address_later()

    def _write_address(self, *_: object) -> None:
        if self.page:
            self._navigation.query = links.write(self.page) + ("&theme=dark" if self.frame.dark_theme else "")


def visit() -> None:
    """Fill the current session's document."""
    # Panel sets this only when it writes the HTML, and plots made before then would fetch their styles from its CDN.
    pn.state.curdoc.template_variables["dist_url"] = get_dist_path()
    arguments = pn.state.session_args.items()
    shell = Shell({name: values[-1].decode(errors="replace") for name, values in arguments})
    pn.state.on_session_destroyed(shell.close)
    pn.state.curdoc.on_change(lambda event: _take_as_ready() if event.setter else None)  # the browser has set it
    # Panel's own model of the address raises on some queries, and `Navigation` does its work.
    shell.frame.server_doc(title=TITLE, location=False)
