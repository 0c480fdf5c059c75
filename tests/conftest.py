import os

# The workers of a parallel run would otherwise fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

from tests import browsing


def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")  # no longer, since Playwright keeps an event loop running in the tests' thread
def chromium():
    if browsing.CHROMIUM is None:
        reason = "no Chromium or Chrome was found on PATH"
        if os.environ.get("REQUIRE_BROWSER"):
            pytest.fail(reason)
        pytest.skip(reason)
    with browsing.launched() as browser:
        yield browser


@pytest.fixture(scope="session")
def server():
    with browsing.served() as running:
        yield running


@pytest.fixture
def visit(chromium, server):
    """Opens a link, such as "page=matrix&n=4". The test fails on any outside request, script error or server log."""
    visitors = []

    def open_link(query="", **options):
        visitors.append(browsing.Visitor(chromium, server.url, **options))
        return visitors[-1].open(query)

    yield open_link
    for visitor in visitors:
        visitor.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []
    assert server.take_log() == ""
