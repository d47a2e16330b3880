"""The client of the reranker that scores documents for the rerank routes, in Cohere's protocol.

No error repeats the scorer's own words, which may quote its key.
"""

import asyncio
import re
from typing import Any, NamedTuple

import httpx2
from opentelemetry import propagate
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, ValidationError
from pydantic_core import to_json

from ..errors import RequestError, scorer_failed, unavailable
from ..settings import SettingError, Settings

# Many servers close an idle connection after 5 s, and none should be used just as it closes.
_LIMITS = httpx2.Limits(max_connections=None, keepalive_expiry=4)
_CLOSED = (httpx2.RemoteProtocolError, httpx2.ReadError, httpx2.WriteError)
# Some scorers repeat each document, and JSON can spell one byte in six.
_REPLY_BYTES, _REPLY_BYTES_PER_DOCUMENT, _ECHO = 2**16, 512, 6
# Seconds, or an HTTP date.
_RETRY_AFTER = re.compile(r"\d{1,9}|\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT", re.ASCII)
_PROTOCOL = "scorer_url must speak Cohere's rerank protocol"
_TOO_LONG = "for long documents, send `max_tokens_per_doc`, `truncate_prompt_tokens` or `truncate`"
_CURES = {
    400: f"check scorer_model and, {_TOO_LONG}",
    401: "check scorer_key",
    403: "check scorer_key",
    404: "check scorer_model, and that scorer_url ends in the rerank path",
    413: _TOO_LONG,
}


class Question(NamedTuple):
    query: str
    texts: list[str]
    # The caller's fields that are passed on.
    options: dict[str, Any]


class _Score(BaseModel):
    model_config = ConfigDict(strict=True)

    index: int
    relevance_score: FiniteFloat


class _Reply(BaseModel):
    results: list[_Score] = Field(fail_fast=True)


class Scorer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._url = str(settings.scorer_url)
        self._headers = {"content-type": "application/json"}
        if key := settings.scorer_key:
            self._headers["authorization"] = f"Bearer {key.get_secret_value()}"
        # This reads SSL_CERT_FILE and SSL_CERT_DIR, while the client reads no proxy variables.
        try:
            self._tls = httpx2.create_ssl_context(trust_env=self._url.startswith("https:"))
        except OSError as error:
            cause = f"SSL_CERT_FILE or SSL_CERT_DIR cannot be read ({error})"
            raise SettingError(f"{cause}; name the scorer's CA, in PEM.") from None
        # A slow scorer must leave room in the queue for the routes that don't need it.
        self._room = asyncio.Semaphore(max(settings.max_queue // 2, 1))
        self._client: httpx2.AsyncClient | None = None
        self._loop: asyncio.AbstractEventLoop | None = None

    async def score(self, question: Question) -> list[float | None]:
        """None for a blank text. Those are not sent, since some scorers refuse them."""
        asked = {index: text for index, text in enumerate(question.texts) if text.strip()}
        scores = await self._ask(question, list(asked.values())) if asked else []
        by_index = dict(zip(asked, scores, strict=True))
        return [by_index.get(index) for index in range(len(question.texts))]

    async def close(self) -> None:
        if self._client is not None:
            await self._client.aclose()
        self._client = None

    async def _ask(self, question: Question, texts: list[str]) -> list[float]:
        if self._room.locked():
            raise unavailable("queue_full", "Too many requests are waiting for the scorer; retry.")
        model, timeout_ms = self._settings.scorer_model, self._settings.scorer_timeout_ms
        fields = {"query": question.query, "documents": texts, "top_n": len(texts)}
        body = to_json(({"model": model} if model else {}) | fields | question.options)
        longest = _REPLY_BYTES + _REPLY_BYTES_PER_DOCUMENT * len(texts) + _ECHO * len(body)
        try:
            async with self._room, asyncio.timeout(timeout_ms / 1000):
                reply = await self._post(body, min(longest, self._settings.max_body_bytes))
        except TimeoutError:
            detail = (
                f"The scorer did not answer within scorer_timeout_ms ({timeout_ms:,}); "
                "send fewer documents, or raise that."
            )
            raise RequestError(504, "scorer_late", detail) from None
        except httpx2.ConnectError:
            cure = "check scorer_url, that it is running and, for a private CA, SSL_CERT_FILE"
            raise scorer_failed("could not be reached", cure) from None
        except httpx2.HTTPError as error:
            cause = f"broke off or garbled its reply ({type(error).__name__})"
            raise scorer_failed(cause) from None
        return _read_scores(reply, len(texts))

    async def _post(self, body: bytes, longest: int) -> bytearray:
        """A kept connection may have been closed meanwhile. Then a new one is tried, once."""
        headers, events = dict(self._headers), set[str]()
        propagate.inject(headers)

        async def note(event: str, _: object) -> None:
            events.add(event)

        request = httpx2.Request(
            "POST", self._url, headers=headers, content=body, extensions={"trace": note}
        )
        try:
            response = await self._pool().send(request, stream=True)
        except _CLOSED:
            if "connection.connect_tcp.started" in events:
                raise
            # The pool's other connections may be as stale.
            async with self._new_client() as client:
                return await _read_reply(await client.send(request, stream=True), longest)
        return await _read_reply(response, longest)

    def _pool(self) -> httpx2.AsyncClient:
        """Connections belong to one event loop, which starts only after a worker is forked."""
        loop = asyncio.get_running_loop()
        if self._client is None or self._loop is not loop:
            self._loop, self._client = loop, self._new_client()
        return self._client

    def _new_client(self) -> httpx2.AsyncClient:
        return httpx2.AsyncClient(verify=self._tls, limits=_LIMITS, timeout=None, trust_env=False)


async def _read_reply(response: httpx2.Response, longest: int) -> bytearray:
    reply = bytearray()
    try:
        _check_status(response)
        async for chunk in response.aiter_bytes():
            reply += chunk
            if len(reply) > longest:
                raise scorer_failed(f"sent too large a reply, over {longest:,} bytes")
    finally:
        await response.aclose()
    return reply


def _check_status(response: httpx2.Response) -> None:
    status = response.status_code
    if status == 429:
        wait = _RETRY_AFTER.fullmatch(response.headers.get("retry-after", ""))
        detail = "The scorer is overloaded, and answered 429; retry later."
        raise unavailable("scorer_busy", detail, wait[0] if wait else "1")
    if 300 <= status < 400:
        cause = f"answered {status}, a redirect, which is not followed"
        raise scorer_failed(cause, "set scorer_url to the final address")
    if not response.is_success:
        raise scorer_failed(f"answered {status}", _CURES.get(status, "see its log"))


def _read_scores(reply: bytearray, count: int) -> list[float]:
    """In the order of the documents."""
    try:
        results = _Reply.model_validate_json(reply).results
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "the body"
        cause = f"sent a malformed reply ({place}: {fault['msg']})"
        raise scorer_failed(cause, _PROTOCOL) from None
    scores = {result.index: result.relevance_score for result in results}
    if len(scores) < len(results) or not all(0 <= index < count for index in scores):
        raise scorer_failed("sent an index twice, or one that is no document's", _PROTOCOL)
    if len(scores) < count:
        cause = f"scored only {len(scores):,} of {count:,} documents"
        raise scorer_failed(cause, "send fewer, or lift its limit on results")
    return [scores[index] for index in range(count)]
