"""Opening the course with the real command, and driving JupyterLab in Chromium."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

from tests.browsing import TIMEOUT, Server, Visitor, free_port, until

TOKEN = "course"


@contextmanager
def jupyterlab(home):
    """Run `gegenbauer-explorer notebooks` on `home / "course"`, with Jupyter's own files in `home` too."""
    port = free_port()
    config = {
        "ServerApp": {"port": port, "port_retries": 0, "ip": "127.0.0.1", "allow_root": True, "open_browser": False},
        "IdentityProvider": {"token": TOKEN},
        "LabApp": {"expose_app_in_browser": True, "open_browser": False},
    }
    (home / "jupyter_server_config.json").write_text(json.dumps(config))
    folders = dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"], str(home))
    command = [sys.executable, "-m", "explorer", "notebooks", home / "course"]
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | folders)
        try:
            server = Server(process, port, home / "log")
            until(server.listening)
            yield server
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(TIMEOUT)


class Student(Visitor):
    """A tab of JupyterLab."""

    def open(self, notebook=""):
        """Open a notebook, or the one that the command starts with, and wait for its kernel."""
        self.page.goto(f"{self.url}{notebook and f'lab/tree/{notebook}'}?token={TOKEN}&reset")
        self._wait_until_idle()
        return self

    def _wait_until_idle(self):
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
        )

    def command(self, name):
        self.page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)

    def run(self, text):
        """Run the first code cell that holds this text."""
        select = """text => {
            const notebook = jupyterapp.shell.currentWidget.content
            const holds = ({model}) => model.type == "code" && model.sharedModel.getSource().includes(text)
            notebook.activeCellIndex = notebook.widgets.findIndex(holds)
            return notebook.scrollToItem(notebook.activeCellIndex, "start")
        }"""
        self.page.evaluate(select, text)
        self.command("notebook:run-cell")

    def slide(self, name, key="ArrowRight"):
        self.control(name).locator("[role=slider]").press(key)
