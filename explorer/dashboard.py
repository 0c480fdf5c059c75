"""The dashboard, for `panel serve explorer/dashboard.py`."""

from explorer.pages.frame.app.shell import visit

if __name__.startswith("bokeh_app"):
    visit()
