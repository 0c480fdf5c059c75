"""Sphinx's settings for the course's site."""

from importlib.resources import files

# One file of MathJax is enough. Its package, as an extension, would copy them all, and forbid parallel work.
mathjax_path = "tex-svg-full.js"
html_static_path = ["static", str(files("sphinx-mathjax-offline") / "static" / "mathjax" / mathjax_path)]

project = html_title = "Spectral integration"
extensions = ["myst_nb"]
myst_enable_extensions = ["dollarmath"]
suppress_warnings = ["myst.xref_missing"]  # a link to a lesson that was left out becomes plain text

nb_execution_mode = "force"
nb_execution_timeout = 600
nb_execution_show_tb = True
nb_merge_streams = True

html_theme = "furo"
html_css_files = ["course.css"]
html_show_copyright = False
html_sourcelink_suffix = ""  # so that each lesson's source is a notebook to download
