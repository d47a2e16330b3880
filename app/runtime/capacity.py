"""Bounds on the requests and the bytes that one worker holds."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import unavailable
from ..settings import MIB, Settings

LARGE_BODY_BYTES = 2 * MIB


class Capacity:
    def __init__(self, settings: Settings) -> None:
        self.requests = 0
        self.bytes = 0
        self._most_requests = settings.max_queue
        self._most_bytes = settings.max_bytes_in_flight
        # Large bodies cannot crowd out ordinary ones, which keep an eighth of the room.
        self._most_large_bytes = max(settings.max_body_bytes, self._most_bytes * 7 // 8)

    @contextmanager
    def ticket(self) -> Iterator["Ticket"]:
        if self.requests >= self._most_requests:
            raise unavailable("queue_full", "The queue is full; retry, or add workers or replicas.")
        ticket = Ticket(self)
        self.requests += 1
        try:
            yield ticket
        finally:
            self.requests -= 1
            self.bytes -= ticket.bytes

    def check_room(self, size: int, held: int = 0) -> None:
        """Refuse a body of `size` bytes, `held` of which are counted already, unless it fits."""
        room = self._most_bytes if size <= LARGE_BODY_BYTES else self._most_large_bytes
        if self.bytes - held + size > room:
            raise unavailable("memory_full", "Too many large bodies are in flight; retry.")


class Ticket:
    """One request's share."""

    def __init__(self, capacity: Capacity) -> None:
        self.bytes = 0
        self._capacity = capacity

    def hold(self, size: int) -> None:
        """The request now takes `size` bytes in all."""
        self._capacity.check_room(size, self.bytes)
        self._capacity.bytes += size - self.bytes
        self.bytes = size
