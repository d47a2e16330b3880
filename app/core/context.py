"""One request's state: its limits, its clock, and what the log and the metrics say of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from solvers import Deadline, Notice, Result
from solvers.kernels.clock import now

from ..errors import client_gone
from ..settings import MIB, Limits
from .profiles import Profiles
from .tracing import describe, span

SCOPE_KEY = "diversifier.context"
LARGE_BODY_BYTES = 2 * MIB

_DEFAULT_LIMITS = Limits()
# Set aside from the budget, to write the answer and send it.
_ANSWER_MS, _ANSWER_MS_PER_ENTRY = 0.5, 0.004
# Also set aside: the end of a large body sat in the socket's buffer while we read the rest.
_READING_MS_PER_MIB, _SOCKET_BUFFER_BYTES = 1.5, 4 * MIB
# And against delays in the operating system: this share of the budget, up to this long.
_SLACK_SHARE, _MAX_SLACK_MS = 0.15, 4


@dataclass(slots=True, eq=False)
class RequestContext:
    limits: Limits = _DEFAULT_LIMITS
    profiles: Profiles = field(default_factory=dict)
    request_id: str = ""
    route: str = ""

    # The body's size as sent (None until it is all there), and as it is held now.
    received_bytes: int | None = None
    held_bytes: int = 0
    # When the body's last byte came. The budget starts then, or after the scorer's reply.
    arrived: float = field(default_factory=now)
    # Set while the request waits for a thread.
    queued_at: float | None = None
    # A shorter budget than was asked for, if the service is busy.
    cut_to_ms: float | None = None
    is_cancelled: bool = False

    status: int = 0
    refusal: str | None = None
    result: Result | None = None
    notices: Sequence[Notice] = ()
    scorer_ms: float | None = None
    queue_ms: float = 0.0
    parse_ms: float = 0.0
    solve_ms: float = 0.0
    timings: dict[str, float] = field(default_factory=dict)

    _deadline: Deadline | None = None

    @property
    def body_bytes(self) -> int:
        return self.received_bytes or 0

    @property
    def elapsed_ms(self) -> float:
        """Of the budget."""
        return (now() - self.arrived) * 1000 - (self.scorer_ms or 0)

    def start_budget(self, body_bytes: int) -> None:
        self.received_bytes, self.arrived = body_bytes, now()

    def restart_budget_after_scorer(self) -> None:
        self.scorer_ms, self.queue_ms = self.elapsed_ms, 0.0

    def cancel(self) -> None:
        """Stops the solve, now or when it starts. Safe from any thread."""
        self.is_cancelled = True
        if self._deadline is not None:
            self._deadline.cancel()

    def solve(
        self,
        call: Callable[[Deadline], Result],
        budget_ms: float,
        answer_size: int,
        notices: Sequence[Notice] = (),
    ) -> Result:
        """Calls the library with what is left of the budget.

        `self.notices` then has every warning: `notices`, the service's and the library's.
        """
        started = self.elapsed_ms
        reserve = _ANSWER_MS + _ANSWER_MS_PER_ENTRY * answer_size
        if self.scorer_ms is None:
            reserve += _READING_MS_PER_MIB * min(self.body_bytes, _SOCKET_BUFFER_BYTES) / MIB
        cut = max(0, budget_ms - (self.cut_to_ms or budget_ms))
        slack = min(_SLACK_SHARE * budget_ms, _MAX_SLACK_MS)
        self._deadline = Deadline(budget_ms, spent_ms=started + reserve + cut + slack)
        if self.is_cancelled:
            raise client_gone()
        with span("solve") as solving:
            self.result = result = call(self._deadline)
            describe(solving, result)
        self.parse_ms, self.solve_ms = started - self.queue_ms, self.elapsed_ms - started

        self.notices = [*notices, *self._over_budget(budget_ms, reserve)]
        if cut and result.stopped_by == "deadline":
            message = f"The service is busy, so the time budget was cut to {self.cut_to_ms:g} ms."
            self.notices.append(Notice("budget_cut", message))
        self.notices += result.notices
        return result

    def finish(self, status: int) -> None:
        """Fixes the timings, so that the header, the log and the metrics agree."""
        self.status = status
        if self.scorer_ms is not None:
            self.timings["scorer"] = self.scorer_ms
        if self.result:
            self.timings |= {"queue": self.queue_ms, "parse": self.parse_ms, "solve": self.solve_ms}
        self.timings["total"] = (now() - self.arrived) * 1000

    def _over_budget(self, budget_ms: float, reserve_ms: float) -> list[Notice]:
        # Half of the promised tolerance; the rest is for the way back to the client.
        if self.elapsed_ms + reserve_ms <= budget_ms + max(5, budget_ms / 10) / 2:
            return []
        message = (
            f"The budget of {budget_ms:g} ms was too short for an answer: queueing took "
            f"{self.queue_ms:.1f} ms, parsing {self.parse_ms:.1f} ms and solving "
            f"{self.solve_ms:.1f} ms. Raise time_budget_ms, or send fewer items or base64 "
            "embeddings."
        )
        return [Notice("over_budget", message)]


def context_of(scope: Mapping[str, Any]) -> RequestContext:
    context: RequestContext = scope[SCOPE_KEY]
    return context
