"""Receives a request's body, within the limits on size and time."""

import asyncio
import re

from starlette.requests import ClientDisconnect, Request

from ..errors import RequestError, client_gone, too_large
from ..reading.encoding import Bytes
from ..settings import Settings
from .capacity import Ticket
from .exchange import Headers

_PROGRESS_BYTES = 2**16
_CHUNKS_AT_A_TIME = 32
_CHARSET = re.compile(r'charset="?([\w-]+)')
# Some clients put the charset in Content-Encoding.
_ENCODINGS = ("", "identity", "gzip", "x-gzip", "deflate", "utf-8")


async def receive_body(request: Request, ticket: Ticket, settings: Settings) -> Bytes:
    seconds = settings.body_timeout_ms / 1000
    body, size, progress = bytearray(), 0, 0
    # Growing a body may copy it, so the chunks are added many at a time.
    chunks: list[bytes] = []
    try:
        async with asyncio.timeout(seconds) as timeout:
            async for chunk in request.stream():
                size += len(chunk)
                if size > settings.max_body_bytes:
                    raise too_large(settings.max_body_bytes)
                ticket.hold(size)
                # The stream ends with an empty chunk, and joining it would copy a lone one.
                if chunk:
                    chunks.append(chunk)
                if len(chunks) == _CHUNKS_AT_A_TIME:
                    body += b"".join(chunks)
                    chunks.clear()
                if size - progress >= _PROGRESS_BYTES:
                    progress = size
                    _put_off(timeout, seconds)
    except ClientDisconnect:
        raise client_gone() from None
    except TimeoutError:
        detail = f"The body stalled for body_timeout_ms ({settings.body_timeout_ms:,}); resend it."
        raise RequestError(408, "stalled", detail, headers={"connection": "close"}) from None
    if not body:
        return b"".join(chunks)
    body += b"".join(chunks)
    return body


def _put_off(timeout: asyncio.Timeout, seconds: float) -> None:
    """A new timer is dear, so none is set to gain under a hundredth of the time."""
    end = asyncio.get_running_loop().time() + seconds
    if end - (timeout.when() or 0) > seconds / 100:
        timeout.reschedule(end)


def declared_charset(headers: Headers) -> str:
    found = _CHARSET.search(headers.get("content-type", "").lower())
    return found[1] if found else ""


def declared_encoding(headers: Headers) -> str:
    return headers.get("content-encoding", "").lower()


def check_encoding(headers: Headers) -> None:
    if declared_encoding(headers) not in _ENCODINGS:
        detail = "This Content-Encoding is not supported; send gzip, deflate or plain JSON."
        raise RequestError(415, "unreadable", detail, headers={"accept-encoding": "gzip, deflate"})


def declared_length(headers: Headers, settings: Settings) -> int:
    """0 for a chunked body."""
    length = int(headers.get("content-length", 0))
    if length > settings.max_body_bytes:
        raise too_large(settings.max_body_bytes)
    return length
