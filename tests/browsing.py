"""Running the dashboard and driving it in Chromium, for tests and benchmarks."""

import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome", "chrome"])), None)
TIMEOUT = 60  # seconds; generous, since it only bounds a failure
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--enable-unsafe-swiftshader",  # WebGL without a GPU
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
_FIGURE = """name => {
    const cell = [...(window.Bokeh?.documents[0]?.all_models ?? [])].find(m => m.css_classes?.includes("plot-" + name))
    return cell && [...cell.references()].find(m => m.type == "Figure")
}"""
_DELAYED_SOCKET = """delay => {
    window.WebSocket = class extends WebSocket {
        send(message) { setTimeout(() => super.send(message), delay) }
        set onmessage(receive) { super.onmessage = event => setTimeout(() => receive(event), delay) }
    }
}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(read, check=bool):
    """Poll `read` until its value passes `check`, and return that value."""
    end = time.monotonic() + TIMEOUT
    while not check(value := read()):
        assert time.monotonic() < end, f"gave up waiting; last saw {value!r}"
        time.sleep(0.05)
    return value


class Server:
    def __init__(self, process, port, log):
        self.process, self.port, self.url = process, port, f"http://127.0.0.1:{port}/"
        self._log, self._read = log, 0

    def take_log(self):
        """What the server wrote to its standard error since the last call."""
        text = self._log.read_text(errors="replace")
        start, self._read = self._read, len(text)
        return text[start:]

    def listening(self):
        assert self.process.poll() is None, self.take_log()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@contextmanager
def served(*command, **options):
    """Run a server that takes `--port`: by default, the dashboard."""
    command, port = command or (sys.executable, "-m", "explorer", "--no-show"), free_port()
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(
            [str(word).replace("{port}", str(port)) for word in (*command, "--port", port)],
            stdout=subprocess.DEVNULL,
            stderr=log,
            **options,
        )
        try:
            server = Server(process, port, Path(log.name))
            until(server.listening)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        yield browser
        browser.close()


class Visitor:
    """One browser tab. `page` is Playwright's, and `faults` gathers script errors and outside requests."""

    def __init__(self, browser, url, width=1366, height=768, delay=0):
        """With a `delay`, each message on the socket takes that many milliseconds, either way."""
        self.url, self.faults = url, []
        self.page = browser.new_page(viewport={"width": width, "height": height})
        if delay:
            self.page.add_init_script(f"({_DELAYED_SOCKET})({delay})")
        self.page.set_default_timeout(1000 * TIMEOUT)
        self.page.on("pageerror", lambda error: self.faults.append(f"script error: {error.stack or error}"))
        self.page.on(
            "console", lambda line: line.type == "error" and self.faults.append(f"console: {line.text} {line.location}")
        )
        self.page.on("request", self._requested)

    def _requested(self, request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.hostname != "127.0.0.1":
            self.faults.append(f"outside request: {request.url}")

    def open(self, query=""):
        self.page.goto(f"{self.url}?{query}")
        return self.settled()

    def settled(self):
        """Wait for the first plot or table, or for the reason that there is none."""
        self.page.locator("canvas, table, .problem").first.wait_for(state="attached")
        return self

    def close(self):
        self.page.close()

    def go(self, slug):
        self.page.locator(f"nav a[data-page={slug}]").click()

    def control(self, name):
        return self.page.locator(f".control-{name}")

    def field(self, name):
        """A text field, or the box beside a slider."""
        return self.control(name).locator("input:not([type=range]), textarea").first

    def type(self, name, value):
        self.field(name).fill(str(value))
        self.field(name).press("Tab")

    def slide(self, name, key="ArrowRight"):
        self.control(name).locator("input[type=range]").first.press(key)

    def choose(self, name, label):
        self.control(name).locator("[role=combobox]").press("Enter")
        self.page.locator("[role=option], [role=menuitem]", has_text=label).first.press("Enter")

    def press(self, label):
        self.page.locator("button", has_text=label).first.click()

    def see(self, text):
        self.page.get_by_text(text).first.wait_for()

    def answer(self):
        return self.page.locator(".answer").inner_text()

    def address(self):
        return dict(parse_qsl(self.page.evaluate("location.search")[1:], keep_blank_values=True))

    def plotted(self, plot, series):
        """The numbers that the browser holds for a series, as a dict of columns, or None before it is there."""
        script = f"""([plot, series]) => {{
            const renderer = ({_FIGURE})(plot)?.renderers.find(r => r.name == series)
            const plain = column => Array.from(column, v => typeof v == "number" ? v : Array.from(v))
            const source = renderer?.data_source
            return source && Object.fromEntries([...source.columns()].map(c => [c, plain(source.get(c))]))
        }}"""
        return self.page.evaluate(script, [plot, series])

    def point(self, plot, x, y):
        """Move the pointer to the data coordinates (x, y)."""
        self.page.locator(f".plot-{plot} canvas").first.scroll_into_view_if_needed()
        script = f"""([plot, x, y]) => {{
            const view = Bokeh.index.find_one(({_FIGURE})(plot)), box = view.canvas_view.el.getBoundingClientRect()
            return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
        }}"""
        self.page.mouse.move(*self.page.evaluate(script, [plot, x, y]))

    def click(self, plot, x, y):
        self.point(plot, x, y)
        self.page.mouse.down()
        self.page.mouse.up()

    def download(self, label):
        """Press a download button, and return the file's name and content."""
        with self.page.expect_download() as started:
            self.press(label)
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()
