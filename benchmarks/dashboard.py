"""The dashboard in Chromium: from a key press to the repaint, a dragged slider, the start, and a change of page."""

import itertools
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.timing import Row, medians
from tests.browsing import Visitor, launched, served

BARE = sys.executable, "-m", "bokeh", "serve", Path(__file__).with_name("bare_page.py"), "--address", "127.0.0.1"
BARE_PAGE = "bare_page?curves=4&maps=0"  # as many plots as the opening page
PLOTS = {"accuracy": "integral", "matrix": "entry"}  # one that only this page has
REST = 1  # seconds in which one measurement's work ends before the next begins
STEPS = 15  # all one way, so that no value has been seen before
DRAGS = 70, -70, 60, -55, 110, -110
SLIDERS = {"accuracy": ("n", "alpha"), "matrix": ("n", "alpha"), "solve": ("parameters",)}

_WATCH = """() => {
    const figures = [...Bokeh.index.all_views()].filter(view => view.model.type == "Figure")
    Object.assign(window, {paints: [], acted: 0})
    figures.forEach((view, k) => {  // the signal `repainted` also fires when nothing was drawn
        let drew = false
        const paint = view._paint_levels.bind(view)
        view._paint_levels = (...what) => { drew = true; paint(...what) }
        view.repainted.connect(() => { if (drew) paints.push([k, performance.now()]); drew = false })
    })
    for (const kind of ["keydown", "pointerup"]) addEventListener(kind, event => acted = event.timeStamp, true)
    const maps = figures.filter(view => view.model.renderers.some(r => r.glyph?.type == "Image")).length
    return `curves=${figures.length - maps}&maps=${maps}`
}"""
# Seconds from the last action to the last paint, and the most times that one plot was painted in between.
_SETTLE = """async () => {
    while (!paints.length || performance.now() - paints.at(-1)[1] < 400) await new Promise(go => setTimeout(go, 100))
    const since = paints.splice(0).filter(([, time]) => time > acted)
    const counts = Object.values(Object.groupBy(since, ([k]) => k)).map(times => times.length)
    return [since.length ? (since.at(-1)[1] - acted) / 1000 : 0, Math.max(0, ...counts)]
}"""
_PAINTED = (
    """() => [...window.Bokeh?.index.all_views() ?? []].some(v => v.model.type == "Figure" && v.has_finished())"""
)


def _watched(visitor: Visitor) -> str:
    """Start to record the paints. Returns the query for a bare page with as many plots."""
    visitor.page.wait_for_timeout(2000)
    return visitor.page.evaluate(_WATCH)


def _step(visitor: Visitor, handle: Any) -> float:
    visitor.page.bring_to_front()
    handle.press("ArrowRight")
    return visitor.page.evaluate(_SETTLE)[0]


def _handle(visitor: Visitor, name: str) -> Any:
    return visitor.control(name).locator("input[type=range], [role=slider]").first


def _steps(browser: Any, url: str, bare_url: str, slug: str) -> Iterator[Row]:
    for name in SLIDERS[slug]:
        ours = Visitor(browser, url).open(f"page={slug}")
        bare = Visitor(browser, bare_url).open(_watched(ours))
        _watched(bare)
        times = medians(
            partial(_step, ours, _handle(ours, name)), partial(_step, bare, _handle(bare, "n")), rounds=STEPS
        )
        slider = {"alpha": "α", "parameters": "eps"}.get(name, name)
        yield Row(f"Slider {slider} to repaint on `{slug}`", "a bare Bokeh page", *times, at_most=1.3)
        ours.close()
        bare.close()


def _drag(browser: Any, url: str) -> Row:
    visitor = Visitor(browser, url).open("page=accuracy&f=sin(20x)")
    _watched(visitor)
    mouse, repaints = visitor.page.mouse, 0
    for pixels in DRAGS:
        box = _handle(visitor, "n").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + pixels, y, steps=40)
        mouse.up()
        repaints = max(repaints, visitor.page.evaluate(_SETTLE)[1])
    visitor.close()
    return Row(f"Repaints after letting go, worst of {len(DRAGS)} drags", "two", repaints, 2, at_most=1, unit="")


def _until_painted(visitor: Visitor, act: Callable[[], object], plot: str = "") -> float:
    start = time.perf_counter()
    act()
    visitor.page.locator(f"{plot and f'.plot-{plot} '}canvas").first.wait_for(state="attached")
    visitor.page.wait_for_function(_PAINTED, polling=50)
    return time.perf_counter() - start


def _link(browser: Any, url: str) -> float:
    """In a new tab, with nothing in the browser's cache."""
    visitor = Visitor(browser, url)
    seconds = _until_painted(visitor, partial(visitor.page.goto, url, wait_until="commit"))
    visitor.close()
    time.sleep(REST)
    return seconds


def _start(browser: Any, command: tuple[object, ...], address: str) -> float:
    start = time.perf_counter()
    with served(*command) as server:
        return time.perf_counter() - start + _link(browser, server.url + address)


def _change(browser: Any, url: str, old: str, new: str) -> float:
    """To a page that this visitor has not seen."""
    visitor = Visitor(browser, url).open(f"page={old}")
    visitor.page.wait_for_timeout(2000 * REST)
    seconds = _until_painted(visitor, partial(visitor.go, new), PLOTS[new])
    visitor.close()
    time.sleep(REST)
    return seconds


def _openings(browser: Any, url: str, bare_url: str) -> Iterator[Row]:
    times = medians(partial(_link, browser, url), partial(_link, browser, bare_url), rounds=7)
    yield Row("From a link to the first plot", "a bare Bokeh page", *times, at_most=1.5)
    for old, new in itertools.permutations(PLOTS):
        times = medians(partial(_change, browser, url, old, new), partial(_link, browser, f"{url}?page={new}"))
        yield Row(f"Change of page to `{new}`", "its link", *times, at_most=0.5)


def rows() -> Iterator[Row]:
    with launched() as browser:
        times = medians(partial(_start, browser, (), ""), partial(_start, browser, BARE, BARE_PAGE))
        yield Row("From the command to the first plot", "a bare Bokeh page", *times, at_most=2)
        with served() as server, served(*BARE) as floor:
            yield from _openings(browser, server.url, floor.url + BARE_PAGE)
            for slug in SLIDERS:
                yield from _steps(browser, server.url, floor.url + "bare_page", slug)
            yield _drag(browser, server.url)
