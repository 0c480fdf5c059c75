"""Serving the dashboard at `/`, so that no address gives a server error and no reply names an outside host."""

import errno
import gc
import logging
import os
import signal
import threading
import webbrowser
from collections.abc import Sequence
from itertools import islice
from typing import Any, NoReturn

from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from panel.io import server as panel_server
from panel.io.application import Application
from panel.io.resources import DIST_DIR
from panel.io.state import set_curdoc
from panel_material_ui.base import MaterialComponent
from tornado.websocket import WebSocketClosedError

from explorer.core import checks, limits
from explorer.core.errors import InputError
from explorer.pages import page_class
from explorer.pages.frame import links, patches
from explorer.pages.frame.app.shell import visit
from explorer.pages.frame.runner import Job
from explorer.pages.frame.view.material import COMPONENTS
from explorer.pages.frame.workers import STOPPING, WORKERS

_LOOPBACK = ("127.0.0.1", "localhost")
_LINK_BYTES = 4 * 2**20  # above what browsers send
_LAST_SECONDS = 1.0  # in which jobs may end after Ctrl-C


class PageHandler(panel_server.DocHandler):
    """Hands the query on as plain fields of bounded size. Panel would parse it, and Bokeh read some fields itself."""

    def prepare(self) -> Any:
        request = self.request
        ours = ((name, values) for name, values in request.arguments.items() if not name.startswith("bokeh-"))
        # A field that is cut here is still too long for the page, which then says so.
        kept = {name[:100]: [values[-1][: 4 * limits.FORMULA_LENGTH + 4]] for name, values in islice(ours, 50)}
        request.arguments = request.query_arguments = kept
        request.uri, request.query = request.path, ""
        return super().prepare()


def _worth_telling(record: logging.LogRecord) -> bool:
    """A visitor who closes the tab while a reply is on its way is no fault."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, WebSocketClosedError) and "connection was closed" not in record.getMessage()


def _fill(document: Document) -> None:
    with set_curdoc(document):
        visit()


def _prepare() -> None:
    """Load and draw the opening page while the browser starts."""
    page = page_class(links.DEFAULT_PAGE)()
    Job(page, page.state, None, shown=True).run()
    gc.freeze()  # its libraries live for ever


def serve(*, port: int, address: str, show: bool, origins: Sequence[str] = (), prefix: str = "") -> NoReturn:
    """Serve until Ctrl-C, which ends the process. `origins` are the server's other names, as host[:port]."""
    checks.integer("port", port, 1, 65535)
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    for name in "asyncio", "bokeh.server.views.ws", "panel.io.document", "tornado.application":
        logging.getLogger(name).addFilter(_worth_telling)
    patches.serve_only(MaterialComponent, COMPONENTS)
    host = "127.0.0.1" if address in ("", "0.0.0.0") else address
    for index, (pattern, handler) in enumerate(panel_server.per_app_patterns):
        if handler is panel_server.DocHandler:
            panel_server.per_app_patterns[index] = (pattern, PageHandler)
    try:
        server = panel_server.Server(
            {"/": Application(FunctionHandler(_fill))},
            port=port,
            address=address,
            prefix=prefix,
            allow_websocket_origin=[*(f"{name}:{port}" for name in {host, *_LOOPBACK}), *origins],
            http_server_kwargs={"max_header_size": _LINK_BYTES},
            check_unused_sessions_milliseconds=5000,  # so that the work of a visitor who has left ends soon
            ico_path=str(DIST_DIR / "images" / "favicon.ico"),
        )
    except OSError as error:
        hint = " Choose another with --port." if error.errno == errno.EADDRINUSE else ""
        raise InputError(f"Cannot serve on {address}, port {port}: {error.strerror}.{hint}") from None
    url = f"http://{host}:{server.port}{server.prefix}/"
    loop = server.io_loop
    deadline = threading.Timer(_LAST_SECONDS, os._exit, [0])  # for work that meets no checkpoint; nothing is unsaved

    def stop(*_: object) -> None:
        if not STOPPING.is_set():
            STOPPING.set()
            deadline.start()
            loop.asyncio_loop.call_soon_threadsafe(loop.stop)

    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, stop)
    server.start()
    print(f"Gegenbauer Explorer is at {url}  (Ctrl-C stops it)", flush=True)
    WORKERS.submit(_prepare)
    if show:
        WORKERS.submit(webbrowser.open, url)
    loop.start()
    WORKERS.shutdown(cancel_futures=True)
    os._exit(0)  # taking the libraries apart would need seconds on a busy machine
