"""Small components of our own, whose code is in `browser/`.

Bokeh tells a browser of such classes only once, so each must be imported before a visitor arrives.
"""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from explorer.pages.frame import patches


def source(name: str) -> str:
    return (Path(__file__).with_name("browser") / name).read_text(encoding="utf-8")


def module(name: str) -> str:
    """A component's code. It brings its own patch, since on Colab each output is a page of its own."""
    return source("older_bokeh.js") + source(name)


STYLESHEET = source("style.css")


class Button(JSComponent):
    """Its tooltip is the browser's own. Material's would lie over the next button."""

    label = param.String()
    description = param.String()
    disabled = param.Boolean()

    _esm = module("button.js")
    _stylesheets = [STYLESHEET]

    def __init__(self, on_click: Callable[[Any], object] | None = None, **options: Any) -> None:
        # It is drawn after the plots. Without its height they would move down just then, under an early click.
        super().__init__(height=37, **options)
        if on_click:
            self.on_click(on_click)

    def on_click(self, callback: Callable[[Any], object]) -> None:
        self.on_msg(callback)


class Code(JSComponent):
    """A program, with a button that copies it."""

    text = param.String()

    _esm = module("code.js")
    _stylesheets = [STYLESHEET]


class Saver(JSComponent):
    """It has the browser save files. A `FileDownload` would drop one with the same bytes as the last."""

    _esm = module("saver.js")

    def save(self, filename: str, content: bytes) -> None:
        patches.send(self, {"filename": filename, "content": base64.b64encode(content).decode()})
