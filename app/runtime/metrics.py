"""Prometheus metrics. Every label comes from a fixed set, never from a request."""

import os
from collections.abc import Callable
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

from ..errors import OVERLOADED
from .exchange import Exchange

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60)
_GAPS = (0, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()

        # Finding a series by its labels costs more than updating it, so that is cached.
        def counter(name: str, meaning: str, *labels: str) -> Callable[..., Counter]:
            return cache(Counter(name, meaning, labels, "diversifier", registry=registry).labels)

        def histogram(
            name: str, meaning: str, buckets: tuple[float, ...]
        ) -> Callable[[str], Histogram]:
            family = Histogram(
                name, meaning, ["route"], "diversifier", registry=registry, buckets=buckets
            )
            return cache(family.labels)

        def gauge(name: str, meaning: str) -> Gauge:
            return Gauge(
                name, meaning, (), "diversifier", registry=registry, multiprocess_mode="livesum"
            )

        self._requests = counter("requests", "Requests answered.", "route", "status")
        self._refusals = counter("refusals", "Requests that got an error.", "route", "reason")
        self._solves = counter("solves", "Pages returned.", "route", "algorithm", "stopped_by")
        self._warnings = counter("warnings", "Warnings from solving.", "route", "code")
        self._duration = histogram(
            "request_duration_seconds", "From a body's last byte to its page.", _SECONDS
        )
        self._queue_wait = histogram("queue_wait_seconds", "Time spent in the queue.", _SECONDS)
        self._scorer_wait = histogram("scorer_wait_seconds", "Waiting for the scorer.", _SECONDS)
        self._gap = histogram("gap", "The proven optimality gap of each page.", _GAPS)
        self._in_flight = gauge("requests_in_flight", "Requests being read, queued or solved.")
        self._queued = gauge("queue_depth", "Requests waiting for a thread.")
        self._bytes = gauge("bytes_in_flight", "Bytes of the bodies in flight.")

    def record(self, exchange: Exchange) -> None:
        route, job = exchange.route, exchange.job
        self._requests(route, exchange.status).inc()
        if job and job.timing.scorer is not None:
            self._scorer_wait(route).observe(job.timing.scorer / 1000)
        if exchange.refusal:
            self._refusals(route, exchange.refusal).inc()
        elif job and (result := job.result):
            self._solves(route, result.algorithm, result.stopped_by).inc()
            self._duration(route).observe(job.total_ms / 1000)
            self._queue_wait(route).observe(job.timing.queue / 1000)
            self._gap(route).observe(result.gap)
            for notice in (*result.notices, *job.notices):
                self._warnings(route, notice.code).inc()

    def record_overload(self, route: str, refusals: int) -> None:
        self._requests(route, 503).inc(refusals)
        self._refusals(route, OVERLOADED).inc(refusals)

    def set_load(self, requests: int, queued: int, size: int) -> None:
        self._in_flight.set(requests)
        self._queued.set(queued)
        self._bytes.set(size)

    def exposition(self) -> bytes:
        """Under `diversifier serve`, the sum over all workers, dead ones' counts included."""
        if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            return generate_latest(self._registry)
        registry = CollectorRegistry()
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        return generate_latest(registry)
