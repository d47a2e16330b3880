"""One process's HTTP server."""

import os
import socket
import sys
from types import FrameType

import uvicorn
from fastapi import FastAPI

from ..api.state import Phase, Service
from .protocol import Protocol

# A thread that wants the GIL waits this long for a busy one to give it up. A request takes it
# dozens of times, so Python's 5 ms would let one large request stall all the others.
_SWITCH_SECONDS = 0.0005
# uvloop accepts one connection per listener in each iteration of its loop. With one listener, a
# busy worker's new connections, probes included, would wait for seconds in the kernel's backlog.
_LISTENERS = 16


class Worker(uvicorn.Server):
    def __init__(self, app: FastAPI, phase: Phase, supervisor: int | None = None) -> None:
        """The worker stops if the process `supervisor` dies."""
        self._service: Service = app.state.service
        self._service.phase = phase
        self._supervisor = supervisor
        settings, is_ready = self._service.settings, phase is Phase.READY
        config = uvicorn.Config(
            app,
            http=Protocol,
            ws="none",
            # Nothing that the lifespan starts, such as a thread, may be there at the fork.
            lifespan="on" if is_ready else "off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=settings.keep_alive_seconds,
            timeout_lame_duck=settings.drain_seconds if is_ready else 0,
            timeout_graceful_shutdown=(settings.max_time_budget_ms + settings.body_timeout_ms)
            // 1000
            + 1,
            # The server that answers during the compile is replaced, so it keeps no connection.
            limit_connection_max_age=None if is_ready else 0,
        )
        super().__init__(config)

    def serve_on(self, listener: socket.socket) -> None:
        """On SIGTERM or `should_exit`: closes `listener`, finishes the work in flight, returns."""
        sys.setswitchinterval(_SWITCH_SECONDS)
        # `dup` sets the mode anew, and all workers share it: a blocking `accept` would stall them.
        listener.setblocking(False)
        self.run([listener, *(listener.dup() for _ in range(_LISTENERS - 1))])

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._service.phase = Phase.DRAINING
        super().handle_exit(sig, frame)

    async def on_tick(self, counter: int) -> bool:
        self._service.report_load()
        is_orphan = self._supervisor is not None and os.getppid() != self._supervisor
        return is_orphan or await super().on_tick(counter)
