"""A worker's memory (Linux only): its peak on large or awkward requests, or its drift."""

import gzip
import os
import signal
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path

import numpy as np

from app.examples import read_example
from benchmarks.bodies import (
    body,
    embedded_items,
    embeddings,
    film_request,
    text_items,
    topic_items,
)
from benchmarks.datasets import data_parser
from benchmarks.http_client import Connection, request
from benchmarks.routes import ROUTES
from benchmarks.server import Server, running_server

_CALLERS = 4


def worker_mib(server: Server, measure: str) -> float:
    """`VmRSS` is the resident size now, and `VmHWM` its peak. Both count shared pages in full."""
    pid = server.wait_until(server.worker_pids)[-1]
    status = dict(
        line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines()
    )
    return int(status[measure].split()[0]) / 1024


def peaks(data: Path) -> None:
    def packed(count: int) -> list[dict[str, object]]:
        return embedded_items(embeddings(data, count), as_base64=True)

    cases = {
        "1,000 × 384 base64, k 10": ("select", body(items=packed(1000))),
        "10,000 × 384 base64, k 10": ("select", body(items=packed(10_000))),
        "10,000 × 384 base64, k 100": ("select", body(items=packed(10_000), k=100)),
        "the same, 2 s": ("select", body(items=packed(10_000), k=100, time_budget_ms=2000)),
        "1,000 texts, k 10": ("select", body(items=text_items(data, 1000))),
        "10,000 texts, k 10": ("select", body(items=text_items(data, 10_000))),
        "rank 10,000 items, 1,000 topics": ("rank", body(items=topic_items(10_000, 1000))),
    }
    print("| request | status | median ms | idle MiB | peak MiB |\n" + "| --- " * 5 + "|")
    for name, (route, sent) in cases.items():
        with running_server() as server, closing(Connection(server.port)) as connection:
            connection.succeed(request("/v1/select", body(**read_example("select"))))
            idle = worker_mib(server, "VmRSS")
            replies = [connection.send(request(f"/v1/{route}", sent)) for _ in range(3)]
            peak, median = worker_mib(server, "VmHWM"), np.median([r.total_ms for r in replies])
        print(f"| {name} | {replies[0].status} | {median:.0f} | {idle:.0f} | {peak:.0f} |")


def items_of(*members: bytes, count: int = 10_000) -> bytes:
    fields = b",".join(members)
    return b'{"items":[%b]}' % b",".join(b'{"id":%d,%b}' % (n, fields) for n in range(count))


def listed(entry: bytes, count: int) -> bytes:
    return b"[%b%b]" % ((entry + b",") * (count - 1), entry)


def awkward_bodies() -> dict[str, Callable[[], bytes]]:
    """Bodies of up to 128 MiB that take many times that to parse. Some are taken, some refused."""
    keys = b",".join(b'"k%d":0' % n for n in range(190))
    return {
        "15M short numbers": lambda: items_of(b'"embedding":' + listed(b"0.1234", 1536)),
        "30M short numbers": lambda: items_of(b'"embedding":' + listed(b"0.1", 3072)),
        "one vector of 15M numbers": lambda: items_of(
            b'"embedding":' + listed(b"0.1234", 15_900_000), count=1
        ),
        "15M numbers, and a long text with an emoji": lambda: items_of(
            b'"embedding":' + listed(b"0.1", 1536), f'"note":"{"a" * 7000}😀"'.encode()
        ),
        "printed vectors of 6,000 numbers": lambda: items_of(
            b'"embedding":"%b"' % listed(b"1", 6000)
        ),
        "base64 of 2,400 numbers": lambda: items_of(
            b'"embedding":"%b"' % (b"zczMPc3MTL6amZk+" * 800)
        ),
        "40M empty lists": lambda: items_of(b'"other":' + listed(b"[]", 4000)),
        "2M small objects": lambda: items_of(b'"other":' + listed(b'{"a":"bc"}', 95)),
        "2M keys": lambda: items_of(keys),
        "texts of 3,100 commas": lambda: items_of(b'"text":"%b"' % (b"a," * 1550)),
        "20M halves of surrogate pairs": lambda: items_of(b'"text":"%b"' % (rb"\ud83d" * 2000)),
    }


