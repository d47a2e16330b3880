"""One worker under a burst, at up to five times its capacity, and beside 60-second solves."""

import asyncio
import json
import os
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import cycle
from pathlib import Path

import numpy as np
import uvloop

from app.schemas.responses import SelectAnswer
from benchmarks.bodies import body, embedded_items, embeddings, text_items
from benchmarks.datasets import data_parser
from benchmarks.http_client import Connection, Reply, ResponseReader, request
from benchmarks.http_speed import throughput
from benchmarks.server import Server, running_server

_INSTANT = 0.001


class Caller(asyncio.Protocol):
    """One connection. It goes back to `idle` with each answer, unless callers reconnect."""

    reconnects = False

    def __init__(self, idle: list["Caller"], replies: list[Reply]) -> None:
        self._idle, self._replies = idle, replies

    def connection_made(self, transport: asyncio.Transport) -> None:
        self.transport = transport
        self._idle.append(self)

    def send(self, message: bytes) -> None:
        self._reader, self._started = ResponseReader(), time.perf_counter()
        self.transport.write(message)

    def data_received(self, part: bytes) -> None:
        reader = self._reader
        reader.parser.feed_data(part)
        if reader.is_complete:
            ms = (time.perf_counter() - self._started) * 1000
            self._replies.append(Reply(reader.parser.get_status_code(), reader.body, ms, ms))
            if self.reconnects:
                self.transport.close()
            else:
                self._idle.append(self)


async def offer(port: int, messages: list[bytes], rate: float, seconds: float) -> list[Reply]:
    """Random arrivals at `rate` a second, however slow the answers. Status 0 is no answer."""
    loop, idle, replies = asyncio.get_running_loop(), [], []
    arrivals = np.sort(np.random.default_rng(0).uniform(0, seconds, int(rate * seconds)))
    for _ in range(min(len(arrivals), 50)):
        await loop.create_connection(lambda: Caller(idle, replies), "127.0.0.1", port)
    started = time.perf_counter()
    for arrival, message in zip(arrivals.tolist(), cycle(messages)):
        # The loop's timers count whole milliseconds, and a shorter sleep would spin.
        if (early := started + arrival - time.perf_counter()) > 0:
            await asyncio.sleep(max(early, 0.001))
        if not idle:
            await loop.create_connection(lambda: Caller(idle, replies), "127.0.0.1", port)
        idle.pop().send(message)
    if (lag := time.perf_counter() - started - seconds) > 0.02 * max(seconds, 1):
        print(f"(The load generator fell {lag:.1f} s behind in the next row.)")
    while len(replies) < len(arrivals) and time.perf_counter() < started + 2 * seconds + 5:
        await asyncio.sleep(0.01)
    for caller in idle:
        caller.transport.close()
    return replies + [Reply(0, b"", np.inf, np.inf)] * (len(arrivals) - len(replies))


def report(label: str, port: int, messages: list[bytes], rate: float, seconds: float) -> float:
    """Prints a row, and returns the pages served a second."""

    async def with_probes() -> tuple[list[Reply], list[Reply]]:
        probes = offer(port, [request("/healthz")], 20, max(seconds, 0.1))
        return await asyncio.gather(offer(port, messages, rate, seconds), probes)

    started = time.perf_counter()
    replies, probes = uvloop.run(with_probes())
    # The queue goes on draining after the last request was sent.
    elapsed = time.perf_counter() - started
    served = [reply for reply in replies if reply.status == 200]
    pages = [SelectAnswer.model_validate_json(reply.body) for reply in served]
    if any(len(set(page.ids)) != 10 for page in pages) or {p.status for p in probes} != {200}:
        raise RuntimeError("an answer is not a page of ten, or /healthz failed")
    median, p99 = np.percentile([reply.total_ms for reply in served], [50, 99])
    health = np.percentile([reply.total_ms for reply in probes], 99)
    statuses = json.dumps(dict(sorted(Counter(reply.status for reply in replies).items())))
    gap = np.median([page.objective.gap for page in pages])
    rates = "|" if seconds == _INSTANT else f"{rate:.0f} | {len(served) / elapsed:.0f}"
    print(
        f"| {label} | {rates} | {statuses} | {median:.0f} | {p99:.0f} | {gap:.2%} | {health:.0f} |",
        flush=True,
    )
    return len(served) / elapsed


def workloads(data: Path) -> dict[str, list[bytes]]:
    pools, texts = np.split(embeddings(data, 2000), 20), text_items(data, 2000)
    packed = [embedded_items(pool, as_base64=True) for pool in pools]
    bodies = {
        "text": [body(items=texts[start : start + 100]) for start in range(0, 2000, 100)],
        "base64": [body(items=items) for items in packed],
        "numbers": [body(items=embedded_items(pool)) for pool in pools],
        "hard": [body(items=items, weights={"dispersion": 1}, epsilon=0) for items in packed],
    }
    return {name: [request("/v1/select", b) for b in each] for name, each in bodies.items()}


@contextmanager
def worker_on_its_own_cpu() -> Iterator[Server]:
    """Otherwise sending five times as many bodies takes CPU time from the worker. Linux only."""
    workers, *ours = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, [workers])
    with running_server() as server:
        os.sched_setaffinity(0, ours)
        yield server


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("workload", choices=["text", "base64", "numbers", "hard"])
    parser.add_argument("--seconds", type=float, default=30, help="of the heaviest load")
    parser.add_argument("--pin", action="store_true", help="give the worker one CPU to itself")
    parser.add_argument("--reconnect", action="store_true", help="for each request")
    arguments = parser.parse_args()
    Caller.reconnects = arguments.reconnect
    messages, brief = workloads(arguments.data)[arguments.workload], arguments.seconds / 10
    items = embedded_items(embeddings(arguments.data, 400), as_base64=True)
    endless = {"k": 50, "weights": {"dispersion": 1}, "algorithm": "exact", "epsilon": 0}
    long_solve = request("/v1/select", body(items=items, time_budget_ms=60_000, **endless))
    start = worker_on_its_own_cpu if arguments.pin else running_server

    with start() as server, ExitStack() as stack:
        port = server.port
        # A shared machine's speed drifts, so capacity is taken on both sides of the heaviest load.
        before = throughput((port, messages), arguments.seconds / 3)
        print("| load | sent/s | served/s | statuses | median ms | p99 ms | gap | /healthz p99 |")
        print("| --- " * 8 + "|")
        report("50 at once", port, messages, 50 / _INSTANT, _INSTANT)
        goodput = report("5×", port, messages, 5 * before, arguments.seconds)
        after = throughput((port, messages), arguments.seconds / 3)
        capacity = (before + after) / 2
        for load in (2, 1, 0.5):
            report(f"{load}×", port, messages, load * capacity, brief)
        for _ in range(4):
            stack.enter_context(closing(Connection(port))).start(long_solve)
        report("0.25×, beside four 60 s solves", port, messages, capacity / 4, brief)
    print(f"\nCapacity was {before:.0f} requests/s just before 5×, and {after:.0f} just after.")
    print(f"Goodput at 5× is {goodput / capacity:.0%} of capacity.")


if __name__ == "__main__":
    main()
