"""A button that opens a file. Material's own drops an empty, a large or a quick second file in silence."""

import base64
from typing import Any

import param
from panel.custom import JSComponent

from explorer.core import limits
from explorer.pages.frame.view.components import STYLESHEET, module


class FileButton(JSComponent):
    """It has the `value` and `filename` of a `FileInput`, and explains a refusal as a Material field does."""

    label = param.String()
    description = param.String()
    most_bytes = param.Integer(limits.PROBLEM_FILE_BYTES + 1, doc="One too many is enough for a refusal.")
    helper_text = param.String()
    error_state = param.Boolean()
    filename = param.String(precedence=-1)
    value = param.Parameter(precedence=-1)

    _esm = module("upload.js")
    _stylesheets = [STYLESHEET]
    _rename = {"filename": None, "value": None}

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.on_msg(lambda event: self._received(**event.data))

    def _received(self, name: str, content: str) -> None:
        self.param.update(filename=name[:200], value=base64.b64decode(content))
