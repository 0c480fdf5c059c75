"""One visitor's dashboard: the frame, the visible page, and what is remembered of the others."""

import asyncio
import warnings
from collections.abc import Mapping
from typing import Any

import cachetools
import panel as pn
import panel_material_ui as pmui
import param
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.themes import Theme
from panel.io.resources import get_dist_path
from panel.util import edit_readonly

from explorer.pages import page_class
from explorer.pages.frame import fields, links, patches
from explorer.pages.frame.app.navigation import Navigation
from explorer.pages.frame.app.template import TEMPLATE
from explorer.pages.frame.page import Page
from explorer.pages.frame.session import Later, browser_ready, in_session, served_document
from explorer.pages.frame.view.layout import PageView
from explorer.pages.frame.view.material import Material
from explorer.pages.frame.view.panes import notices
from explorer.pages.frame.view.widgets import FILL
from explorer.pages.frame.workers import in_worker

TITLE = "Gegenbauer Explorer"

patches.remember_defaults()
patches.send_every_reply()
silence(EMPTY_LAYOUT)  # the grid of plots is empty until the first outcome
warnings.filterwarnings("ignore", "reference already known")  # the browser echoes a new model as the theme styles it

# Material restyles a plot after drawing it, and so draws it twice more, unless the theme names its parts.
_UNSTYLED = Theme(json={"attrs": {"Axis": {}, "Grid": {}, "Plot": {}}})  # `plots.css` has the style
_HISTORY = 50  # entries, as many as a browser keeps
_FRAME_STYLE = {
    "& .title": {"fontSize": "19px", "whiteSpace": "nowrap", "display": {"xs": "none", "lg": "block"}, "mr": 2},
    "& .header .MuiToolbar-root > .MuiBox-root:last-of-type": {"minWidth": 0},
    # On a narrow screen the controls lie beneath the result, and each part scrolls by itself.
    "@media (max-width: 699px)": {
        "flexDirection": "column-reverse",
        "height": "100dvh",
        "& .main": {"margin": 0, "width": "100%", "minHeight": 0, "flex": "1 1 0"},
        "& > nav": {"width": "100%", "flexShrink": 0},
        "& > nav .sidebar": {"width": "100%", "height": "auto", "maxHeight": "36dvh", "border": 0},
        "& > nav .MuiDrawer-root": {"height": "auto", "borderTop": "2px solid", "borderColor": "primary.main"},
        "& > nav .sidebar[style*=hidden], & > nav .MuiToolbar-root": {"display": "none"},
    },
}


class Memory:
    """What a visitor has chosen on the pages that are no longer shown."""

    def __init__(self) -> None:
        self.carried: dict[str, Any] = {}  # the n, α and function that the visitor last chose
        self._states: dict[str, dict[str, Any]] = {}  # each page as the visitor left it
        self._keepsakes: dict[str, Any] = {}

    def keep(self, page: Page) -> None:
        self._states[page.slug], self._keepsakes[page.slug] = vars(page.state), page.keepsake()

    def carry(self, page: Page, values: Mapping[str, Any]) -> None:
        """An example's n and α suit only that example, so the other pages then keep their own."""
        menus = [p for p in page.declared().values() if isinstance(p, fields.Presets)]
        preset = {name for menu in menus for name in menu.settings.get(getattr(page, menu.name), ())}
        for name in set(values) & set(page.carries):
            if name in preset and isinstance(page.param[name], param.Number):
                self.carried.pop(name, None)
            else:
                self.carried[name] = values[name]

    def page_for(self, query: Mapping[str, str]) -> tuple[Page, links.Link]:
        """Slow, so it is for a worker. A link with no fields takes up what the visitor chose before."""
        link = links.read(query)
        kind = page_class(link.slug)
        page = kind(**link.values or self._remembered(kind))
        if link.slug in self._keepsakes:
            page.take_over(self._keepsakes[link.slug])
        page.controls()  # a page that reads its formulas to choose them then has those in a cache
        return page, link

    def _remembered(self, kind: type[Page]) -> dict[str, Any]:
        carried = {name: str(self.carried[name]) for name in kind.carries if name in self.carried}
        return self._states.get(kind.slug, {}) | links.read({"page": kind.slug, **carried}).values


