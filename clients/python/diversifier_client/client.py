"""The sync and async clients."""

import asyncio
import contextvars
import threading
import weakref
from collections.abc import AsyncGenerator, Iterable, Mapping
from concurrent.futures import Future
from typing import Any, Self, Unpack, get_args

import httpx

from ._call import Call, OnError
from .page import Page
from .request import RankFields, SelectFields

DEFAULT_TIMEOUT = 1.0


def check_settings(url: str, timeout: float | None, on_error: str) -> None:
    """Under passthrough, a mistake in these would look like a service that is always down."""
    if not url.lower().startswith(("http://", "https://")):
        raise ValueError("`url` must start with http:// or https://, as in http://127.0.0.1:8000.")
    if timeout is not None and not timeout > 0:
        raise ValueError("`timeout` must be a number of seconds above 0, or None for no limit.")
    if on_error not in get_args(OnError):
        raise ValueError(f'`on_error` must be "raise" or "passthrough", not {on_error!r}.')


class _BaseClient:
    def __init__(
        self,
        url: str,
        api_key: str | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        on_error: OnError = "raise",
        **httpx_options: Any,
    ) -> None:
        """
        Args:
            url: Where the service is, with any prefix that a proxy adds.
            api_key: The service's key, if it has one.
            timeout: Seconds for a whole call, from the name look-up to the last byte.
            on_error: With "passthrough", a service that is down, late or overloaded gives the
                first `k` items as sent, in place of `UnavailableError`. A 4xx always raises.
            httpx_options: For httpx's client, such as `verify`, `headers` or `limits`.
        """
        check_settings(url, timeout, on_error)
        self._timeout = timeout
        self._on_error: OnError = on_error
        headers = httpx.Headers(httpx_options.get("headers"))
        headers["content-type"] = "application/json"
        if api_key:
            # A key that was read from a file ends in a newline.
            headers["authorization"] = f"Bearer {api_key.strip()}"
        self._options = httpx_options
        self._options.update(base_url=url, headers=headers, timeout=timeout)
        self._open()

    def _open(self) -> None:
        raise NotImplementedError


class Client(_BaseClient):
    """Keeps its connections open, so make one and share it, also between threads."""

    def _open(self) -> None:
        self._http = httpx.Client(**self._options)
        weakref.finalize(self, self._http.close)

    def select(self, items: Iterable[Mapping[str, Any]], **fields: Unpack[SelectFields]) -> Page:
        """Choose `k` of the items that are relevant and varied."""
        return self._send(Call("select", items, fields, self._on_error))

    def rank(self, items: Iterable[Mapping[str, Any]], **fields: Unpack[RankFields]) -> Page:
        """Order the items so that every topic is served early."""
        return self._send(Call("rank", items, fields, self._on_error))

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send(self, call: Call) -> Page:
        # httpx limits each read and write but not their sum, nor the name look-up. So the request
        # runs on a thread that the caller can stop waiting for.
        outcome: Future[httpx.Response] = Future()

        def post() -> None:
            try:
                outcome.set_result(self._http.post(call.path, content=call.body))
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=contextvars.copy_context().run, args=[post], daemon=True).start()
        try:
            response = outcome.result(self._timeout)
        except (httpx.RequestError, TimeoutError) as error:
            return call.failed(error, self._timeout)
        return call.answered(response)


class AsyncClient(_BaseClient):
    """`Client` for asyncio. One may serve several event loops."""

    def _open(self) -> None:
        if "verify" not in self._options:
            # Loading the certificates is slow, so it is not done on an event loop's time.
            trust_env = self._options.get("trust_env", True)
            self._options["verify"] = httpx.create_ssl_context(trust_env=trust_env)
        # A connection belongs to the loop that opened it, and frameworks often start a new loop.
        self._pools: dict[asyncio.AbstractEventLoop, AsyncGenerator[httpx.AsyncClient, None]] = {}

    async def select(
        self, items: Iterable[Mapping[str, Any]], **fields: Unpack[SelectFields]
    ) -> Page:
        """Choose `k` of the items that are relevant and varied."""
        return await self._send(Call("select", items, fields, self._on_error))

    async def rank(self, items: Iterable[Mapping[str, Any]], **fields: Unpack[RankFields]) -> Page:
        """Order the items so that every topic is served early."""
        return await self._send(Call("rank", items, fields, self._on_error))

    async def aclose(self) -> None:
        """Close the running loop's connections. `asyncio.run` also does so when it ends."""
        if pool := self._pools.pop(asyncio.get_running_loop(), None):
            await pool.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def _send(self, call: Call) -> Page:
        http = await self._http()
        try:
            async with asyncio.timeout(self._timeout):
                response = await http.post(call.path, content=call.body)
        except (httpx.RequestError, TimeoutError) as error:
            return call.failed(error, self._timeout)
        return call.answered(response)

    async def _http(self) -> httpx.AsyncClient:
        loop = asyncio.get_running_loop()
        if loop not in self._pools:
            for other in list(self._pools):
                if other.is_closed():
                    self._pools.pop(other, None)
            self._pools[loop] = _pool(self._options)
        return await anext(self._pools[loop])


async def _pool(options: dict[str, Any]) -> AsyncGenerator[httpx.AsyncClient, None]:
    """Always yields the same client. It is a generator since a loop closes those as it ends."""
    http = httpx.AsyncClient(**options)
    try:
        while True:
            yield http
    finally:
        await http.aclose()
