"""One worker's state, and its handling of the solving routes."""

import asyncio
from enum import Enum

from starlette.types import Receive

from app.errors import client_gone, unavailable
from app.job import Job
from app.routes import Route
from app.serving.body import declared_charset, declared_length, receive_body
from app.serving.capacity import Capacity
from app.serving.exchange import Exchange
from app.serving.metrics import Metrics
from app.serving.scheduler import Scheduler
from app.settings import Settings


class Phase(Enum):
    COMPILING = "The solvers are still compiling; retry in a few seconds."
    READY = "ready"
    DRAINING = "The service is shutting down; use another replica."


class Service:
    def __init__(self, settings: Settings, phase: Phase = Phase.READY) -> None:
        self.settings = settings
        self.phase = phase
        self.metrics = Metrics()
        self._capacity = Capacity(settings)
        self.scheduler = Scheduler(settings)

    def require_ready(self) -> None:
        if self.phase is not Phase.READY:
            raise unavailable("not_ready", self.phase.value)

    async def solve(self, route: Route, exchange: Exchange, receive: Receive) -> bytes:
        # A draining worker still answers what a load balancer sends before it notices.
        if self.phase is Phase.COMPILING:
            self.require_ready()
        headers, settings = exchange.headers, self.settings
        # A length is only a claim: it can get a request refused early, but it holds no room.
        length = declared_length(headers, settings)
        self._capacity.check_room(length)
        self.scheduler.admit_unread(length)
        with self._capacity.ticket() as ticket:
            body = await receive_body(receive, ticket, settings)
            exchange.job = job = Job(route, settings, body, declared_charset(headers))
            exchange.body_bytes = len(body)
            del body
            watcher = asyncio.create_task(_cancel_when_client_leaves(job, receive))
            try:
                answer = await self.scheduler.answer(job, ticket)
            finally:
                watcher.cancel()
        if job.is_cancelled:
            raise client_gone()
        return answer

    def report_load(self) -> None:
        capacity = self._capacity
        self.metrics.set_load(capacity.requests, self.scheduler.waiting, capacity.bytes)

    def close(self) -> None:
        self.scheduler.close()


async def _cancel_when_client_leaves(job: Job, receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    job.cancel()
