import re
import signal
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path

import pytest

import explorer
from tests import browsing


def fetch(server, target):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=browsing.TIMEOUT)
    try:
        connection.request("GET", target)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


@pytest.mark.parametrize(
    "query",
    [
        "n=%C2%B2&alpha=1?f=x?",
        "f=%FF%FE&%FF=1&theme=%FF&page=%00",
        "bokeh-session-id=1&bokeh-token=x&bokeh-absolute-url=%FF&theme=nonsense",
        "f=" + "x%2B" * 200_000,
        "&".join(f"a{k}=[" for k in range(900)),
    ],
    ids=["second question mark", "not UTF-8", "the libraries' own fields", "a long field", "many fields"],
)
def test_no_query_gives_a_server_error(server, query):
    assert fetch(server, f"/?{query}")[0] == 200
    assert server.take_log() == ""


def test_a_wrong_path_names_no_outside_host(server):
    status, body = fetch(server, "/nothing")
    assert status == 404
    assert not re.search("https?://", body)


def test_panel_serve_works_too(chromium):
    script = Path(explorer.__file__).with_name("dashboard.py")
    command = [sys.executable, "-m", "panel", "serve", script, "--address", "127.0.0.1"]
    with browsing.served(*command, "--allow-websocket-origin", "127.0.0.1:{port}") as server:
        visitor = browsing.Visitor(chromium, server.url + "dashboard").open("n=7")
        visitor.see("with 8 nodes")
        visitor.close()
        assert visitor.faults == []


STUCK = """
import sys, time
from explorer.cli import main
from explorer.pages.frame import links
links.read = lambda query: (print("reading", file=sys.stderr, flush=True), time.sleep(1000))
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_a_link_that_is_slow_to_read_holds_up_neither_others_nor_ctrl_c():
    with browsing.served(sys.executable, "-c", STUCK, "--no-show") as server:
        assert fetch(server, "/?f=x")[0] == 200
        browsing.until(server.take_log)
        assert fetch(server, "/nothing")[0] == 404
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(browsing.TIMEOUT) == 0
        assert server.take_log().strip() == ""


def test_the_dashboard_starts_without_its_pages_or_their_libraries():
    program = "import sys, explorer.dashboard; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert loaded.isdisjoint({"holoviews", "matplotlib", "pandas", "plotly", "scipy", "explorer.pages.accuracy"})
