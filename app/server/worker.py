"""One process's HTTP server."""

import os
import socket
import sys
from functools import partial
from types import FrameType

import uvicorn

from app.server.intake import Intake, new_buffer
from app.serving.gateway import Gateway
from app.serving.service import Phase, Service
from app.serving.shedding import Shedder
from app.settings import Settings

# A thread that wants the GIL waits this long for a busy one to give it up. A request takes it
# dozens of times, so Python's 5 ms would let one large request stall all the others.
_SWITCH_SECONDS = 0.0005


class Worker(uvicorn.Server):
    def __init__(self, settings: Settings, phase: Phase, supervisor: int | None = None) -> None:
        """The worker stops if the process `supervisor` dies."""
        self._service = Service(settings, phase)
        self._supervisor = supervisor
        is_ready = phase is Phase.READY
        config = uvicorn.Config(
            Gateway(self._service),
            http=partial(Intake, new_buffer(), Shedder(self._service)),  # type: ignore[arg-type]
            ws="none",
            lifespan="off",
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
        try:
            self.run([listener])
        finally:
            self._service.close()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._service.phase = Phase.DRAINING
        super().handle_exit(sig, frame)

    async def on_tick(self, counter: int) -> bool:
        self._service.report_load()
        is_orphan = self._supervisor is not None and os.getppid() != self._supervisor
        return is_orphan or await super().on_tick(counter)
