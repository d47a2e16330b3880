"""A few threads behind a queue whose wait is known."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, TypeVar

from solvers.clock import now

Value = TypeVar("Value")


class Lane:
    """Runs steps in order of arrival. Only `observe` may be called outside the event loop."""

    def __init__(self, name: str, threads: int) -> None:
        self.name = name
        self.threads = threads
        self._steps: SimpleQueue[tuple[Callable[[], Any], asyncio.Future[Any]] | None]
        self._steps = SimpleQueue()
        self._waiting_since: deque[float] = deque()
        self._step_ms = 1.0
        for _ in range(threads):
            threading.Thread(target=self._work, name=f"{name} lane", daemon=True).start()

    @property
    def waiting(self) -> int:
        return len(self._waiting_since)

    def run(self, step: Callable[[], Value]) -> asyncio.Future[Value]:
        outcome = asyncio.get_running_loop().create_future()
        self._waiting_since.append(now())
        self._steps.put((step, outcome))
        return outcome

    def expected_wait_ms(self) -> float:
        """For a step that is added now."""
        try:
            oldest = (now() - self._waiting_since[0]) * 1000
        except IndexError:
            return 0.0
        return max(oldest, self.waiting * self._step_ms / self.threads)

    def observe(self, step_ms: float) -> None:
        """Learn how long a step holds its thread. One freak moves the estimate only a little."""
        self._step_ms += (min(step_ms, 4 * self._step_ms) - self._step_ms) / 8

    def close(self) -> None:
        for _ in range(self.threads):
            self._steps.put(None)

    def _work(self) -> None:
        while self._run_next():
            pass

    def _run_next(self) -> bool:
        """A call of its own, so that an idle thread keeps no request alive."""
        if (entry := self._steps.get()) is None:
            return False
        step, outcome = entry
        self._waiting_since.popleft()
        try:
            settle, value = outcome.set_result, step()
        except Exception as error:
            settle, value = outcome.set_exception, error
        outcome.get_loop().call_soon_threadsafe(lambda: outcome.cancelled() or settle(value))
        return True
