"""Making a notebook ready for widgets, mathematics and surfaces, which only on Colab needs the internet."""

import os

import numpy as np
import panel as pn
from IPython.display import publish_display_data
from IPython.utils.capture import capture_output

from explorer.course import stills
from explorer.course.launch import STILLS
from explorer.pages.frame import patches
from explorer.plots.answers import composable

_SCRIPT = "application/javascript"
_BUNDLE = 10**6  # characters; only a script that holds the libraries is this long
# JupyterLab has a MathJax of its own, which lacks a function that Panel's copy calls as it loads.
_MEND_MATHJAX = "if (window.MathJax?.loader) window.MathJax.loader.preLoad ??= () => {}"
# The text of pages follows JupyterLab's theme, and a rule beside an opened solution shows where it ends.
_STYLE = """<style>
.jp-OutputArea { --design-background-text-color: var(--jp-content-font-color1) }
.jp-RenderedMarkdown details { border-left: 3px solid rgba(133, 133, 133, 0.4); padding-left: 12px }
.jp-RenderedMarkdown summary { cursor: pointer; margin-bottom: 6px }
.jp-RenderedMarkdown details > pre { margin: 1em 0 !important }
</style>"""


def setup() -> None:
    """Send the browser the scripts that the plots and widgets need. Call it once, at the top of a notebook."""
    np.set_printoptions(precision=4, linewidth=110)
    if os.environ.get(STILLS):
        stills.begin()
    elif composable.on_colab():
        pn.extension("mathjax", "plotly", inline=False, browser_info=False)
    else:
        _send_libraries()


def _send_libraries() -> None:
    with capture_output(stdout=False, stderr=False) as captured:
        pn.extension("mathjax", "plotly", inline=True, browser_info=False)
        composable.load()  # now, or `explorer.plot` would send them again
    patches.inline_styles_early()
    publish_display_data({"text/html": _STYLE})
    publish_display_data({_SCRIPT: _MEND_MATHJAX})
    # The libraries come several times, and in two formats. One copy keeps the saved notebook small.
    sent = False
    for output in captured.outputs:
        script = output.data.get(_SCRIPT, "")
        if len(script) < _BUNDLE or not sent:
            publish_display_data({_SCRIPT: script} if script else output.data, output.metadata)
        sent |= len(script) >= _BUNDLE
