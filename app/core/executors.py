"""Runs a request's work off the event loop, and stops it if the client leaves."""

import asyncio
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from starlette.types import Receive

from solvers.kernels.clock import now

from ..errors import client_gone
from ..schemas.base import DEFAULT_BUDGET_MS, SolveRequest
from .context import LARGE_BODY_BYTES, RequestContext
from .tracing import span

Body = TypeVar("Body", bound=SolveRequest)
Value = TypeVar("Value")

# Past any of these, a solve would hold up the requests behind it.
_LONG_BUDGET_MS, _LONG_ITEMS = 100, 500


class Executor:
    """A thread pool whose jobs wait on the event loop, so that it gets a turn between any two.

    Otherwise busy threads starve the loop, and an overload piles up unseen in the kernel's backlog,
    where no request is refused and no probe is answered.
    """

    def __init__(self, name: str, threads: int) -> None:
        self._pool = ThreadPoolExecutor(threads, name)
        self._threads = threads
        # By event loop, since a test client may bring a new one with each request.
        self._free: WeakKeyDictionary[object, asyncio.Semaphore] = WeakKeyDictionary()

    def free_threads(self) -> asyncio.Semaphore:
        if (loop := asyncio.get_running_loop()) not in self._free:
            self._free[loop] = asyncio.Semaphore(self._threads)
        return self._free[loop]

    async def run(self, job: Callable[[], Value]) -> Value:
        async with self.free_threads():
            # The copy lets tracing follow the request onto the thread.
            loop = asyncio.get_running_loop()
            return await loop.run_in_executor(self._pool, copy_context().run, job)


class Executors:
    """One worker's threads. Kernels release the GIL, so a long solve does not block the others."""

    def __init__(self, max_long_solves: int) -> None:
        # One thread, since a body takes many times its size while it is parsed.
        self.parsing = Executor("parsing", 1)
        self.short = Executor("short", 2)
        self.long = Executor("long", max_long_solves)


class SolveRunner:
    """One admitted request's access to the executors."""

    def __init__(self, executors: Executors, context: RequestContext, receive: Receive) -> None:
        self.context = context
        self._executors = executors
        self._receive = receive

    async def run(self, service: Callable[[Body, RequestContext], Value], body: Body) -> Value:
        """Calls `service` on the long executor if the solve is long and a thread is free there.

        Otherwise it runs on the short one, where a long budget is cut to the default.
        """
        context, executors = self.context, self._executors
        has_long_budget = body.time_budget_ms > _LONG_BUDGET_MS
        is_large = context.held_bytes > LARGE_BODY_BYTES or body.item_count > _LONG_ITEMS
        is_long = (has_long_budget or is_large) and not executors.long.free_threads().locked()
        if has_long_budget and not is_long:
            context.cut_to_ms = DEFAULT_BUDGET_MS

        watcher = asyncio.create_task(self._cancel_when_client_leaves())
        try:
            executor = executors.long if is_long else executors.short
            answer = await self._submit(executor, service, body, context)
            if context.is_cancelled:
                raise client_gone()
            return answer
        finally:
            watcher.cancel()
            # If the server cancels this task, the thread must not go on solving.
            context.cancel()

    async def parse(self, step: Callable[..., Value], *arguments: Any) -> Value:
        return await self._submit(self._executors.parsing, step, *arguments)

    async def prepare(self, step: Callable[[Body, RequestContext], Value], body: Body) -> Value:
        return await self._submit(self._executors.short, step, body, self.context)

    async def wait_for_scorer(self, call: Coroutine[Any, Any, Value]) -> Value:
        """Holds no thread, and ends if the client leaves. The budget starts again afterwards."""
        with span("scorer"):
            reply = asyncio.create_task(call)
            watcher = asyncio.create_task(self._cancel_when_client_leaves())
            try:
                await asyncio.wait((reply, watcher), return_when=asyncio.FIRST_COMPLETED)
            finally:
                reply.cancel()
                watcher.cancel()
                self.context.restart_budget_after_scorer()
        if not reply.done():
            raise client_gone()
        return reply.result()

    async def _submit(
        self, executor: Executor, step: Callable[..., Value], *arguments: Any
    ) -> Value:
        context = self.context
        context.queued_at = queued_at = now()

        def start() -> Value:
            context.queued_at = None
            context.queue_ms += (now() - queued_at) * 1000
            if context.is_cancelled:
                raise client_gone()
            return step(*arguments)

        return await executor.run(start)

    async def _cancel_when_client_leaves(self) -> None:
        while (await self._receive())["type"] != "http.disconnect":
            pass
        self.context.cancel()
