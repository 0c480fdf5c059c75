"""The dashboard, for `panel serve explorer/dashboard.py`."""

from explorer.pages.shell import visit

if __name__.startswith("bokeh_app"):
    visit()
