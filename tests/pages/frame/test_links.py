import json
import random
from pathlib import Path
from urllib.parse import urlencode

import pytest

from explorer.core import InputError
from explorer.pages import PAGES, Accuracy, page_class
from explorer.pages.frame import fields, links

FIXTURES = sorted((Path(__file__).parents[2] / "fixtures").glob("links*.json"))
RELEASED = {query: values for file in FIXTURES for query, values in json.loads(file.read_bytes()).items()}


def opened(query):
    link = links.read(links.parse(query))
    return page_class(link.slug)(**link.values), link.notices


@pytest.mark.parametrize("query", RELEASED, ids=range(len(RELEASED)))
def test_a_released_link_opens_whole_for_ever(query):
    page, notices = opened(query)
    assert notices == []
    assert {name: getattr(page, name) for name in RELEASED[query]} == RELEASED[query]


def test_every_page_has_a_released_link():
    assert {links.parse(query)["page"] for query in RELEASED} == set(PAGES)


@pytest.mark.parametrize("text", ["1", "x+1", "1e3", " x ", "|x|^½", r"\frac{1}{2+x}", "max(x, 0)", "f(x) = x"])
def test_a_formula_survives_its_link(text):
    page, notices = opened(links.write(Accuracy(f=text, alpha=0.1 + 0.2)))
    assert (page.f, page.alpha, notices) == (text, 0.1 + 0.2, [])


@pytest.mark.parametrize(
    "field",
    [
        "n=²",
        "n=501",
        "n=1e999",
        "n=nan",
        "n=",
        "n=2.5",
        "n=" + "9" * 20_000,
        "ends=middle",
        "equispaced=2",
        "nn=3",
        "f=" + "x" * 20_001,
        "name=x",
    ],
    ids=lambda field: field[:16],
)
def test_a_bad_field_falls_back_alone(field):
    page, (notice,) = opened(f"page=accuracy&{field}&alpha=1.5")
    assert vars(page.state) == vars(Accuracy(alpha=1.5).state)
    assert field.partition("=")[0] in notice
    assert len(notice) < 400


@pytest.mark.parametrize(
    "query",
    [
        "f=sin(",
        "page=matrix&b=2*(",
        "page=telegraph&u0=sin(",
        "page=paper&figure=figure-2&alphas=1,(",
        "page=solve&domain=0+to",
    ],
)
def test_a_mistyped_text_is_kept_and_its_field_is_named(query):
    page, notices = opened(query)
    *_, (name, text) = links.parse(query).items()
    assert isinstance(page.param[name], fields.Text)
    assert (getattr(page, name), notices) == (text, [])
    with pytest.raises(InputError) as refusal:
        _ = page.result
    assert refusal.value.argument == name


def test_an_unknown_page_keeps_the_fields_that_fit():
    page, (notice,) = opened("page=acuracy&n=7")
    assert (page.slug, page.n) == ("accuracy", 7)
    assert "acuracy" in notice


def test_a_link_may_name_a_preset():
    assert opened("example=oscillating")[0].f == "sin(20x)"


@pytest.mark.parametrize("slug", PAGES)
def test_no_field_can_keep_a_page_from_opening(slug):
    choose = random.Random(slug)
    junk = [
        "",
        "-1",
        "0",
        "1e308",
        "²",
        "[1]",
        "{",
        "nan",
        "<b>",
        "a:1,b",
        "a:1",
        "x=",
        "\x00",
        "1,0",
        "true",
        "x'",
        "٣",
    ]
    names = list(page_class(slug).declared())
    for _ in range(40):
        page, _ = opened(urlencode({"page": slug, **{name: choose.choice(junk) for name in choose.sample(names, 2)}}))
        assert page.slug == slug
