"""One request's way from bytes to bytes. It knows nothing of sockets or threads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_json

from solvers import Deadline, Notice, Result
from solvers.kernels.clock import now

from ..errors import past_limit, too_large
from ..reading.document import HeavyBodyError
from ..reading.encoding import Bytes, inflate, is_compressed, to_utf8
from ..schemas.faults import Model
from ..settings import MIB, Limits
from ..translation.kinds import KINDS
from ..translation.request import read_request
from ..translation.task import Task
from .tracing import describe, span

# Set aside from the budget, to write the answer and send it.
_ANSWER_MS = 0.5
_ANSWER_MS_PER_ENTRY = 0.002
# Also set aside: the end of a large body sat in the socket's buffer while we read the rest.
_READING_MS_PER_MIB = 1.5
_SOCKET_BUFFER_BYTES = 4 * MIB
# And against delays in the operating system: this share of the budget, up to this long.
_SLACK_SHARE, _MOST_SLACK_MS = 0.15, 4


@dataclass(slots=True)
class Timing:
    """Milliseconds since the budget started, by what they went on."""

    queue: float = 0.0
    parse: float = 0.0
    solve: float = 0.0
    # Where there was a wait for the scorer, the budget started after it.
    scorer: float | None = None


class Job:
    task: Task

    def __init__(self, limits: Limits, body: Bytes, charset: str = "", encoding: str = "") -> None:
        """The budget starts now."""
        self.body = body
        self.timing = Timing()
        self.result: Result | None = None
        # The service's own warnings, beside those in the result.
        self.notices: list[Notice] = []
        self.limits = limits
        self._charset = charset
        self.is_compressed = is_compressed(body, encoding)
        self._arrived = self._budget_started = now()
        self._unseen_ms = _READING_MS_PER_MIB * min(len(body), _SOCKET_BUFFER_BYTES) / MIB
        self._deadline: Deadline | None = None
        self.is_cancelled = False

    @property
    def elapsed_ms(self) -> float:
        """Of the budget."""
        return (now() - self._budget_started) * 1000

    @property
    def total_ms(self) -> float:
        """Since the body's last byte."""
        return (now() - self._arrived) * 1000

    @property
    def spare_ms(self) -> float:
        """The solving that a longer wait in the queue would have cut, at no cost in lateness."""
        if self.result is None or self.result.stopped_by != "deadline":
            return 0.0
        overrun = max(0.0, self.elapsed_ms - self.task.time_budget_ms)
        return max(0.0, self.timing.solve - overrun)

    def restart(self, scorer_ms: float) -> None:
        self._budget_started, self._unseen_ms = now(), 0.0
        self.timing = Timing(scorer=scorer_ms)

    def cancel(self) -> None:
        """Safe from any thread."""
        self.is_cancelled = True
        if self._deadline is not None:
            self._deadline.cancel()

    def decompress(self, limit: int) -> None:
        started = self.elapsed_ms
        self.body = inflate(self.body, limit)
        self.timing.parse += self.elapsed_ms - started

    def read(self, model: type[Model], light_only: bool = False) -> Model:
        """The body is let go, unless it proves too heavy and is to be read again."""
        started, sent, self.body = self.elapsed_ms, self.body, b""
        try:
            with span("parse"):
                body = to_utf8(sent, self._charset)
                return read_request(model, body, self.limits, light_only=light_only)
        except HeavyBodyError:
            self.body = sent
            raise
        finally:
            self.timing.parse += self.elapsed_ms - started

    def prepare(self, prepare: Callable[[Model, Limits], Task], request: Model) -> Task:
        started = self.elapsed_ms
        with span("prepare"):
            self.task = prepare(request, self.limits)
        if self.task.time_budget_ms > (limit := self.limits.max_time_budget_ms):
            found = f"is {self.task.time_budget_ms:,g}"
            raise past_limit("time_budget_ms", found, "max_time_budget_ms", limit, "lower it")
        self.timing.parse += self.elapsed_ms - started
        return self.task

    def answer(self, at_most_ms: float | None = None) -> bytes:
        """Solve and write the answer. `at_most_ms` cuts the budget, when the service is busy."""
        task, started = self.task, self.elapsed_ms
        self.timing.queue = started - self.timing.parse
        reserve = self._unseen_ms + _ANSWER_MS + _ANSWER_MS_PER_ENTRY * task.answer_size
        cut = 0 if at_most_ms is None else max(0, task.time_budget_ms - at_most_ms)
        slack = min(_SLACK_SHARE * task.time_budget_ms, _MOST_SLACK_MS)
        self._deadline = Deadline(task.time_budget_ms, spent_ms=started + reserve + cut + slack)
        if self.is_cancelled:
            self._deadline.cancel()
        with span("solve") as solving:
            self.result = result = task.solve(self._deadline)
            describe(solving, result)
        elapsed = self.elapsed_ms
        self.timing.solve = elapsed - started

        self.notices = [*task.notices, *self._lateness(elapsed + reserve)]
        if cut and result.stopped_by == "deadline":
            message = f"The service is busy, so the time budget was cut to {at_most_ms:g} ms."
            self.notices.append(Notice("budget_cut", message))
        return to_json(task.present(result, elapsed, self.notices), fallback=_plain)

    def _lateness(self, total_ms: float) -> list[Notice]:
        budget, timing = self.task.time_budget_ms, self.timing
        # Half of the promised tolerance; the rest is for the way back to the client.
        if total_ms <= budget + max(5, budget / 10) / 2:
            return []
        message = (
            f"The budget of {budget:g} ms was too short for an answer: queueing took "
            f"{timing.queue:.1f} ms, parsing {timing.parse:.1f} ms and solving {timing.solve:.1f} "
            "ms. Raise time_budget_ms, or send fewer items or base64 embeddings."
        )
        return [Notice("over_budget", message)]


def prepared_job(kind: str, body: bytes, limits: Limits) -> Job:
    """A job that is ready to answer, having been read on this thread."""
    if len(body) > limits.max_body_bytes:
        raise too_large(limits.max_body_bytes)
    job = Job(limits, body)
    if job.is_compressed:
        job.decompress(limits.max_body_bytes)
    model, prepare = KINDS[kind]
    job.prepare(prepare, job.read(model))
    return job


def _plain(value: Any) -> Any:
    """A NumPy value in a solver's details, as Python's own."""
    return value.tolist()
