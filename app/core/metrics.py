"""Prometheus metrics. Every label comes from a fixed set, never from a request."""

import os
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from prometheus_client import generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.utils import floatToGoString

from .context import RequestContext
from .shared_counters import Key, SharedCounters, read_folder

_PREFIX = "diversifier_"
_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60)
_GAPS = (0, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1)

_COUNTERS = {
    "requests": ("Requests answered.", ("route", "status")),
    "refusals": ("Requests that got an error.", ("route", "reason")),
    "solves": ("Pages returned.", ("route", "algorithm", "stopped_by")),
    "warnings": ("Warnings from solving.", ("route", "code")),
}
_HISTOGRAMS = {
    "request_duration_seconds": ("From a body's last byte to its page.", _SECONDS),
    "queue_wait_seconds": ("Time spent in the queue.", _SECONDS),
    "scorer_wait_seconds": ("Waiting for the scorer.", _SECONDS),
    "gap": ("The proven optimality gap of each page.", _GAPS),
}
_GAUGES = {
    "requests_in_flight": "Requests being read, queued or solved.",
    "queue_depth": "Requests waiting for a thread.",
    "bytes_in_flight": "Bytes of the bodies in flight.",
}


class Metrics:
    def __init__(self) -> None:
        self._workers: Sequence[SharedCounters] = ()
        # For a server that starts its own processes, such as `uvicorn --workers`.
        folder = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
        self._folder = Path(folder) if folder else None

    def share(self, workers: Sequence[SharedCounters], slot: int) -> None:
        """Count in `workers[slot]`, after any worker that had it before, and report their sum."""
        self._workers, self._own, self._folder = workers, workers[slot], None

    def record(self, request: RequestContext) -> None:
        route, add = request.route, self._own.add
        add(("requests", route, str(request.status)))
        if request.scorer_ms is not None:
            self._observe("scorer_wait_seconds", route, request.scorer_ms / 1000)
        if request.refusal:
            add(("refusals", route, request.refusal))
        elif result := request.result:
            add(("solves", route, result.algorithm, result.stopped_by))
            self._observe("request_duration_seconds", route, request.timings["total"] / 1000)
            self._observe("queue_wait_seconds", route, request.queue_ms / 1000)
            self._observe("gap", route, result.gap)
            for notice in request.notices:
                add(("warnings", route, notice.code))

    def set_load(self, requests: int, queued: int, size: int) -> None:
        for name, value in zip(_GAUGES, (requests, queued, size), strict=True):
            self._own.set((name,), value)

    def exposition(self) -> bytes:
        return generate_latest(self)

    def collect(self) -> Iterator[Metric]:
        totals: dict[str, dict[Key, float]] = defaultdict(lambda: defaultdict(float))
        for counts in self._read_all():
            for (name, *labels), value in counts.items():
                totals[name][tuple(labels)] += value
        for name, (meaning, label_names) in _COUNTERS.items():
            counter = CounterMetricFamily(_PREFIX + name, meaning, labels=label_names)
            for values, count in totals[name].items():
                counter.add_metric(values, count)
            yield counter
        for name, (meaning, bounds) in _HISTOGRAMS.items():
            yield _histogram(_PREFIX + name, meaning, bounds, totals[name])
        for name, meaning in _GAUGES.items():
            yield GaugeMetricFamily(_PREFIX + name, meaning, totals[name][()])

    @cached_property
    def _own(self) -> SharedCounters:
        """Made at first use, which is after any fork."""
        if self._folder:
            # A folder that is missing or full must not stop a solve.
            with suppress(OSError):
                return SharedCounters.in_folder(self._folder)
            self._folder = None
        return SharedCounters()

    def _read_all(self) -> list[dict[Key, float]]:
        in_folder = read_folder(self._folder) if self._folder else []
        return in_folder or [worker.read() for worker in self._workers or [self._own]]

    def _observe(self, name: str, route: str, value: float) -> None:
        self._own.add((name, route, str(bisect_left(_HISTOGRAMS[name][1], value))))
        self._own.add((name, route, "sum"), value)


def _histogram(
    name: str, meaning: str, bounds: Sequence[float], totals: Mapping[Key, float]
) -> Metric:
    histogram = HistogramMetricFamily(name, meaning, labels=["route"])
    edges = [*map(floatToGoString, bounds), "+Inf"]
    for route in sorted({route for route, _ in totals}):
        counts = accumulate(totals.get((route, str(bucket)), 0) for bucket in range(len(edges)))
        buckets = list(zip(edges, counts, strict=True))
        histogram.add_metric([route], buckets, totals.get((route, "sum"), 0))
    return histogram
