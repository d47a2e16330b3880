"""An admitted request's steps, and where each of them runs.

A light body is read at once, and any other in the quick pool or, if it is large, the bulk pool.
A request is solved in the quick pool, unless it is large or has a long budget.
"""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from starlette.responses import Response

from ..errors import RequestError, client_gone
from ..reading.document import HeavyBodyError
from ..schemas.faults import Model
from ..schemas.request import DEFAULT_BUDGET_MS, Request
from ..schemas.rerank import RerankRequest
from ..settings import MIB, Limits
from ..translation.task import Task
from .capacity import LARGE_BODY_BYTES, Ticket
from .job import Job
from .pool import Pool, Value
from .scheduler import LONG_BUDGET_MS, Scheduler
from .tracing import span

Asked = TypeVar("Asked", bound=Request | RerankRequest)

# Such a body is scanned in a millisecond or two, so a trip to a thread would add too much to it.
_LIGHT_BYTES = MIB


class Turn:
    def __init__(
        self, job: Job, ticket: Ticket, scheduler: Scheduler, departure: asyncio.Task[None]
    ) -> None:
        """`departure` ends when the client leaves."""
        self.job = job
        self._departure = departure
        self._ticket = ticket
        self._scheduler = scheduler
        self._pool = scheduler.quick
        self._queued_for: Pool | None = None

    async def read(self, model: type[Model]) -> Model:
        if self.job.is_compressed:
            await self._decompress()
            self._ticket.hold(len(self.job.body))
        self._pool = self._scheduler.admit_body(self.job.body)
        if len(self.job.body) <= _LIGHT_BYTES:
            with suppress(HeavyBodyError):
                return self.job.read(model, light_only=True)
        return await self.run(self.job.read, model)

    async def run(self, step: Callable[..., Value], *arguments: Any) -> Value:
        return await self._run_in(self._pool, partial(step, *arguments))

    async def wait_for_scorer(self, asking: Coroutine[Any, Any, Value]) -> Value:
        """On no thread, and for no longer than the client stays."""
        started, self._queued_for = self.job.elapsed_ms, None
        with span("scorer"):
            reply = asyncio.create_task(asking)
            try:
                await asyncio.wait((reply, self._departure), return_when=asyncio.FIRST_COMPLETED)
            finally:
                reply.cancel()
                self.job.restart(scorer_ms=self.job.elapsed_ms - started)
        if not reply.done():
            raise client_gone()
        return reply.result()

    async def answer(self, prepare: Callable[[Asked, Limits], Task], request: Asked) -> Response:
        job, scheduler, budget = self.job, self._scheduler, request.time_budget_ms or 0
        is_long = budget > LONG_BUDGET_MS
        own_pool = scheduler.long_pool(budget) if is_long else None
        pool = own_pool or self._pool

        def answer_unless_misplaced() -> bytes | None:
            is_large = job.prepare(prepare, request).is_large
            is_misplaced = (is_large and pool is scheduler.quick) or (is_long and not own_pool)
            return None if is_misplaced else job.answer()

        if not (answer := await self._run_in(pool, answer_unless_misplaced)):
            answer = await self._answer_where_it_belongs(is_long)
        if job.is_cancelled:
            raise client_gone()
        return Response(answer, media_type="application/json")

    async def _answer_where_it_belongs(self, is_long: bool) -> bytes:
        """A long solve is cut only if no thread for it came free while it waited."""
        job, scheduler, pool = self.job, self._scheduler, self._pool
        if is_long and (own_pool := scheduler.long_pool(job.task.time_budget_ms)):
            return await self._run_in(own_pool, job.answer)
        if job.task.is_large and pool is scheduler.quick:
            pool = scheduler.admit(scheduler.bulk, job.task.time_budget_ms)
        return await self._run_in(pool, partial(job.answer, DEFAULT_BUDGET_MS if is_long else None))

    async def _decompress(self) -> None:
        """The size is unknown until afterwards, so the quick pool gives up on a large body."""
        job, scheduler, limit = self.job, self._scheduler, self.job.limits.max_body_bytes
        if len(job.body) <= LARGE_BODY_BYTES < limit:
            try:
                pool = scheduler.admit_compressed(scheduler.quick)
                return await self._run_in(pool, partial(job.decompress, LARGE_BODY_BYTES))
            except RequestError as error:
                if error.status != 413:
                    raise
        pool = scheduler.admit_compressed(scheduler.bulk)
        return await self._run_in(pool, partial(job.decompress, limit))

    async def _run_in(self, pool: Pool, step: Callable[[], Value]) -> Value:
        """A job queues once for a pool. Else a burst would all be parsed before any was solved."""
        has_queued, self._queued_for = pool is self._queued_for, pool
        return await pool.run(self.job, step, goes_first=has_queued)
