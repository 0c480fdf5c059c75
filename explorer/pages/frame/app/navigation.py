"""The links to the pages, which also keep the browser's address and history."""

import param
from panel.custom import JSComponent

from explorer.pages import GROUPS, PAGES
from explorer.pages.frame.view.components import module, source


class Navigation(JSComponent):
    """Its message asks for the `query` of a history `entry`, and names the entry that is `left`."""

    groups = param.Dict({name: {slug: PAGES[slug] for slug in slugs} for name, slugs in GROUPS.items()})
    query = param.String(doc="The state of the page that is shown.")
    entry = param.String(doc="The entry of the history that it belongs to; empty for the first.")

    _esm = module("navigation.js")
    _stylesheets = [source("navigation.css")]