class Shell:
    def __init__(self, query: Mapping[str, str]) -> None:
        self._document = served_document()
        self._shown: tuple[Page, PageView] | None = None
        self._opening: asyncio.Task[None] | None = None
        self._memory = Memory()
        self._history: cachetools.LRUCache[str, str] = cachetools.LRUCache(_HISTORY)  # each entry as it was left
        self._navigation = Navigation(styles={"min-width": "0"}, margin=0, **FILL)
        self._navigation.on_msg(lambda event: self._heard(**event.data))
        self._sidebar, self._main = pn.Column(margin=(10, 0), **FILL), pn.Column(margin=(6, 16), **FILL)
        self.frame = pmui.Page(
            title=TITLE,
            site_url="",
            header=[self._navigation],
            sidebar=[self._sidebar],
            main=[self._main],
            sidebar_width=330,
            sidebar_resizable=False,
            sidebar_variant="persistent",
            busy_indicator=None,
            dark_theme=query.get("theme") == "dark",
            sx=_FRAME_STYLE,
            template=TEMPLATE,
        )
        # The frame would follow a busy flag that all visitors share, and walk its whole document at each change.
        with edit_readonly(self.frame):
            self.frame.busy = False
        self._write_address_later = Later(self._write_address)
        self.frame.param.watch(self._write_address, "dark_theme")
        self.open(query)

    def open(self, query: Mapping[str, str], entry: str = "") -> None:
        self.close()
        self._opening = asyncio.get_running_loop().create_task(self._open(query, entry))

    def close(self, *_: object) -> None:
        if self._opening:
            self._opening.cancel()
        if self._shown:
            self._shown[0].runner.stop()
            self._memory.keep(self._shown[0])
        self._shown = self._opening = None

    async def _open(self, query: Mapping[str, str], entry: str) -> None:
        page, link = await in_worker(self._memory.page_for, query)
        self._memory.carry(page, link.values)
        view = PageView(page, page.runner, Material())
        view.link_notices.param.update(object=notices("caution", link.notices), visible=bool(link.notices))
        page.param.watch(self._changed, list(vars(page.state)), precedence=200)
        if link.notices:
            page.param.watch(lambda *_: setattr(view.link_notices, "visible", False), list(vars(page.state)))
        self._shown = page, view
        page.runner.start()
        await browser_ready(self._document)
        with in_session(self._document):
            self._sidebar.objects, self._main.objects = [view.controls.layout], [view.main]
            self._navigation.entry = entry
            self._write_address()

    def _heard(self, query: str, entry: str, left: str) -> None:
        patches.take_as_ready()
        if self._shown:
            page, view = self._shown
            view.controls.commit()
            self._history[left] = links.write(page)  # the browser has moved on, too soon for the last changes
        self.open(links.parse(self._history.pop(entry, query)), entry)

    def _changed(self, *events: param.parameterized.Event) -> None:
        self._memory.carry(events[0].obj, {event.name: event.new for event in events})
        self._write_address_later()

    def _write_address(self, *_: object) -> None:
        if self._shown:
            self._navigation.query = links.write(self._shown[0]) + ("&theme=dark" if self.frame.dark_theme else "")


def visit() -> None:
    """Fill the current session's document."""
    # Panel sets this only when it writes the HTML, and plots made before then would fetch their styles from its CDN.
    pn.state.curdoc.template_variables["dist_url"] = get_dist_path()
    pn.state.curdoc.theme = _UNSTYLED
    arguments = pn.state.session_args.items()
    shell = Shell({name: values[-1].decode(errors="replace") for name, values in arguments})
    pn.state.on_session_destroyed(shell.close)
    pn.state.curdoc.on_change(lambda event: patches.take_as_ready() if event.setter else None)  # the browser set it
    # Panel's own model of the address raises on some queries, and `Navigation` does its work.
    shell.frame.server_doc(title=TITLE, location=False)
    pn.state.curdoc.template_variables["material_url"] = pn.state.curdoc.roots[0].esm
