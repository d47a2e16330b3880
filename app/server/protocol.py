"""uvicorn's HTTP/1.1, with the gaps closed that matter on a search backend's critical path."""

import asyncio
import math
import time

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

_MAX_HEAD_BYTES = 2**16
_FIRST_REQUEST_SECONDS = 1


class Protocol(HttpToolsProtocol):
    # The bytes of an open head; None at other times. The read in which it began is left out,
    # since that may hold the end of the body before it.
    _head_bytes: int | None = None
    is_in_body = False
    # Moving the idle timer costs more than shedding a request, so it is put off when it fires.
    _idle_until = -math.inf

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._close_if_idle_for(self.timeout_keep_alive)

    def connection_lost(self, exc: Exception | None) -> None:
        self._unset_keepalive_if_required()
        super().connection_lost(exc)

    def data_received(self, data: bytes | memoryview) -> None:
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
            self.is_in_body = True
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        cycle = self.cycle
        if cycle.body or cycle.response_complete:
            super().on_body(body)
        else:
            # uvicorn would copy the bytes into a bytearray, and out again.
            cycle.body = body  # type: ignore[assignment]
            super().on_body(b"")

    def on_message_complete(self) -> None:
        self.is_in_body = False
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def is_between_requests(self) -> bool:
        """Whether the next byte starts a request that can be answered at once, and kept alive."""
        return (
            self._head_bytes is None
            and not (self.is_in_body or self.flow.write_paused)
            and (self.cycle is None or self.cycle.response_complete)
            and time.monotonic() < self.deadline
        )

    def send_whole(self, answer: bytes) -> None:
        """Answer a request that the parser has not seen."""
        self.transport.write(answer)
        self._idle_until = time.monotonic() + self.timeout_keep_alive

    def timeout_keep_alive_handler(self) -> None:
        if (seconds := self._idle_until - time.monotonic()) > 0:
            self._close_if_idle_for(seconds)
        else:
            super().timeout_keep_alive_handler()

    def shutdown(self) -> None:
        """A connection that was just accepted has a request on its way, which gets an answer."""
        if self.cycle is None:
            self.retire(_FIRST_REQUEST_SECONDS)
            self._close_if_idle_for(_FIRST_REQUEST_SECONDS)
        else:
            super().shutdown()

    def _decline_upgrade(self, rest: bytes | memoryview) -> None:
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
        self._idle_until = -math.inf
        self.timeout_keep_alive_task = self.loop.call_later(
            seconds, self.timeout_keep_alive_handler
        )
