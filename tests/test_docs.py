import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import explorer.core
import explorer.pages

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for example in examples(page):
        exec(compile(example, str(page), "exec"), names)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "notebooks" / "README.md"], ids=lambda page: page.name)
def test_links_to_files_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([\w./-]+\.\w+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page_of_the_manual():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_manual_names_the_whole_public_interface():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in explorer.core.__all__ if not re.search(rf"`{name}\b", manual)] == []


def test_the_manual_states_a_limit_for_every_function_and_page():
    manual = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    names = [*filter(str.islower, explorer.core.__all__), *explorer.pages.PAGES]
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_the_examples_in_the_docstrings_of_the_core_hold():
    names = [module.name for module in pkgutil.walk_packages(explorer.core.__path__, "explorer.core.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20
