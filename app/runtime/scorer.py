"""The connection to the reranker that scores documents for the rerank routes."""

import asyncio

import httpx2
from opentelemetry import propagate

from ..errors import RequestError, scorer_failed, unavailable
from ..settings import Settings
from ..translation.rerank.scoring import Question

# Many servers close an idle connection after 5 s, and none should be used just as it closes.
_IDLE_SECONDS = 4
_CURES = {
    400: "check scorer_model, and the scorer's limits on documents",
    401: "check scorer_key",
    403: "check scorer_key",
    404: "check scorer_model, and that scorer_url ends in the rerank path",
    429: "retry later",
}


class Scorer:
    def __init__(self, settings: Settings) -> None:
        self.model = settings.scorer_model
        self._url = str(settings.scorer_url)
        self._timeout_ms = settings.scorer_timeout_ms
        self._headers = {"content-type": "application/json"}
        if key := settings.scorer_key:
            self._headers["authorization"] = f"Bearer {key.get_secret_value()}"
        # A slow scorer must leave room in the queue for the routes that don't need it.
        self._room = asyncio.Semaphore(max(settings.max_queue // 2, 1))
        self._client: httpx2.AsyncClient | None = None
        self._loop: asyncio.AbstractEventLoop | None = None

    async def ask(self, question: Question) -> bytearray:
        """The reply's body. No error repeats the scorer's words, which may quote its key."""
        if self._room.locked():
            raise unavailable("queue_full", "Too many requests are waiting for the scorer; retry.")
        try:
            async with self._room, asyncio.timeout(self._timeout_ms / 1000):
                return await self._exchange(question)
        except TimeoutError:
            detail = (
                f"The scorer did not answer within scorer_timeout_ms ({self._timeout_ms:,}); "
                "send fewer documents, or raise that."
            )
            raise RequestError(504, "scorer_late", detail) from None
        except httpx2.ConnectError:
            cure = "check scorer_url, that the scorer is running, and any certificate"
            raise scorer_failed("could not be reached", cure) from None
        except httpx2.HTTPError as error:
            raise scorer_failed(
                f"broke off or garbled its reply ({type(error).__name__})"
            ) from None

    async def close(self) -> None:
        if self._client is not None:
            await self._client.aclose()
        self._client = None

    async def _exchange(self, question: Question) -> bytearray:
        headers, reply = dict(self._headers), bytearray()
        propagate.inject(headers)
        request = self._pool().stream("POST", self._url, content=question.body, headers=headers)
        async with request as response:
            status = response.status_code
            if 300 <= status < 400:
                cause = f"answered {status}, a redirect, which is not followed"
                raise scorer_failed(cause, "set scorer_url to the final address")
            if not response.is_success:
                raise scorer_failed(f"answered {status}", _CURES.get(status, "see its log"))
            async for chunk in response.aiter_bytes():
                reply += chunk
                if len(reply) > question.longest_reply:
                    raise scorer_failed(
                        f"sent too large a reply, over {question.longest_reply:,} bytes"
                    )
        return reply

    def _pool(self) -> httpx2.AsyncClient:
        """Connections belong to one event loop, which starts only after a worker is forked."""
        loop = asyncio.get_running_loop()
        if self._client is None or self._loop is not loop:
            limits = httpx2.Limits(max_connections=None, keepalive_expiry=_IDLE_SECONDS)
            self._loop, self._client = (
                loop,
                httpx2.AsyncClient(limits=limits, timeout=None, trust_env=False),
            )
        return self._client
