"""A visitor who speaks Bokeh's protocol without a browser, since 30 browsers would take the cores from the server."""

import asyncio
import json
import re
import uuid
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.browsing import Server

TIMEOUT = 300  # seconds; a class that overloads a slow machine has a long wait, which is a result and no failure


def _models(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict) and tree.get("type") == "object" and "id" in tree:
        yield tree
    for part in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from _models(part)


class Tab:
    """`address` is the last link that the server wrote. A refusal or a fault on the page is an `AssertionError`."""

    address = ""

    async def open(self, server: Server, **fields: object) -> "Tab":
        """Open a link, and wait for the first plot."""
        patience = {"connect_timeout": TIMEOUT, "request_timeout": TIMEOUT}
        page = await AsyncHTTPClient().fetch(f"{server.url}?{urlencode(fields)}", **patience)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(f"ws://127.0.0.1:{server.port}/ws", headers={"Origin": server.url[:-1]}, **patience)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._models: dict[str, dict[str, Any]] = {}
        await self.hear('"ACK"')
        self._say("PULL-DOC-REQ", {})
        document = await self.hear('"roots"')
        self._event("document_ready")
        if '"plot-' not in document:
            await self.hear('"plot-')
        return self

    async def close(self) -> None:
        self._socket.close()
        while await self._socket.read_message() is not None:
            pass

    def slide(self, label: str, position: float) -> None:
        slider = next(key for key, found in self._models.items() if found.get("label") == label and "marks" in found)
        self._patch({"kind": "ModelChanged", "model": {"id": slider}, "attr": "value", "new": position})

    def enter(self, label: str, text: str) -> None:
        """Type into the box beside a slider, and press Enter."""
        box = next(key for key, found in self._models.items() if found.get("label") == label and "value_input" in found)
        self._patch({"kind": "ModelChanged", "model": {"id": box}, "attr": "value", "new": text})

    def go(self, **fields: object) -> None:
        """Change the page, which ends the work of the last one."""
        links = next(key for key, found in self._models.items() if found.get("class_name") == "Navigation")
        self._event(
            "data_event",
            model={"id": links},
            data={"type": "map", "entries": [["query", urlencode(fields)], ["entry", uuid.uuid4().hex], ["left", ""]]},
        )

    async def hear(self, text: str) -> str:
        """The next frame that holds the text."""
        while True:
            frame = await asyncio.wait_for(self._socket.read_message(), TIMEOUT)
            assert frame is not None, "the server closed the connection"
            if isinstance(frame, str):
                assert '"ERROR"' not in frame and "&quot;notice problem" not in frame, frame
                self.address = [self.address, *re.findall(r'"(page=[^"]*)"', frame)][-1]
                if '"class_name"' in frame:
                    self._models |= {model["id"]: model.get("attributes", {}) for model in _models(json.loads(frame))}
                if text in frame:
                    return frame

    def _event(self, name: str, **values: object) -> None:
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event})

    def _patch(self, event: dict[str, object]) -> None:
        self._say("PATCH-DOC", {"events": [event]})

    def _say(self, kind: str, content: object) -> None:
        for part in {"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content:
            self._socket.write_message(json.dumps(part))
