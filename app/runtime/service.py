"""One worker's state, and whether it takes a request."""

import asyncio
from collections.abc import Awaitable, Callable
from enum import Enum

from starlette.requests import Request
from starlette.responses import Response

from ..errors import unavailable
from ..settings import Settings
from .api_key import check_key
from .body import (
    check_encoding,
    declared_charset,
    declared_encoding,
    declared_length,
    receive_body,
)
from .capacity import Capacity
from .exchange import Headers, exchange_of
from .job import Job
from .metrics import Metrics
from .scheduler import Scheduler
from .scorer import Scorer
from .turn import Turn
from .warm import warm_up


class Phase(Enum):
    NEW = "new"
    COMPILING = "The solvers are still compiling; retry in a few seconds."
    READY = "ready"
    DRAINING = "The service is shutting down; use another replica."


# A draining worker still answers what a load balancer sends before it notices.
_ANSWERING = (Phase.READY, Phase.DRAINING)


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.phase = Phase.NEW
        self.metrics = Metrics()
        self.scorer = Scorer(settings) if settings.scorer_url else None
        self._capacity = Capacity(settings)
        self._scheduler = Scheduler(settings)

    async def start(self) -> None:
        """A mounted application is given no lifespan, so there the first request waits for this."""
        if self.phase is Phase.NEW:
            await asyncio.to_thread(warm_up)
            self.phase = Phase.READY

    async def stop(self) -> None:
        if self.scorer:
            await self.scorer.close()

    async def require_ready(self) -> None:
        await self.start()
        if self.phase is not Phase.READY:
            raise unavailable("not_ready", self.phase.value)

    async def admit(self, headers: Headers) -> bool:
        """False under overload, where raising would be a cost. Any other refusal is raised."""
        check_key(self.settings, headers.get("authorization", ""))
        if self.phase not in _ANSWERING:
            await self.require_ready()
        check_encoding(headers)
        # A length is only a claim: it can get a request refused early, but it holds no room.
        length = declared_length(headers, self.settings)
        self._capacity.check_room(length)
        return self._scheduler.takes_unread(length)

    async def serve(
        self, request: Request, respond: Callable[[Turn], Awaitable[Response]]
    ) -> Response:
        """Receive the body, if there is room for it, and hold that room until it is answered."""
        exchange = exchange_of(request.scope)
        headers, settings = exchange.headers, self.settings
        with self._capacity.ticket() as ticket:
            with self._scheduler.pool_for(declared_length(headers, settings)).expecting():
                body = await receive_body(request, ticket, settings)
            job = Job(settings, body, declared_charset(headers), declared_encoding(headers))
            exchange.job = job
            exchange.body_bytes = len(body)
            del body
            watcher = asyncio.create_task(_cancel_when_client_leaves(job, request))
            try:
                return await respond(Turn(job, ticket, self._scheduler, watcher))
            finally:
                watcher.cancel()
                # Should the server cancel this task, no thread goes on solving for nobody.
                job.cancel()

    def has_one_request(self) -> bool:
        """Safe from any thread."""
        return self._capacity.requests == 1

    def report_load(self) -> None:
        capacity = self._capacity
        self.metrics.set_load(capacity.requests, self._scheduler.waiting, capacity.bytes)


async def _cancel_when_client_leaves(job: Job, request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    job.cancel()
