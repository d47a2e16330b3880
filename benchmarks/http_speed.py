"""The default select over HTTP, beside pyversity's MMR behind FastAPI and beside the floor."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import cycle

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


def compare(title: str, pools: list[np.ndarray], k: int, rounds: int, ours: int, peer: int) -> None:
    def target(port: int, path: str, as_base64: bool = False) -> Target:
        items = (embedded_items(pool, as_base64=as_base64) for pool in pools)
        return port, [request(path, body(k=k, items=each)) for each in items]

    targets = {
        "peer, numbers": target(peer, "/mmr"),
        "ours, numbers": target(ours, "/v1/select"),
        "floor, numbers": target(peer, "/floor"),
        "ours, base64": target(ours, "/v1/select", True),
        "floor, base64": target(peer, "/floor", True),
    }
    times = latencies(list(targets.values()), rounds)
    rates = [throughput(each) for each in targets.values()]
    print(f"\n{title}\n\n| server | median ms | p99 ms | × faster | requests/s | × more |")
    print("| --- " * 6 + "|")
    for name, taken, rate in zip(targets, times, rates, strict=True):
        median, p99 = np.percentile(taken, [50, 99])
        faster, more = np.median(times[0]) / median, rate / rates[0]
        print(f"| {name} | {median:.2f} | {p99:.2f} | {faster:.1f} | {rate:.0f} | {more:.1f} |")


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    with running_server() as ours, running_server(command=PEER) as peer:
        ports = ours.port, peer.port
        compare("100 × 384, k 10", [query.embeddings for query in ambient(data)], 10, 10, *ports)
        compare("1,000 × 768, k 20", np.split(embeddings(data, 3000, 768), 3), 20, 5, *ports)


if __name__ == "__main__":
    main()
