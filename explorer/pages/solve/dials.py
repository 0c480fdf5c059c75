"""The view-only controls that the kinds of result bring, as parameters of a page."""

import param

from explorer.pages.frame import fields
from explorer.plots.solve import drawing_of
from explorer.plots.solve.drawing import Dial
from explorer.studies.solve import RESULTS

DIALS = {dial.name: dial for kind in RESULTS for dial in drawing_of(kind).dials}


def parameter(dial: Dial) -> param.Parameter:
    named = {"default": dial.default, "label": dial.label, "doc": dial.doc}
    if dial.options:
        return param.Selector(objects=dict(dial.options), **named)
    number = fields.Playhead if dial.plays else param.Integer if isinstance(dial.default, int) else param.Number
    return number(bounds=dial.bounds, softbounds=dial.softbounds, step=dial.step, **named)
