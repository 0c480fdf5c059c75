"""The page that reproduces the paper."""

from explorer.pages.paper.page import Paper

__all__ = ["Paper"]
