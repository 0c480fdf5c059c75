"""Each private interface that the frame uses. A failure here means that the library has changed."""

import ast
import asyncio
import inspect
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.resources import CDN
from panel.io import document as panel_document
from panel.io.state import set_curdoc
from panel_material_ui.base import BASE_TEMPLATE, MaterialComponent

import explorer
from explorer.pages.frame import patches
from explorer.pages.frame.view.components import Saver
from explorer.pages.frame.view.material import COMPONENTS, Material
from explorer.pages.frame.view.panes import ChartPane, SurfacePane, html_pane
from explorer.plots.charts import Chart, Line, Surface
from explorer.plots.interactive import plotly_figure
from tests.browsing import until

PACKAGE = Path(explorer.__file__).parent
AXIS = "[...Bokeh.index.all_views()].find(view => view.model.type == 'LinearAxis')"
FITS = """[...Bokeh.index.all_views()].filter(view => view.model.type == "Figure")
    .every(view => Math.abs(view.model.outer_width - view.el.clientWidth) <= 1)"""


def test_only_patches_touches_what_is_private_to_panel():
    private = {name for kind in (pn.state, pn.pane.HTML, Saver) for name in dir(kind) if name[0] == "_" != name[1]}
    documented = {"_esm", "_stylesheets", "_rename", "_repr_mimebundle_"}  # the way to write a component
    used = {
        (file.name, node.attr if isinstance(node, ast.Attribute) else node.name)
        for folder in ("pages", "course")
        for file in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef | ast.Attribute)
        and getattr(getattr(node, "value", None), "id", "") != "self"
    }
    assert {file for file, name in used if name in private - documented} == {"patches.py"}


@pytest.mark.parametrize("turns", range(6))
def test_a_reply_is_sent_whenever_it_joins_the_queue(monkeypatch, turns):
    sent, document = [], Document()

    class Connection:
        _socket, protocol = None, SimpleNamespace(create=lambda kind, events: events)

    def write(connection, msg):
        sent.extend(msg)
        return [asyncio.sleep(0)]

    async def reply_twice(connections):
        panel_document.schedule_write_events(document, connections, ["progress"])
        for _ in range(turns):
            await asyncio.sleep(0)
        panel_document.schedule_write_events(document, connections, ["plots"])
        while others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others)

    patches.send_every_reply()
    monkeypatch.setitem(panel_document.extra_socket_handlers, type(None), write)
    asyncio.run(reply_twice([Connection()]))
    assert sent == ["progress", "plots"]


@pytest.mark.parametrize(
    ("patch", "original", "method"),
    [
        (patches.SendsOnlyText, pn.pane.HTML, "_update"),
        (patches.ReportsAtOnce, pn.reactive.Syncable, "_server_change"),
        (patches.HearsKeysAtOnce, pn.reactive.Syncable, "_server_change"),
        (patches.DrawingPane, pn.pane.Pane, "_get_model"),
        (patches.DrawingPane, pn.pane.Pane, "_update"),
        (patches.DrawingPane, pn.pane.Pane, "_cleanup"),
    ],
)
def test_a_replaced_method_takes_the_same_arguments(patch, original, method):
    ours, theirs = (list(inspect.signature(getattr(kind, method)).parameters) for kind in (patch, original))
    assert ours == theirs


def test_a_session_can_be_taken_as_ready(monkeypatch):
    document = Document()
    monkeypatch.setattr(Document, "session_context", object())
    with set_curdoc(document):
        assert not pn.state.loaded
        patches.take_as_ready()
        assert pn.state.loaded


def shown(viewable):
    """The model in a document, and the list that gathers the document's events."""
    document, events = Document(), []
    document.add_root(model := viewable.get_root(document))
    document.on_change(lambda event: events.append(event))
    return model, events


def test_a_new_text_is_all_that_is_sent():
    _, events = shown(pane := html_pane("a"))
    pane.object = "b"
    assert [(event.attr, event.new) for event in events] == [("text", "b")]


def test_the_same_message_is_sent_twice():
    _, events = shown(saver := Saver())
    for _ in range(2):
        saver.save("a.txt", b"a")
    assert [event.msg_data.data for event in events] == 2 * [{"filename": "a.txt", "content": "YQ=="}]


def test_a_slider_reports_the_browsers_moves_at_once_and_not_its_own():
    moves = []
    model, _ = shown(slider := Material().slider(moves.append, {}, "n", value=1, start=0, end=9, step=1))
    slider.value = 2
    model.data.value = 3
    assert (moves, slider.value) == ([3], 3)


def test_typed_text_is_heard_at_once(monkeypatch):
    model, _ = shown(box := Material().text("1", 1))
    monkeypatch.setattr(pn.reactive.Syncable, "_server_change", lambda *_: None)  # which waits
    model.data.value_input = "2"
    assert (box.value, box.value_input) == ("1", "2")


def test_a_chart_is_updated_in_place():
    model, _ = shown(pane := ChartPane(Chart("", "x", "y", [Line([0, 1], [0, 1])]), print))
    (figure,) = model.children
    pane.object = Chart("", "x", "y", [Line([0, 1], [2, 3])])
    assert model.children == [figure]
    assert list(figure.renderers[0].data_source.data["y"]) == [2, 3]


def test_styles_are_inlined_before_a_view_is_in_a_document(monkeypatch):
    seen = []
    monkeypatch.setattr(pn.viewable.Viewable, "_preprocessing_hooks", [])
    monkeypatch.setattr(patches, "patch_inline_stylesheets", seen.append)
    patches.inline_styles_early()
    assert html_pane("a").get_root(Document()) in seen


