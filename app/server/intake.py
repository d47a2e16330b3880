"""Reads a connection into one reused buffer, and drops a shed request's body without copying it."""

import asyncio
import ctypes
import socket
import sys
from typing import Any

from app.server.protocol import Protocol
from app.serving.shedding import Shedder
from app.settings import MIB

# A request's first read is short, since the rest of it may not be wanted.
_HEAD_BYTES = 2**13
# Linux can discard a socket's bytes where they are.
_CAN_DISCARD = sys.platform == "linux"
if _CAN_DISCARD:
    _DISCARD = int(socket.MSG_TRUNC)
    # The event loop lends no socket to read from. PyDLL keeps the GIL, which is slow to win back.
    _LIBC = ctypes.PyDLL(None)
    _LIBC.recv.argtypes = ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int


def new_buffer() -> memoryview:
    """One serves all the connections of an event loop, which reads and handles them in turn."""
    return memoryview(bytearray(MIB))


class Intake(asyncio.BufferedProtocol):
    """Stands before `Protocol`, which never sees a request that is shed."""

    def __init__(self, buffer: memoryview, shedder: Shedder, **arguments: Any) -> None:
        self._buffer, self._head_buffer = buffer, buffer[:_HEAD_BYTES]
        self._shedder = shedder
        self._http = Protocol(**arguments)
        # The bytes still to come of a shed request's body.
        self._unwanted = 0

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._descriptor = transport.get_extra_info("socket").fileno()
        self._http.connection_made(transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._http.connection_lost(exc)

    def pause_writing(self) -> None:
        self._http.pause_writing()

    def resume_writing(self) -> None:
        self._http.resume_writing()

    def get_buffer(self, sizehint: int) -> memoryview:
        if self._unwanted:
            return (self._head_buffer if _CAN_DISCARD else self._buffer)[: self._unwanted]
        return self._buffer if self._http.is_in_body else self._head_buffer

    def buffer_updated(self, nbytes: int) -> None:
        http, received = self._http, self._buffer[:nbytes]
        if self._unwanted:
            self._unwanted -= nbytes
        elif http.is_between_requests() and (shed := self._shedder.shed(received)):
            refusal, self._unwanted = shed
            http.send_whole(refusal)
        else:
            http.data_received(received)
        if self._unwanted and _CAN_DISCARD:
            # An error is left for the event loop's next read, which meets it again.
            most = min(self._unwanted, MIB)
            self._unwanted -= max(_LIBC.recv(self._descriptor, None, most, _DISCARD), 0)
