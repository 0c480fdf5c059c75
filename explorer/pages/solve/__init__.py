"""The page "What is the solution of your equation?"."""

from explorer.pages.solve.page import Solve

__all__ = ["Solve"]
