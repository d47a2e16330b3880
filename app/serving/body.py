"""Receives a request's body, within the limits on size and time."""

import asyncio
import re

from starlette.types import Receive

from app.errors import RequestError, client_gone, too_large
from app.reading.encoding import Bytes
from app.serving.capacity import Ticket
from app.settings import Settings

Headers = dict[bytes, bytes]

_PROGRESS_BYTES = 2**16
_CHARSET = re.compile(rb'charset="?([\w-]+)')


async def receive_body(receive: Receive, ticket: Ticket, settings: Settings) -> Bytes:
    seconds = settings.body_timeout_ms / 1000
    body = bytearray()
    progress = 0
    try:
        async with asyncio.timeout(seconds) as timeout:
            while True:
                message = await receive()
                if message["type"] == "http.disconnect":
                    raise client_gone()
                chunk: bytes = message.get("body", b"")
                if len(body) + len(chunk) > settings.max_body_bytes:
                    raise too_large(settings.max_body_bytes)
                ticket.hold(len(body) + len(chunk))
                if not (body or message.get("more_body")):
                    return chunk
                body += chunk
                if not message.get("more_body"):
                    return body
                if len(body) - progress >= _PROGRESS_BYTES:
                    progress = len(body)
                    timeout.reschedule(asyncio.get_running_loop().time() + seconds)
    except TimeoutError:
        detail = f"The body stalled for body_timeout_ms ({settings.body_timeout_ms:,}); resend it."
        raise RequestError(408, "stalled", detail, headers={"connection": "close"}) from None


def declared_charset(headers: Headers) -> str:
    found = _CHARSET.search(headers.get(b"content-type", b"").lower())
    return found[1].decode() if found else ""


def declared_length(headers: Headers, settings: Settings) -> int:
    """0 for a chunked body. Refuses a body that the headers show to be unreadable."""
    encoding = headers.get(b"content-encoding", b"").lower()
    # Some clients put the charset here.
    if encoding not in (b"", b"identity", b"gzip", b"x-gzip", b"deflate", b"utf-8"):
        detail = "This Content-Encoding is not supported; send gzip, deflate or plain JSON."
        raise RequestError(415, "unreadable", detail, headers={"accept-encoding": "gzip, deflate"})
    length = int(headers.get(b"content-length", 0))
    if length > settings.max_body_bytes:
        raise too_large(settings.max_body_bytes)
    return length
