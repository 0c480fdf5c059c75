"""The dashboard's pages. Each also displays in a notebook: `Accuracy(n=20)`, with its numbers in `.result`."""

import threading
from importlib import import_module
from pathlib import Path
from typing import Any

# The navigation, by purpose. A page's name in a link is its module's too, and it is imported when first asked for.
GROUPS = {
    "Quadrature": ("accuracy", "matrix", "conditioning", "stability"),
    "The paper": ("optimal", "feasibility", "paper"),
    "Solving": ("solve", "control", "gallery", "telegraph"),
}
PAGES = {slug: slug.capitalize() for group in GROUPS.values() for slug in group}  # each with the name of its class

__all__ = list(PAGES.values())
__path__.append(str(Path(__file__).parent / "frame" / "released"))  # modules that programs import from here
_importing = threading.RLock()  # two threads that import the same packages can each meet the other's half done


def page_class(slug: str) -> Any:
    with _importing:
        return getattr(import_module(f"{__name__}.{slug}"), PAGES[slug])


def __getattr__(name: str) -> Any:
    for slug, class_name in PAGES.items():
        if class_name == name:
            return page_class(slug)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
