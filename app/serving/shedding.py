"""Refuses a request from its first bytes when the queue is too long for it.

At five times capacity there are four refusals for each answer. So they get no parser and no task,
their bytes are made once, and they are counted and logged in batches.
"""

import asyncio
from collections import Counter
from datetime import UTC, datetime

from app.errors import overloaded
from app.routes import ROUTES, Route
from app.serving.api_key import ApiKey
from app.serving.exchange import common_headers, problem_reply, request_id
from app.serving.logs import Shed, log_shed
from app.serving.plain_head import PLAIN_HEAD
from app.serving.service import Service

_BATCH_SECONDS = 0.02


class Shedder:
    def __init__(self, service: Service) -> None:
        self._metrics, self._scheduler = service.metrics, service.scheduler
        self._key = ApiKey(service.settings)
        self._most_bytes = service.settings.max_body_bytes
        self._refusals = {route.path.encode(): _around_request_id(route) for route in ROUTES}
        self._batch: list[Shed] = []

    def shed(self, received: memoryview) -> tuple[bytes, int] | None:
        """The 503, and the bytes of the body still to come; or None, to take the usual way."""
        if not (head := PLAIN_HEAD.match(received)):
            return None
        path, length, sent_id, authorization = head.groups()
        size, body = int(length), received[head.end() :]
        if (
            path not in self._refusals
            or not len(body) <= size <= self._most_bytes
            or not self._key.allows(authorization)
            or self._scheduler.promise_place(size, body)
        ):
            return None
        if not self._batch:
            asyncio.get_running_loop().call_later(_BATCH_SECONDS, self._record)
        id_ = request_id(sent_id)
        self._batch.append((datetime.now(UTC), id_, path.decode()))
        return id_.encode().join(self._refusals[path]), size - len(body)

    def _record(self) -> None:
        batch, self._batch, error = self._batch, [], overloaded()
        for route, count in Counter([route for _, _, route in batch]).items():
            self._metrics.record_refusals(route, error.status, error.reason, count)
        log_shed(batch, error)


def _around_request_id(route: Route) -> list[bytes]:
    """A whole answer, but for the id. It has no Date, which a 5xx may leave out."""
    reply = problem_reply(overloaded(), route)
    headers = [*reply.headers, *common_headers("\0", {"total": 0})]
    lines = [b"HTTP/1.1 503 Service Unavailable", *map(b": ".join, headers), b"", reply.body]
    return b"\r\n".join(lines).split(b"\0")
