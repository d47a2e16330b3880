"""The default select over HTTP, beside pyversity behind FastAPI, each sent the same bodies."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.bodies import body, embedded_items, embeddings
from benchmarks.datasets import ambient, data_parser
from benchmarks.http_client import Connection, request
from benchmarks.server import running_server

PEER = (sys.executable, "-m", "benchmarks.http_peer")

# A port, and the requests to send to it.
Target = tuple[int, list[bytes]]


def latencies(targets: list[Target], rounds: int) -> list[list[float]]:
    """The targets take turns, so that a noisy moment falls on all alike. Round one warms up."""
    times: list[list[float]] = [[] for _ in targets]
    for round_number in range(rounds + 1):
        for (port, messages), taken in zip(targets, times, strict=True):
            with closing(Connection(port)) as connection:
                replies = [connection.succeed(message) for message in messages]
            taken += [reply.total_ms for reply in replies if round_number]
    return times


def throughput(target: Target, seconds: float = 1.5, connections: int = 4) -> float:
    port, messages = target
    end = time.perf_counter() + seconds

    def count(_: int) -> int:
        done, source = 0, cycle(messages)
        with closing(Connection(port)) as connection:
            while time.perf_counter() < end:
                connection.succeed(next(source))
                done += 1
        return done

    with ThreadPoolExecutor(connections) as pool:
        return sum(pool.map(count, range(connections))) / (time.perf_counter() - end + seconds)


def requests(data: Path) -> list[tuple[list[np.ndarray], int]]:
    """Each request's pools, and its k."""
    usual = [query.embeddings for query in ambient(data)]
    return [
        ([pool[:20] for pool in usual], 5),
        (usual, 10),
        (np.split(embeddings(data, 2000, 1536), 10), 10),
        (np.split(embeddings(data, 3000, 768), 3), 20),
    ]


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=20, help="a fifth of these in JSON numbers")
    arguments = parser.parse_args()
    print("| request | sent as | peer | its ms | our ms | × as fast | its req/s | ours |")
    print("| --- " * 8 + "|")
    one_cpu = {"OPENBLAS_NUM_THREADS": "1"}
    with running_server() as ours, running_server(command=PEER, environment=one_cpu) as theirs:
        for form, peer, share in [("base64", "fast", 1), ("numbers", "ordinary", 5)]:
            for pools, k in requests(arguments.data):
                items = [embedded_items(pool, as_base64=form == "base64") for pool in pools]
                targets = [
                    (port, [request(path, body(k=k, items=each)) for each in items])
                    for port, path in [(theirs.port, f"/{peer}"), (ours.port, "/v1/select")]
                ]
                its, our = np.median(latencies(targets, max(arguments.rounds // share, 1)), axis=1)
                rates = " | ".join(f"{throughput(target):.0f}" for target in targets)
                name = "{:,} × {:,}".format(*pools[0].shape) + f", k {k}"
                times = f"{its:.2f} | {our:.2f} | {its / our:.2f}"
                print(f"| {name} | {form} | {peer} | {times} | {rates} |", flush=True)


if __name__ == "__main__":
    main()