_WITH_AND_WITHOUT = """
from bokeh.document import Document
from bokeh.models import Range1d
from bokeh.plotting import figure
from bokeh.themes import Theme
from explorer.pages.frame import patches

def written(styles):
    plot = figure(x_range=Range1d(0, 2), width=300, tools="box_zoom,hover", y_axis_type="log")
    plot.line([0, 1], [1, 2], line_dash="dashed")
    plot.xaxis[0].tags.append("changed in place")
    document = Document(theme=Theme(json={"attrs": styles}))
    document.add_root(plot)
    return document.to_json(deferred=False), plot.height, plot.yaxis[0].tags, len(plot.properties_with_values())

for _ in range(2):
    print(*map(written, [{}, {"Plot": {"height": 123}}, {}]))
    patches.remember_defaults()
"""


def test_remembered_defaults_change_no_document():
    """In a process of its own, since the patch is for good."""
    output = subprocess.check_output([sys.executable, "-c", _WITH_AND_WITHOUT], text=True)
    stock, patched = re.sub(r"'p\d+'", "id", output).splitlines()
    assert patched == stock
    assert re.findall(r"}, (\d+), \[]", patched) == ["600", "123", "600"]


def test_a_server_defines_only_the_components_in_use_and_finds_their_files_once(monkeypatch):
    changed = {
        pn.io.server: "bundle_resources",
        pn.io.resources: "RESOURCE_MODE",
        patches.bokeh_document: "is_DataModel",
    }
    for module, name in changed.items():
        monkeypatch.setattr(module, name, getattr(module, name))  # to restore it
    patches.serve_only(MaterialComponent, COMPONENTS)
    defined = {definition["name"].rstrip("0123456789") for definition in Document().to_json(deferred=False)["defs"]}
    assert {"Page", "Select", "MaterialWidget", "Saver"} <= defined
    assert "Tree" not in defined
    assert pn.io.server.bundle_resources([], CDN) is pn.io.server.bundle_resources([], CDN)


def test_a_surface_carries_its_repairs():
    model, _ = shown(SurfacePane(plotly_figure(Surface("", "x", "t", "u", [0, 1], [0, 1], np.eye(2)))))
    assert {"change:layout", "change:relayout_data"} <= set(model.js_property_callbacks)


def test_the_template_has_the_blocks_that_ours_replaces():
    assert {"css_resources", "js_resources", "loader", "loader_script"} <= set(BASE_TEMPLATE.blocks)


def test_large_libraries_come_when_needed_and_the_patched_views_are_as_expected(visit):
    def fetched():
        names = visitor.page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name).join()")
        return {library for library in ("mathjax", "plotly-", "bokeh-gl", "vietnamese") if library in names}

    def inherited(model, member):
        view = f"Bokeh.require('base').default_resolver.get('{model}').prototype.default_view.prototype"
        return visitor.page.evaluate(f"'{member}' in Object.getPrototypeOf({view})")

    visitor = visit("page=matrix")
    assert fetched() == set()
    assert inherited("GlyphRenderer", "needs_clip")
    assert "_repull_session_doc(" in visitor.page.evaluate("`${Bokeh.require('client/connection').ClientConnection}`")
    assert inherited("panel.models.esm.ReactComponent", "_on_mounted")
    assert inherited("panel.models.esm.ReactComponent", "layoutable_views")
    assert visitor.page.evaluate(f"{AXIS}.visuals.axis_label_text.get_text_font_style()") == "normal"  # by CSS
    assert visitor.page.evaluate("'_after_resize' in Bokeh.require('models/ui/ui_element').UIElementView.prototype")
    code = visitor.page.evaluate("Bokeh.documents[0].roots()[0]._render_code()")
    assert re.findall(r"\[resolvedProp\]: (\w+)", code) == ["false", "made"]  # only an event's reset, and our setter
    assert "true); cb()" in code
    visitor.page.set_viewport_size({"width": 1500, "height": 768})
    until(visitor.page.locator(".plot-entry canvas").first.bounding_box, lambda box: box["width"] > 540)
    until(lambda: visitor.page.evaluate(FITS))

    # The plots are not restyled by Material, and yet follow the theme.
    def label_color():
        return visitor.page.evaluate(f"{AXIS}.visuals.axis_label_text.get_text_color()")

    assert visitor.page.evaluate(f"{AXIS}.model.axis_label_text_font") == "helvetica"
    light = label_color()
    visitor.page.get_by_label("Toggle theme").click()
    until(label_color, lambda color: color != light)

    visitor.press("Explain")
    visitor.page.locator("[data-mml-node=mfrac]").first.wait_for()
    assert fetched() == {"mathjax"}

    visitor.go("telegraph")
    scene = visitor.page.locator(".plot-surface .gl-container canvas").first
    scene.hover()
    assert fetched() == {"mathjax", "plotly-"}
    repaired = """() => Object.values([...Bokeh.index.all_views()].find(view => view.unrepaired)?.unrepaired ?? {})
        .map(method => typeof method)"""
    assert until(lambda: visitor.page.evaluate(repaired)) == ["function", "function"]

    visitor.press("Download")
    before = visitor.download("Figure SVG")
    scene.drag_to(scene, source_position={"x": 150, "y": 150}, target_position={"x": 300, "y": 180}, steps=5)
    assert visitor.download("Figure SVG") != before