def awkward() -> None:
    messages = {
        name: lambda m=make: request("/v1/select", m()) for name, make in awkward_bodies().items()
    }
    bomb = gzip.compress(b" " * 2**24) * 64
    messages["1 GiB of gzipped spaces"] = lambda: request("/v1/select", bomb, encoding="gzip")
    print("| body | status | s | longest wait of /healthz, s | peak MiB |\n" + "| --- " * 5 + "|")
    with running_server() as server, ThreadPoolExecutor(1) as pool:
        for name, make in messages.items():
            with (
                closing(Connection(server.port)) as caller,
                closing(Connection(server.port)) as probe,
            ):
                sent, waits = pool.submit(caller.send, make()), [0.0]
                while not wait([sent], 0.05).done:
                    waits.append(probe.succeed(request("/healthz")).total_ms)
            reply, peak = sent.result(), worker_mib(server, "VmHWM")
            times = f"{reply.after_body_ms / 1000:.1f} | {max(waits) / 1000:.1f}"
            print(f"| {name} | {reply.status} | {times} | {peak:.0f} |", flush=True)
            # The next body gets a new worker, with a peak of its own.
            started = len(server.worker_pids())
            os.kill(server.worker_pids()[-1], signal.SIGKILL)
            server.wait_until(lambda started=started: len(server.worker_pids()) > started)


def mixed_requests(data: Path) -> list[bytes]:
    """Every example, real pools in each form, errors of each kind, and the other routes."""
    vectors, hurry = embeddings(data, 100), {"time_budget_ms": 3}
    pools = [embedded_items(vectors[:30]), embedded_items(vectors, as_base64=True)]
    selects = [body(items=items) for items in (*pools, text_items(data, 50))]
    selects += [selects[1][:-9], body(items=pools[1], top_k=3)]
    selects += [body(items=pools[1], algorithm="?"), body(items=pools[1] * 2)]
    return [
        *(
            request(r.path, body(**read_example(name) | hurry))
            for r in ROUTES
            for name in r.examples
        ),
        *(request("/v1/select", sent) for sent in selects),
        request("/v1/select", gzip.compress(selects[2]), encoding="gzip"),
        request("/v1/rank", body(**film_request(data), **hurry)),
        *map(request, ("/healthz", "/v1/info", "/absent")),
    ]


def drift(data: Path, total: int) -> None:
    messages, statuses = mixed_requests(data), Counter()

    def call(seed: int) -> list[int]:
        draws = np.random.default_rng(seed).integers(len(messages), size=total // 10 // _CALLERS)
        with closing(Connection(port)) as connection:
            return [connection.send(messages[draw]).status for draw in draws]

    print("| requests | resident MiB |\n| --- | --- |")
    with running_server() as server, ThreadPoolExecutor(_CALLERS) as pool:
        port = server.port
        for step in range(10):
            for answered in pool.map(call, range(step * _CALLERS, (step + 1) * _CALLERS)):
                statuses.update(answered)
            print(f"| {statuses.total():,} | {worker_mib(server, 'VmRSS'):.1f} |", flush=True)
    print(f"\nStatuses: {dict(statuses)}")


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--mixed", type=int, metavar="COUNT", help="send this many mixed requests")
    parser.add_argument("--awkward", action="store_true", help="send bodies that are dear to parse")
    arguments = parser.parse_args()
    if arguments.mixed:
        drift(arguments.data, arguments.mixed)
    elif arguments.awkward:
        awkward()
    else:
        peaks(arguments.data)


if __name__ == "__main__":
    main()
