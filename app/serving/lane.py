"""A few threads behind a queue whose wait is known."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, TypeVar

from solvers.clock import now

Value = TypeVar("Value")

# Short steps run one by one, as they would only fight over the GIL; one that lasts gets company.
_TURN_SECONDS = 0.008
# A pass of the event loop that is this quick found nothing to read or refuse.
_IDLE_PASS_SECONDS = 0.0001
_CATCH_UP_SECONDS = 0.02


class Lane:
    """Runs steps in order of arrival. Only `observe` may be called outside the event loop."""

    def __init__(self, name: str, threads: int) -> None:
        self.threads = threads
        self._free_threads = asyncio.Semaphore(threads)
        self._turn = asyncio.Lock()
        self._steps: SimpleQueue[tuple[Callable[[], Any], asyncio.Future[Any]] | None]
        self._steps = SimpleQueue()
        self._waiting_since: deque[float] = deque()
        self._step_ms = 1.0
        for _ in range(threads):
            threading.Thread(target=self._work, name=f"{name} lane", daemon=True).start()

    @property
    def waiting(self) -> int:
        return len(self._waiting_since)

    async def run(self, step: Callable[[], Value]) -> Value:
        must_wait = self._free_threads.locked() or self._turn.locked()
        self._waiting_since.append(now())
        async with self._free_threads:
            async with self._turn:
                if must_wait:
                    await _catch_up()
                self._waiting_since.popleft()
                outcome: asyncio.Future[Value] = asyncio.get_running_loop().create_future()
                self._steps.put((step, outcome))
                await asyncio.wait([outcome], timeout=_TURN_SECONDS)
            return await outcome

    def expected_wait_ms(self) -> float:
        """For a step that is added now."""
        if not self._waiting_since:
            return 0.0
        oldest = (now() - self._waiting_since[0]) * 1000
        return max(oldest, self.waiting * self._step_ms)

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
        try:
            settle, value = outcome.set_result, step()
        except Exception as error:
            settle, value = outcome.set_exception, error
        outcome.get_loop().call_soon_threadsafe(lambda: outcome.cancelled() or settle(value))
        return True


async def _catch_up() -> None:
    """Let the event loop read what has arrived, before a thread takes the GIL from it again.

    Otherwise, under overload, requests pile up in the sockets, where nothing times or refuses them.
    """
    give_up = now() + _CATCH_UP_SECONDS
    while (began := now()) < give_up:
        await asyncio.sleep(0)
        if now() - began < _IDLE_PASS_SECONDS:
            return
