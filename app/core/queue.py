"""The requests that a worker holds.

It takes another unless it is full: it holds `max_queue` requests or `max_bytes_in_flight` bytes,
or a request has been waiting for a thread for `max_queue_ms`.
"""

from solvers.kernels.clock import now

from ..errors import too_large, unavailable
from ..settings import Settings
from .context import LARGE_BODY_BYTES, RequestContext


class RequestQueue:
    def __init__(self, settings: Settings) -> None:
        self.requests: set[RequestContext] = set()
        self.bytes = 0
        self._settings = settings
        # An eighth of the room is kept for ordinary bodies, so that large ones cannot take it all.
        self._room_for_large = max(settings.max_body_bytes, settings.max_bytes_in_flight * 7 // 8)

    @property
    def depth(self) -> int:
        return sum(request.queued_at is not None for request in self.requests)

    def enter(self, request: RequestContext, content_length: int) -> None:
        """A declared length can get a request refused early, but only real bytes hold room."""
        if content_length > self._settings.max_body_bytes:
            raise too_large(self._settings.max_body_bytes)
        if len(self.requests) >= self._settings.max_queue:
            raise unavailable("queue_full", "The queue is full; retry, or add workers or replicas.")
        if self._is_queue_too_slow():
            detail = "Requests are waiting longer than max_queue_ms; retry, or add replicas."
            raise unavailable("overloaded", detail)
        self._check_room(request, content_length)
        self.requests.add(request)

    def hold(self, request: RequestContext, size: int) -> None:
        """The request's body now takes `size` bytes."""
        self._check_room(request, size)
        self.bytes += size - request.held_bytes
        request.held_bytes = size

    def leave(self, request: RequestContext) -> None:
        self.requests.remove(request)
        self.bytes -= request.held_bytes

    def _is_queue_too_slow(self) -> bool:
        # Large bodies wait for each other to be parsed, which says nothing about the rest.
        cutoff = now() - self._settings.max_queue_ms / 1000
        return any(
            (request.queued_at or cutoff) < cutoff and request.held_bytes <= LARGE_BODY_BYTES
            for request in self.requests
        )

    def _check_room(self, request: RequestContext, size: int) -> None:
        is_large = size > LARGE_BODY_BYTES
        room = self._room_for_large if is_large else self._settings.max_bytes_in_flight
        if self.bytes - request.held_bytes + size > room:
            raise unavailable("memory_full", "Too many large bodies are in flight; retry.")
