"""A client that adds almost nothing to what it measures."""

import json
import socket
import time
from typing import Any, NamedTuple

import httptools


class Reply(NamedTuple):
    status: int
    body: bytes
    # To the answer's last byte, from the request's first byte and from its last.
    total_ms: float
    after_body_ms: float

    def json(self) -> Any:
        return json.loads(self.body)


def request(path: str, body: bytes | None = None, *, encoding: str = "") -> bytes:
    if body is None:
        return f"GET {path} HTTP/1.1\r\nHost: bench\r\n\r\n".encode()
    headers = f"Host: bench\r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
    if encoding:
        headers += f"\r\nContent-Encoding: {encoding}"
    return f"POST {path} HTTP/1.1\r\n{headers}\r\n\r\n".encode() + body


class ResponseReader:
    def __init__(self) -> None:
        self.parser = httptools.HttpResponseParser(self)
        self.body = b""
        self.is_complete = False

    def on_body(self, part: bytes) -> None:
        self.body += part

    def on_message_complete(self) -> None:
        self.is_complete = True


class Connection:
    def __init__(self, port: int) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def start(self, message: bytes) -> None:
        self._socket.sendall(message)

    def send(self, message: bytes) -> Reply:
        reader, started = ResponseReader(), time.perf_counter()
        self.start(message)
        sent = time.perf_counter()
        while not reader.is_complete:
            if not (part := self._socket.recv(2**16)):
                raise ConnectionError("the server closed the connection")
            reader.parser.feed_data(part)
        done = time.perf_counter()
        status = reader.parser.get_status_code()
        return Reply(status, reader.body, (done - started) * 1000, (done - sent) * 1000)

    def succeed(self, message: bytes) -> Reply:
        reply = self.send(message)
        if reply.status != 200:
            raise RuntimeError(f"{reply.status}: {reply.body[:500]!r}")
        return reply

    def close(self) -> None:
        self._socket.close()
