"""What is known about one request, for its headers, its metrics and its log line."""

import random
import re
from dataclasses import dataclass, field

from starlette.types import Message, Send

from app.job import Job
from app.serving.body import Headers
from solvers.clock import now

# Only a plain token is trusted in a header and in the log.
_REQUEST_ID = re.compile(rb"[\w.:=/+-]{1,128}")


@dataclass(slots=True)
class Exchange:
    # The path if it is a known one, so that no label or log line holds a caller's text.
    route: str
    headers: Headers
    _send: Send
    request_id: str = field(init=False)
    started: float = field(default_factory=now)
    status: int = 0
    refusal: str | None = None
    body_bytes: int = 0
    job: Job | None = None

    def __post_init__(self) -> None:
        sent = self.headers.get(b"x-request-id", b"")
        is_plain = _REQUEST_ID.fullmatch(sent)
        self.request_id = sent.decode() if is_plain else random.randbytes(12).hex()

    @property
    def elapsed_ms(self) -> float:
        """From the body's last byte, where there was a body."""
        return self.job.elapsed_ms if self.job else (now() - self.started) * 1000

    @property
    def phases_ms(self) -> dict[str, float]:
        if self.job is None or self.job.result is None:
            return {"total": self.elapsed_ms}
        spent = self.job.timing
        phases = {"queue": spent.queue, "parse": spent.parse, "solve": spent.solve}
        return phases | {"total": self.elapsed_ms}

    async def send(self, message: Message) -> None:
        """ASGI's `send`, adding the headers that every answer has."""
        if message["type"] == "http.response.start":
            self.status = message["status"]
            timing = ", ".join(f"{name};dur={ms:.3f}" for name, ms in self.phases_ms.items())
            message["headers"] = [
                *message.get("headers", ()),
                (b"x-request-id", self.request_id.encode()),
                (b"server-timing", timing.encode()),
                (b"x-content-type-options", b"nosniff"),
            ]
        await self._send(message)

    async def respond(
        self, status: int, media_type: str, body: bytes, extra: dict[str, str] | None = None
    ) -> None:
        named = {"content-type": media_type, "content-length": str(len(body)), **(extra or {})}
        headers = [(name.encode(), value.encode()) for name, value in named.items()]
        await self.send({"type": "http.response.start", "status": status, "headers": headers})
        await self.send({"type": "http.response.body", "body": body})
