"""What holds for all pages alike."""

import csv
import io

import param
import pytest

from explorer.core import InputError, limits
from explorer.pages import PAGES, page_class
from explorer.pages.frame import fields, links
from explorer.plots.charts import Chart, Surface


@pytest.fixture(scope="module", params=PAGES)
def page(request):
    return page_class(request.param)()


def test_it_opens_on_a_worked_case(page):
    outcome = page.runner.current()
    assert page.question.endswith("?")
    assert any(character.isdigit() for character in outcome.answer)
    assert all(plot.xlabel and plot.ylabel for plot in outcome.plots.values() if isinstance(plot, Chart | Surface))


def test_every_field_has_a_tooltip_and_every_number_a_limit(page):
    for name, p in page.declared().items():
        assert p.doc or (p.precedence or 0) < 0, name
        assert not isinstance(p, param.Number) or None not in p.bounds, name


def test_its_numbers_and_figures_download(page):
    offered = page.downloads(page.result, page.state)
    files = {download.filename.rpartition(".")[2]: download.content for download in offered.values()}
    if page.slug != "gallery":  # which draws nothing of its own
        assert {"svg", "png", "pdf"} <= set(files)
        assert b"<svg" in files["svg"]()
    header, *rows = csv.reader(io.StringIO(files["csv"]().decode()))
    assert rows
    assert {len(row) for row in rows} == {len(header)}


def other_values(p):
    if isinstance(p, param.Number):
        inside = p.bounds[0] + (p.bounds[1] - p.bounds[0]) / 3
        return [*p.bounds, round(inside) if isinstance(p, param.Integer) else inside]
    return [True, False] if isinstance(p, param.Boolean) else list(getattr(p, "objects", []))


def test_every_state_survives_its_own_link(page):
    for name, p in page.declared().items():
        for value in other_values(p):
            changed = type(page)()
            setattr(changed, name, value)
            link = links.read(links.parse(links.write(changed)))
            assert link.notices == []
            assert links.write(page_class(link.slug)(**link.values)) == links.write(changed)


def test_oversized_text_is_refused_by_name(page):
    for name, p in page.declared().items():
        if isinstance(p, fields.Text) and (p.precedence or 0) >= 0:
            with pytest.raises(InputError, match="limit") as refusal:
                _ = type(page)(**{name: "1" * (limits.FORMULA_LENGTH + 1)}).result
            assert refusal.value.argument == name
