"""The one exception that becomes an error response, and helpers to word its messages."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import NamedTuple

from solvers.core.errors import quoted

PROBLEM_JSON = "application/problem+json"
_MAX_LISTED = 10

# Python renamed the first two in 3.13, and has no name for the third.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content", 499: "Client Closed Request"}


class Fault(NamedTuple):
    """What is wrong at one place in a request."""

    path: str
    message: str


class RequestError(Exception):
    """A request that gets no page. `reason` is one of a few words, for metrics and logs."""

    def __init__(
        self,
        status: int,
        reason: str,
        detail: str,
        faults: Sequence[Fault] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.reason = reason
        self.detail = detail
        self.faults = faults
        self.headers = headers or {}

    def problem(self) -> dict[str, object]:
        """The RFC 9457 document."""
        title = _TITLES.get(self.status) or HTTPStatus(self.status).phrase
        problem = {"title": title, "status": self.status, "detail": self.detail}
        if self.faults:
            problem["errors"] = [fault._asdict() for fault in self.faults]
        return problem


def unreadable(detail: str) -> RequestError:
    return RequestError(400, "unreadable", detail)


def unsupported(detail: str, headers: Mapping[str, str] | None = None) -> RequestError:
    return RequestError(415, "unreadable", detail, headers=headers)


def too_large(limit: int, state: str = "") -> RequestError:
    detail = (
        f"The body{state} is over max_body_bytes ({limit:,}); "
        "send fewer items, or embeddings as base64."
    )
    return RequestError(413, "too_large", detail)


def invalid(*faults: Fault, reason: str = "invalid") -> RequestError:
    path, message = faults[0]
    return RequestError(422, reason, f"{path}: {message}" if path else message, faults)


def past_limit(path: str, found: str, setting: str, limit: float, cure: str) -> RequestError:
    message = f"{found}, but {setting} is {limit:,}; {cure}."
    return invalid(Fault(path, message), reason="past_limit")


def unavailable(reason: str, detail: str, retry_after: str = "1") -> RequestError:
    return RequestError(503, reason, detail, headers={"retry-after": retry_after})


def scorer_failed(cause: str, cure: str = "see its log") -> RequestError:
    return RequestError(502, "scorer_failed", f"The scorer {cause}; {cure}.")


def client_gone() -> RequestError:
    """Never sent, but counted and logged, under the status that nginx uses."""
    return RequestError(499, "client_gone", "The client closed the connection.")


def fault_at(steps: Sequence[int | str], message: str, item_id: object = None) -> Fault:
    """A fault at a path such as `items[3].embedding`, which also names the item if it has an id."""
    path = "".join(map(_path_step, steps)).removeprefix(".")
    if type(item_id) in (str, int):
        message = f"{message} (The item's id is {show_id(item_id)}.)"
    return Fault(path, message)


def show_id(item_id: object) -> str:
    return quoted(item_id) if isinstance(item_id, str) else str(item_id)[:40]


def few(names: Sequence[str | int]) -> str:
    """The first few of a caller's ids or keys, for a message."""
    listed = ", ".join(map(show_id, names[:_MAX_LISTED]))
    return listed if len(names) <= _MAX_LISTED else f"{listed} and {len(names) - _MAX_LISTED} more"


def _path_step(step: int | str) -> str:
    if isinstance(step, int):
        return f"[{step}]"
    return f".{step}" if len(step) <= 40 and step.isidentifier() else f"[{quoted(step)}]"
