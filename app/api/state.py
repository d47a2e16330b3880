"""What one worker's requests share. It is kept in `app.state.service`."""

import asyncio
from enum import Enum

from ..core.executors import Executors
from ..core.metrics import Metrics
from ..core.profiles import load_profiles
from ..core.queue import RequestQueue
from ..errors import unavailable
from ..services.scorer import Scorer
from ..services.warm_up import warm_up
from ..settings import Settings


class Phase(Enum):
    NEW = "new"
    COMPILING = "The solvers are still compiling; retry in a few seconds."
    READY = "ready"
    DRAINING = "The service is shutting down; use another replica."


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.profiles = load_profiles(settings.profiles)
        self.phase = Phase.NEW
        self.queue = RequestQueue(settings)
        self.executors = Executors(settings.max_long_solves)
        self.metrics = Metrics()
        self.scorer = Scorer(settings) if settings.scorer_url else None

    async def start(self) -> None:
        """A mounted application is given no lifespan, so there the first request waits for this."""
        if self.phase is Phase.NEW:
            await asyncio.to_thread(warm_up)
            self.phase = Phase.READY

    async def stop(self) -> None:
        if self.scorer:
            await self.scorer.close()

    async def require_ready(self) -> None:
        await self.start()
        if self.phase is not Phase.READY:
            raise unavailable("not_ready", self.phase.value)

    def report_load(self) -> None:
        self.metrics.set_load(len(self.queue.requests), self.queue.depth, self.queue.bytes)
