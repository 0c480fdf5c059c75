"""A page's state as the query of a link, and back. Each field is checked alone, so one mistake spoils no other."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.pages import PAGES, page_class
from explorer.pages.frame import fields
from explorer.pages.frame.page import Page

DEFAULT_PAGE = "accuracy"
_TRUTH = {"true": True, "1": True, "yes": True, "on": True, "false": False, "0": False, "no": False, "off": False}
_NOT_OURS = re.compile(r"theme|utm_\w+|fbclid|gclid")  # added by Panel, or by whoever passed the link on
_MOST_NOTICES = 8


@dataclass
class Link:
    slug: str = DEFAULT_PAGE
    values: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def slugify(label: str) -> str:
    """A preset's name in a link."""
    return re.sub(r"[\W_]+", "-", label.casefold()).strip("-")


def _encode(value: object) -> str:
    if isinstance(value, dict):
        return ",".join(f"{name}:{_encode(number)}" for name, number in value.items())
    if isinstance(value, float):
        return fields.spelled(value)
    return str(value).lower() if isinstance(value, bool) or value is None else str(value)


def _number(text: str) -> object:
    """The number that the text spells, or else the text, for the error message."""
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        return text
    return number if math.isfinite(number) else text


def _named_numbers(name: str, text: str) -> dict[str, float]:
    pairs = [part.partition(":") for part in text.split(",") if part]
    if len(pairs) > limits.PAGE_SLIDERS or not all(key.isidentifier() for key, _, _ in pairs):
        raise checks.refusal(name, text, f"at most {limits.PAGE_SLIDERS} pairs such as eps:0.01,a:2")
    return {key: checks.real(key, _number(number), *fields.SLIDER_BOUNDS) for key, _, number in pairs}


def decode(p: param.Parameter, text: str) -> Any:
    """The value of one field, or an `InputError`."""
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(f"It is longer than {limits.FORMULA_LENGTH:,} characters.")
    if isinstance(p, fields.Text):
        return text  # with any mistake in it, which the page explains beside the field
    if isinstance(p, fields.Sliders):
        return _named_numbers(p.name, text)
    if isinstance(p, param.Number):
        return (checks.integer if isinstance(p, param.Integer) else checks.real)(p.name, _number(text), *p.bounds)
    options: Mapping[str, object]
    if isinstance(p, fields.Presets):
        options, text = {slugify(label): label for label in p.settings}, slugify(text)
    else:
        options = _TRUTH if isinstance(p, param.Boolean) else {_encode(option).lower(): option for option in p.objects}
    return options[checks.choice(p.name, text.strip().lower(), list(options))]


def _quoted(text: str) -> str:
    return f"“{text if len(text) <= 80 else text[:80] + '…'}”"


def parse(query: str) -> dict[str, str]:
    return dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))


def read(given: Mapping[str, str]) -> Link:
    link = Link()
    slug = given.get("page", DEFAULT_PAGE).strip().lower()
    if slug in PAGES:
        link.slug = slug
    else:
        link.notices.append(f"The link names a page {_quoted(slug)} that does not exist, so this is {DEFAULT_PAGE}.")
    declared = page_class(link.slug).declared()
    for name, text in given.items():
        if name == "page" or _NOT_OURS.fullmatch(name):
            continue
        p = declared.get(name)
        if p is None or not (fields.is_state(p) or isinstance(p, fields.Presets)):
            link.notices.append(f"The link's field {_quoted(name)} is not one of this page's, and was left out.")
            continue
        try:
            link.values[name] = decode(p, text)
        except InputError as error:
            link.notices.append(f"The link's {_quoted(f'{name}={text}')} was replaced by the default. {error}")
    if len(link.notices) > _MOST_NOTICES:
        link.notices[_MOST_NOTICES:] = [f"{len(link.notices) - _MOST_NOTICES} more fields were left out."]
    return link


def write(page: Page) -> str:
    """The query for the page as it stands. It spells out defaults too, so that it outlives a change of them."""
    return urlencode({"page": page.slug, **{name: _encode(getattr(page, name)) for name in page.linked()}}, safe=":,/")
