"""`explorer.pages.page`, as released."""

from explorer.pages.frame.page import Download, Page, State

__all__ = ["Download", "Page", "State"]
