"""A page on screen: its heading, answer, notices, plots and controls, which all follow the page's runner."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn

from explorer.core import checks
from explorer.core.errors import InputError, SolveError
from explorer.core.progress import Cancelled
from explorer.pages.frame.definition import PageDefinition
from explorer.pages.frame.fields import Download
from explorer.pages.frame.runner import Outcome, Runner
from explorer.pages.frame.view.components import Code
from explorer.pages.frame.view.controls import Controls
from explorer.pages.frame.view.downloads import Downloads
from explorer.pages.frame.view.panes import Cell, Mathematics, html_pane, notices, tag
from explorer.pages.frame.view.widgets import FILL, Classic
from explorer.plots.charts import Plot
from explorer.plots.static import seen_from

GRID = {
    "display": "grid",
    "grid-template-columns": "repeat(auto-fit, minmax(min(100%, max(330px, 34%)), 1fr))",  # two columns, or one
    "gap": "6px 20px",
    "align-items": "start",
}
_NO_EXTRA_CELL = ".scroll-button { display: none; }"  # Panel puts this invisible button among a column's children
_EXTRAS = {
    "Explain": "The formula behind this page, and what to look for.",
    "Python": "A short program that reproduces these numbers.",
    "Download": "The numbers and the figures as files.",
}


def _mathematics(html: str = "", **styles: str) -> pn.pane.LaTeX:
    return Mathematics(
        html, renderer="mathjax", styles={"overflow": "auto hidden", "font-size": "14px", **styles}, margin=0, **FILL
    )


class Inline(pn.Column):
    """A page as a notebook displays it."""

    view: "PageView"


class PageView:
    """Given `controls` or `plots`, it is an excerpt, without the heading. Given `plots`, it has no buttons either."""

    def __init__(
        self,
        page: PageDefinition,
        runner: Runner,
        kit: Classic,
        *,
        controls: Sequence[str] | None = None,
        plots: Sequence[str] | None = None,
    ) -> None:
        self._page, self._kit, self._runner, self._only = page, kit, runner, plots
        named = (
            None if controls is None else [checks.choice("controls", name, list(page.declared())) for name in controls]
        )
        self.controls = Controls(page, runner, kit, named)
        self.link_notices = html_pane(visible=False)
        self._cells: dict[str, Cell] = {}
        self._grid = pn.Column(styles=GRID, stylesheets=[_NO_EXTRA_CELL], **FILL)
        self._status = html_pane()
        self._typeset = _mathematics(padding="2px 0 6px")
        typesets = type(page).typeset is not PageDefinition.typeset  # if not, the browser needs no MathJax
        self._progress = html_pane(sizing_mode=None, width=150, align="center", visible=False)
        self._stop = kit.button(label="Cancel", description="Stop the work, or take it up again.", visible=False)
        self._stop.on_click(lambda _: self._runner.cancel() if self._runner.busy else self._runner.again())
        self._open: str | None = None
        self._tab: Any = None
        self._extra = pn.Column(visible=False, margin=(4, 0, 10, 0), **FILL)

        title = html_pane(tag("h1", page.question), sizing_mode=None, styles={"flex": "1 1 300px"})
        title.visible = controls is None
        buttons = [
            kit.button(label=label, description=tip, on_click=partial(self._toggle, label))
            for label, tip in _EXTRAS.items()
        ]
        top = [self._progress, self._stop] if plots is not None else [title, self._progress, self._stop, *buttons]
        heading = pn.FlexBox(*top, align_items="center", **FILL)
        words = [heading, self._extra, self.link_notices, self._status, *[self._typeset] * typesets]
        self.main = pn.Column(*words, self._grid, **FILL)

        self._runner.param.watch(self._show, ["outcome", "problem", "typeset"])
        self._runner.param.watch(self._show_progress, ["busy", "fraction", "problem"])
        self._show()

    def inline(self) -> Inline:
        """The controls above the rest, as suits the width of a notebook."""
        self.controls.layout.stylesheets = [_NO_EXTRA_CELL]
        self.controls.layout.styles = GRID | {
            "grid-template-columns": "repeat(auto-fill, minmax(270px, 1fr))",
            "gap": "0",
        }
        column = Inline(self.controls.layout, self.main, **FILL)
        column.view = self
        return column

    @property
    def shown(self) -> tuple[Outcome, list[Plot]]:
        """The current outcome, and those of its plots that are on screen."""
        return self._runner.current(), [cell.plot for cell in self._cells.values()]

    def _show(self, *_: object) -> None:
        outcome, problem = self._runner.outcome, self._runner.problem
        self.controls.explain(problem)
        if problem:
            self._status.object = notices("problem", [self._describe(problem)])
        else:
            answer = tag("p", outcome.answer if outcome else "Computing…", 'class="answer" role="status"')
            if outcome and outcome.reading:
                answer += tag("p", outcome.reading, 'class="reading"')
            if outcome and (remark := self._page.remark(outcome.state)) and self._only is None:
                answer += tag("p", remark, 'class="remark"')
            self._status.object = answer + notices("caution", outcome.notes if outcome else ())
        formulas = (
            rf'<span style="display: inline-block; margin: 2px 2em 2px 0">\(\displaystyle {tex}\)</span>'
            for tex in self._runner.typeset
        )
        self._typeset.object = "".join(formulas)
        self._grid.styles = GRID | {"opacity": "0.4" if problem else "1"}
        if outcome:
            self._show_plots()
            self._fill_tab()

    def _describe(self, problem: BaseException) -> str:
        outcome = self._runner.outcome
        if isinstance(problem, Cancelled):
            message = "Cancelled."
        elif isinstance(problem, InputError | SolveError):
            message = str(problem)
        else:
            message = f"This case met a fault in the program ({type(problem).__name__})."
        if outcome is None:
            return message
        return f"{message}\nThe plots are {'out of date' if outcome.finished else 'unfinished'}."

    def _show_plots(self) -> None:
        plots = self._runner.outcome.plots
        names = list(plots) if self._only is None else [name for name in self._only if name in plots]
        cells = {}
        for name in names:
            cell = self._cells.get(name)
            if cell and type(cell.plot) is type(plots[name]):
                cell.show(plots[name])
            else:
                cell = Cell(name, plots[name], partial(self._page.clicked, name))
            cells[name] = cell
        self._cells = cells
        layouts = [cell.layout for cell in cells.values()]
        if layouts != self._grid.objects:
            self._grid.objects = layouts

    def _show_progress(self, *_: object) -> None:
        busy, fraction = self._runner.busy, self._runner.fraction
        value = "" if fraction is None else f'value="{fraction:.3f}"'
        self._progress.param.update(object=f'<progress aria-label="Progress" {value}></progress>', visible=busy)
        self._stop.param.update(
            label="Cancel" if busy else "Resume", visible=busy or isinstance(self._runner.problem, Cancelled)
        )

    def _toggle(self, label: str, _: object) -> None:
        """A tab is built when it is shown."""
        self._tab = None
        self._open = None if self._open == label else label
        if self._open == "Explain":
            paragraphs = "".join(f'<p style="margin: 0 0 8px">{text}</p>' for text in self._page.explanation)
            self._tab = _mathematics(paragraphs, **{"max-width": "56em", "line-height": "1.5"})
        elif self._open == "Python":
            self._tab = Code(margin=0, **FILL)
        elif self._open == "Download":
            self._tab = Downloads(self._kit, self._offer, "Save what the page shows now.")
        self._fill_tab()
        shown = [] if self._tab is None else [getattr(self._tab, "layout", self._tab)]
        self._extra.param.update(objects=shown, visible=bool(shown))

    def _fill_tab(self) -> None:
        outcome = self._runner.outcome
        if outcome and self._open == "Python":
            self._tab.text = self._page.snippet(outcome.result, outcome.state).strip()
        elif outcome and self._open == "Download":
            self._tab.show(list(self._page.downloads(outcome.result, outcome.state)))

    async def _offer(self) -> dict[str, Download]:
        """The files for the values on screen, once they are computed."""
        self.controls.insist()
        await self._runner.settled()
        if self._runner.problem:
            raise InputError(self._describe(self._runner.problem))
        outcome = self._runner.outcome
        turned = {cell.plot.title: cell.viewpoint for cell in self._cells.values() if cell.viewpoint}

        def content(download: Download) -> bytes:
            with seen_from(turned):
                return download.content()

        offered = self._page.downloads(outcome.result, outcome.state)
        return {label: Download(file.filename, partial(content, file)) for label, file in offered.items()}
