"""A visitor without a browser: Bokeh's protocol over a websocket, with no drawing."""

import asyncio
import json
import re
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClientConnection, websocket_connect

_PATIENCE_SECONDS = 120


def _objects(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict) and tree.get("type") == "object":
        yield tree
    for branch in tree.values() if isinstance(tree, dict) else tree:
        if isinstance(branch, dict | list):
            yield from _objects(branch)


class Visitor:
    def __init__(self, socket: WebSocketClientConnection) -> None:
        self._socket = socket
        self._sent = 0
        self._reading: asyncio.Future[Any] | None = None
        # The models of the page, by their label or name.
        self._ids: dict[str, str] = {}

    @classmethod
    async def arrive(cls, url: str) -> Self:
        page = await AsyncHTTPClient().fetch(url, request_timeout=_PATIENCE_SECONDS)
        token = re.findall(r'"token": ?"([^"]+)"', page.body.decode())[0]
        origin = {"Origin": "/".join(url.split("/")[:3])}
        request = HTTPRequest(f"ws{url.removeprefix('http')}/ws", headers=origin)
        socket = await websocket_connect(request, subprotocols=["bokeh", token])
        visitor = cls(socket)
        await visitor._receive()
        visitor._send("PULL-DOC-REQ", {})
        while "doc" not in (content := await visitor._receive()):
            pass
        for model in _objects(content["doc"]["roots"]):
            for key in ("name", "label"):
                if isinstance(title := model.get("attributes", {}).get(key), str):
                    visitor._ids[title] = model["id"]
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        visitor._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})
        return visitor

    def set(self, label: str, value: float) -> None:
        model = {"id": self._ids[label]}
        self._patch({"kind": "ModelChanged", "model": model, "attr": "value", "new": value})

    async def next_column(self, name: str, column: str) -> np.ndarray:
        """The next values sent for a column of the named source."""
        while True:
            for event in (await self._receive()).get("events", []):
                if event.get("model") == {"id": self._ids[name]} and "data" in event:
                    sent = dict(event["data"]["entries"])[column]
                    return np.frombuffer(self._buffers[sent["array"]["data"]["id"]], sent["dtype"])

    async def next_text(self, words: str) -> None:
        while words not in json.dumps(await self._receive()):
            pass

    async def settle(self, quiet: float = 1.0) -> None:
        """Read until the server has been silent for `quiet` seconds."""
        while True:
            try:
                await self._receive(quiet)
            except TimeoutError:
                return

    def leave(self) -> None:
        self._socket.close()

    def _patch(self, event: dict[str, Any]) -> None:
        self._send("PATCH-DOC", {"events": [event]})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        self._sent += 1
        for part in ({"msgid": str(self._sent), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self, patience: float = _PATIENCE_SECONDS) -> dict[str, Any]:
        async def frame() -> Any:
            return await self._socket.read_message()

        self._reading = self._reading or asyncio.ensure_future(frame())
        # Shielded, so that a wait that times out loses no frame.
        header = json.loads(await asyncio.wait_for(asyncio.shield(self._reading), patience))
        self._reading = None
        parts = [await frame() for _ in range(2 + 2 * header.get("num_buffers", 0))]
        assert header["msgtype"] != "ERROR", parts[1]
        content, pairs = json.loads(parts[1]), zip(parts[2::2], parts[3::2], strict=True)
        self._buffers = {json.loads(name)["id"]: data for name, data in pairs}
        for event in content.get("events", []):
            if event.get("attr") == "label" and isinstance(event["new"], str):
                self._ids[event["new"]] = event["model"]["id"]
        return content
