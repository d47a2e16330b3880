"""What is known about one request, for its headers, its metrics and its log line."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from starlette.types import Scope

from solvers.kernels.clock import now

from .job import Job

SCOPE_KEY = "diversifier.exchange"

# By their names in lower case. Starlette's own class searches a list, and raises for each miss.
Headers = dict[str, str]


@dataclass(slots=True)
class Exchange:
    request_id: str
    route: str
    headers: Headers
    started: float = field(default_factory=now)
    status: int = 0
    refusal: str | None = None
    body_bytes: int = 0
    job: Job | None = None
    answered_at: datetime | None = None
    phases_ms: dict[str, float] = field(default_factory=dict)

    def answer(self, status: int) -> None:
        self.status = status
        self.answered_at = datetime.now(UTC)
        self.phases_ms = self._phases_ms()

    def _phases_ms(self) -> dict[str, float]:
        """The total is from the body's last byte, where there was a body."""
        if self.job is None:
            return {"total": (now() - self.started) * 1000}
        spent = self.job.timing
        phases = {} if spent.scorer is None else {"scorer": spent.scorer}
        if self.job.result:
            phases |= {"queue": spent.queue, "parse": spent.parse, "solve": spent.solve}
        return phases | {"total": self.job.total_ms}


def headers_of(scope: Scope) -> Headers:
    """Of a repeated header, the last counts."""
    return {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}


def exchange_of(scope: Scope) -> Exchange:
    exchange: Exchange = scope[SCOPE_KEY]
    return exchange
