"""One call, apart from its I/O: the body to post, and the page or error that comes of it."""

import json
import logging
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import httpx

from ._body import encode
from .errors import RequestError, UnavailableError
from .page import Page, Pick
from .request import Id

OnError = Literal["raise", "passthrough"]
Route = Literal["select", "rank"]

DEFAULT_K = {"select": 10, "rank": None}
_ANSWER_FIELDS = ("ids", "items", "objective", "solver", "warnings", "dropped", "topics")

logger = logging.getLogger("diversifier_client")


class Call:
    def __init__(
        self,
        route: Route,
        items: Iterable[Mapping[str, Any]],
        fields: Mapping[str, Any],
        on_error: OnError,
    ) -> None:
        self.path = f"v1/{route}"
        self.body = encode({**fields, "items": list(items)})
        self._route = route
        self._on_error = on_error

    def answered(self, response: httpx.Response) -> Page:
        status, answer = response.status_code, _json_object(response)
        if response.is_success and {"ids", "items"} <= answer.keys():
            # A later service may answer with more fields.
            known = [name for name in _ANSWER_FIELDS if answer.get(name) is not None]
            return Page(**{name: answer[name] for name in known})
        # A proxy's errors are not the service's JSON.
        detail = answer.get("detail") or f"{response.url.path} gave {response.text[:200]!r}"
        message = f"{status} {response.reason_phrase}: {detail}"
        if response.is_client_error or httpx.codes.is_redirect(status):
            raise RequestError(message, status, answer.get("errors") or ())
        wait = response.headers.get("retry-after", "")
        return self._unavailable(
            UnavailableError(message, status, int(wait) if wait.isdecimal() else None)
        )

    def failed(self, cause: httpx.RequestError | TimeoutError, timeout: float | None) -> Page:
        if isinstance(cause, TimeoutError | httpx.TimeoutException):
            message = f"No answer within {timeout} s. If the request needs longer, raise `timeout`."
        else:
            message = f"No answer: {cause!r}. Check the URL, and that the service is running."
        error = UnavailableError(message)
        error.__cause__ = cause
        return self._unavailable(error)

    def _unavailable(self, error: UnavailableError) -> Page:
        if self._on_error == "raise":
            raise error
        logger.warning("search-diversifier is unavailable, so the order sent is kept. %s", error)
        picks = _first_k(json.loads(self.body), DEFAULT_K[self._route])
        return Page(
            ids=[pick["id"] for pick in picks],
            items=picks,
            warnings=[{"code": "passthrough", "message": str(error)}],
            error=error,
        )


def _json_object(response: httpx.Response) -> dict[str, Any]:
    try:
        answer = response.json()
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}


def _first_k(request: dict[str, Any], default_k: int | None) -> list[Pick]:
    """As in the service's pages, no id comes twice, nor one from an earlier page."""
    shown = {*request.get("shown", ()), *(item["id"] for item in request.get("history", ()))}
    first_index: dict[Id, int] = {}
    for index, item in enumerate(request["items"]):
        if item["id"] not in shown:
            first_index.setdefault(item["id"], index)
    k = request.get("k", default_k)
    page = list(first_index.items())[: None if k is None else int(k)]
    return [
        {"id": id_, "index": index, "rank_score": 1 / position}
        for position, (id_, index) in enumerate(page, 1)
    ]
