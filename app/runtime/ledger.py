"""Counts and logs each request, once it has its answer."""

import asyncio
from collections import Counter

from ..errors import OVERLOADED
from .exchange import Exchange
from .logs import log_request, log_requests
from .metrics import Metrics

# Probes and scrapes, which are neither logged nor traced.
ROUTINE_PATHS = ("/healthz", "/readyz", "/metrics")
_BATCH_SECONDS = 0.02


class Ledger:
    def __init__(self, metrics: Metrics) -> None:
        self._metrics = metrics
        self._turned_away: list[Exchange] = []

    async def enter(self, exchange: Exchange) -> None:
        if exchange.refusal == OVERLOADED and exchange.job is None:
            return await self._enter_in_batch(exchange)
        # Older uvloops send the answer at the loop's next turn, which should not wait for this.
        await asyncio.sleep(0)
        self._metrics.record(exchange)
        if exchange.route not in ROUTINE_PATHS:
            log_request(exchange)
        return None

    async def _enter_in_batch(self, exchange: Exchange) -> None:
        """Under overload most requests are refused, so the first of them stays for the rest."""
        self._turned_away.append(exchange)
        if len(self._turned_away) > 1:
            return
        try:
            await asyncio.sleep(_BATCH_SECONDS)
        finally:
            batch, self._turned_away = self._turned_away, []
            for route, count in Counter(each.route for each in batch).items():
                self._metrics.record_overload(route, count)
            log_requests(batch)
