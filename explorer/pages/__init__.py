"""The dashboard's pages. Each also displays in a notebook: `Accuracy(n=20)`, with its numbers in `.result`."""

from importlib import import_module
from pathlib import Path
from typing import Any

# The name in a link, which is also the module's, and the class. A page is imported when it is first asked for.
PAGES = {
    "accuracy": "Accuracy",
    "matrix": "Matrix",
    "conditioning": "Conditioning",
    "optimal": "Optimal",
    "feasibility": "Feasibility",
    "telegraph": "Telegraph",
    "solve": "Solve",
    "gallery": "Gallery",
    "stability": "Stability",
    "paper": "Paper",
}
WITH_SURFACES = ("telegraph", "paper")  # only these load Plotly, which is large

__all__ = list(PAGES.values())
__path__.append(str(Path(__file__).parent / "frame" / "released"))  # modules that programs import from here


def page_class(slug: str) -> Any:
    return getattr(import_module(f"{__name__}.{slug}"), PAGES[slug])


def __getattr__(name: str) -> Any:
    for slug, class_name in PAGES.items():
        if class_name == name:
            return page_class(slug)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
