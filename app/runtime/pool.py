"""A standard thread pool, and how long a job would wait for it."""

import asyncio
import contextvars
import os
import sys
from bisect import bisect
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from typing import TypeVar
from weakref import WeakKeyDictionary

from solvers.kernels.clock import now

from ..errors import client_gone
from .job import Job

Value = TypeVar("Value")


class Pool:
    def __init__(self, name: str, threads: int, niceness: int = 0) -> None:
        self._executor = ThreadPoolExecutor(threads, name, _be_nice, (niceness,))
        self._threads = threads
        # In order of arrival: first those that have a thread, then those that wait.
        self.jobs: list[Job] = []
        # When each body that is still being received began, oldest first.
        self._arriving: list[float] = []
        self._step_ms = 1.0
        # By event loop, since a test client may bring a new one with each request.
        self._free: WeakKeyDictionary[object, asyncio.Semaphore] = WeakKeyDictionary()

    @property
    def waiting(self) -> int:
        return max(0, len(self.jobs) - self._threads)

    def on_their_way(self, seconds: float) -> int:
        """The bodies that began within the last `seconds`, and are still being received."""
        return len(self._arriving) - bisect(self._arriving, now() - seconds)

    @contextmanager
    def expecting(self) -> Iterator[None]:
        """While a job's body is being received."""
        self._arriving.append(started := now())
        try:
            yield
        finally:
            self._arriving.remove(started)

    async def run(self, job: Job, step: Callable[[], Value], goes_first: bool = False) -> Value:
        def unless_cancelled() -> Value:
            if job.is_cancelled:
                raise client_gone()
            return step()

        # The copy lets tracing follow the request onto the thread.
        loop, context = asyncio.get_running_loop(), contextvars.copy_context()
        if loop not in self._free:
            self._free[loop] = asyncio.Semaphore(self._threads)
        self.jobs.append(job)
        try:
            # Waiting on the loop rather than in the executor lets the loop catch up between steps.
            # Else, under overload, requests pile up in the sockets, where nothing refuses them.
            async with nullcontext() if goes_first else self._free[loop]:
                started = job.elapsed_ms
                value = await loop.run_in_executor(self._executor, context.run, unless_cancelled)
                self._observe(job.elapsed_ms - started - job.spare_ms)
                return value
        finally:
            self.jobs.remove(job)

    def expected_wait_ms(self, on_their_way: int) -> float:
        longest = self.jobs[self._threads].elapsed_ms if self.waiting else 0.0
        return max(longest, (self.waiting + on_their_way) * self._step_ms / self._threads)

    def _observe(self, step_ms: float) -> None:
        """Learn how long a step holds a thread. One freak moves the estimate only a little."""
        self._step_ms += (min(step_ms, 4 * self._step_ms) - self._step_ms) / 16


def _be_nice(niceness: int) -> None:
    # Only Linux gives each thread a priority of its own, and a sandbox may forbid the call.
    if niceness and sys.platform == "linux":
        with suppress(OSError):
            os.nice(niceness)
