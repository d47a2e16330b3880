"""uvicorn's HTTP/1.1 over httptools, with what it lacks and has no option for.

This is the only file that relies on uvicorn's internals, and the reason its version is capped.
"""

import asyncio

import httptools
from uvicorn._types import ASGI3Application
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol, RequestResponseCycle

_MAX_HEAD_BYTES = 2**16
_FIRST_REQUEST_SECONDS = 1


class _HeadWithBody(asyncio.Transport):
    """Carries one answer, whose head waits for its body.

    A proxy that has a head can no longer retry, should this process die before the body is sent.
    """

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        # None until the head is written, and empty once it is sent.
        self._head: bytes | None = None

    def write(self, data: bytes) -> None:  # type: ignore[override]
        if self._head is not None:
            self._transport.write(self._head + data)
            self._head = b""
        elif data.startswith(b"HTTP/1.1 100 "):
            self._transport.write(data)
        else:
            self._head = data

    def is_closing(self) -> bool:
        return self._transport.is_closing()

    def close(self) -> None:
        self._transport.close()


class Protocol(HttpToolsProtocol):
    # The bytes of an open head; None at other times. The read in which it began is left out,
    # since that may hold the end of the body before it.
    _head_bytes: int | None = None
    _running: RequestResponseCycle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._close_if_idle_for(self.timeout_keep_alive)

    def connection_lost(self, exc: Exception | None) -> None:
        self._unset_keepalive_if_required()
        # uvicorn tells only the latest request, which under pipelining is not the one that runs.
        if self._running and not self._running.response_complete:
            self.cycle = self._running
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        """The idle timer runs on through a partial head, and through the rest of a refused body."""
        if self._head_bytes is not None:
            self._head_bytes += len(data)
        try:
            self.parser.feed_data(data)
        except httptools.HttpParserUpgrade as upgrade:
            self._decline_upgrade(data[upgrade.args[0] :])
        except httptools.HttpParserError:
            self.send_400_response("Invalid HTTP request received.")
        else:
            if self._head_bytes is not None and self._head_bytes > _MAX_HEAD_BYTES:
                self.send_400_response("The request's headers are too large.")

    def on_message_begin(self) -> None:
        super().on_message_begin()
        self._head_bytes = 0

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        if not self.parser.should_upgrade():
            self._unset_keepalive_if_required()
            super().on_headers_complete()

    def on_message_complete(self) -> None:
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def on_response_complete(self) -> None:
        """Else a kept connection holds what was read of a refused body, beyond all our limits."""
        if self.cycle.response_complete:
            self.cycle.body.clear()
        super().on_response_complete()

    def shutdown(self) -> None:
        """A connection that was just accepted has a request on its way, which gets an answer."""
        if self.cycle is None:
            self.retire(_FIRST_REQUEST_SECONDS)
            self._close_if_idle_for(_FIRST_REQUEST_SECONDS)
        else:
            super().shutdown()

    def _start_asgi_task(self, cycle: RequestResponseCycle, app: ASGI3Application) -> None:
        self._running = cycle
        # For HEAD, uvicorn writes no body that would release the head.
        if cycle.scope["method"] != "HEAD":
            cycle.transport = _HeadWithBody(self.transport)
        super()._start_asgi_task(cycle, app)

    def _decline_upgrade(self, rest: bytes) -> None:
        """Java's HttpClient offers HTTP/2 on every request, and httptools then drops the body."""
        method = self.parser.get_method()
        kept = [b"%b: %b" % header for header in self.headers if header[0] != b"upgrade"]
        if method == b"CONNECT" or len(kept) == len(self.headers):
            self.send_400_response("Invalid HTTP request received.")
            return
        start = b"%b %b HTTP/%b" % (method, self.url, self.parser.get_http_version().encode())
        self.parser = httptools.HttpRequestParser(self)
        self.data_received(b"\r\n".join([start, *kept, b"", rest]))

    def _close_if_idle_for(self, seconds: float) -> None:
        self._unset_keepalive_if_required()
        self.timeout_keep_alive_task = self.loop.call_later(
            seconds, self.timeout_keep_alive_handler
        )
