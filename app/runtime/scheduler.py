"""Decides where a job runs, so that large and long requests never hold up ordinary ones."""

import re
from typing import NamedTuple

from solvers.kernels.clock import now

from ..errors import overloaded
from ..reading.encoding import Bytes
from ..schemas.request import DEFAULT_BUDGET_MS
from ..settings import Settings
from .capacity import LARGE_BODY_BYTES
from .pool import Pool

LONG_BUDGET_MS = 100
# Past this budget a solve yields its CPU to shorter ones, as its tolerance can absorb the delay.
_BACKGROUND_BUDGET_MS = 1000
# An overload is over once refusals have paused for this long.
_CALM_SECONDS = 0.25
# A body that takes longer to arrive is held up by its sender, and says nothing of the load. Until
# there is an overload, the bar is higher.
_UPLOAD_SECONDS, _CALM_UPLOAD_SECONDS = 0.25, 0.03
_SHORT_BODY_BYTES = 2**12
_BUDGET = re.compile(rb'"time_budget_ms"\s*:\s*"?(\d{1,9})')


class _QueueRule(NamedTuple):
    # A shorter queue is a few steady clients, however slow their requests are.
    short: int
    # The most of its budget that a request may spend waiting; it needs the rest for an answer.
    share: float


_WHEN_CALM = _QueueRule(short=8, share=0.6)
# A queue absorbs a burst. In a lasting overload it serves no more pages, and only makes them late.
_IN_OVERLOAD = _QueueRule(short=3, share=0.4)


class Scheduler:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.quick = Pool("quick", 2)
        self.bulk = Pool("bulk", 2)
        self._long = Pool("long", settings.max_long_solves)
        self._background = Pool("background", settings.max_long_solves, niceness=10)
        self._refused_at = -_CALM_SECONDS
        self._latest_budget_ms: float = DEFAULT_BUDGET_MS

    @property
    def waiting(self) -> int:
        return self.quick.waiting + self.bulk.waiting

    def pool_for(self, size: int) -> Pool:
        return self.bulk if size > LARGE_BODY_BYTES else self.quick

    def takes_unread(self, size: int) -> bool:
        """Reading is much of what a refusal costs, so a long body is judged by its forerunner."""
        pool, budget_ms = self.pool_for(size), self._latest_budget_ms
        return size <= _SHORT_BODY_BYTES or self._takes(pool, budget_ms, self._on_their_way(pool))

    def admit_compressed(self, pool: Pool) -> Pool:
        """Its budget cannot be seen yet, so it too is judged by its forerunner."""
        return self.admit(pool, self._latest_budget_ms)

    def admit_body(self, body: Bytes) -> Pool:
        """The pool in which to parse `body`. Its budget is nearly always near one end."""
        found = _BUDGET.search(body, 0, 1024) or _BUDGET.search(body, max(0, len(body) - 1024))
        self._latest_budget_ms = int(found[1]) if found else DEFAULT_BUDGET_MS
        return self.admit(self.pool_for(len(body)), self._latest_budget_ms)

    def admit(self, pool: Pool, budget_ms: float) -> Pool:
        """`pool`, unless its queue is too long for this budget."""
        if not self._takes(pool, budget_ms):
            raise overloaded()
        return pool

    def long_pool(self, budget_ms: float) -> Pool | None:
        """The pool that has a thread free for a long solve, if any may start."""
        if len(self._long.jobs) + len(self._background.jobs) >= self._settings.max_long_solves:
            return None
        return self._background if budget_ms > _BACKGROUND_BUDGET_MS else self._long

    @property
    def _is_calm(self) -> bool:
        return now() - self._refused_at > _CALM_SECONDS

    def _on_their_way(self, pool: Pool) -> int:
        """The bodies still being received that count as waiting."""
        if not self._is_calm:
            return pool.on_their_way(_UPLOAD_SECONDS)
        # Many at once behind a queue are the start of an overload. Read, they would all be late.
        beyond_a_few = pool.on_their_way(_CALM_UPLOAD_SECONDS) - _WHEN_CALM.short
        return max(beyond_a_few, 0) if pool.waiting else 0

    def _takes(self, pool: Pool, budget_ms: float, on_their_way: int = 0) -> bool:
        waiting, rule = pool.waiting, _WHEN_CALM if self._is_calm else _IN_OVERLOAD
        if waiting + on_their_way < rule.short:
            return True
        patience = max(budget_ms * rule.share, self._settings.max_queue_ms)
        if pool.expected_wait_ms(on_their_way) <= patience:
            return True
        # Uploads alone must not prolong an overload.
        if waiting:
            self._refused_at = now()
        return False
