"""Times every feature through HTTP, the library and the client, beside the plain request.

A cell is the median in milliseconds and, in brackets, its ratio to the plain request's. Growth is
the worst of the three against the table before, and MiB the worker's peak memory. A feature that
used up its 50 ms budget is marked *. Linux only.
"""

import base64
import random
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import solvers
from app.schemas.parsing import validate
from app.schemas.requests import RankRequest, SelectRequest
from app.services.rank import rank_arguments
from app.services.select import select_arguments
from app.settings import Limits
from benchmarks.bodies import body
from benchmarks.datasets import data_parser
from benchmarks.feature_requests import PLAIN, PROFILE, feature_requests, search
from benchmarks.http_client import Connection, request
from benchmarks.http_memory import worker_mib
from benchmarks.server import Server, running_server
from solvers.profiles.breadth import SHIPPED

sys.path.append(str(Path(__file__).parents[1] / "clients" / "python"))
from diversifier_client import Client

WAYS = ("HTTP", "library", "client")
# By the number of items.
ROUNDS = {20: 15, 100: 15, 1000: 5, 10_000: 3}
_PROFILES = {PROFILE: SHIPPED.narrow}

Call = Callable[[], Any]
# Milliseconds, by way and feature.
Times = dict[tuple[str, str], float]


def library_call(route: str, sent: dict[str, Any]) -> Call:
    """Its arrays are made beforehand, as a caller of the library has them."""
    model, arguments = {
        "select": (SelectRequest, select_arguments),
        "rank": (RankRequest, rank_arguments),
    }[route]
    _, keywords = arguments(validate(model, sent, Limits()), Limits(), _PROFILES)
    return partial(getattr(solvers, route), **keywords)


def client_call(client: Client, route: str, sent: dict[str, Any]) -> Call:
    """It is given embeddings as arrays, and encodes them itself."""

    def with_array(item: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(packed := item.get("embedding"), str):
            return item
        return item | {"embedding": np.frombuffer(base64.b64decode(packed), np.float32)}

    return partial(getattr(client, route), **sent | {"items": [*map(with_array, sent["items"])]})


def cpu_seconds(worker: int) -> float:
    """Of this process and of the worker."""
    tasks = Path(f"/proc/{worker}/task").glob("*/schedstat")
    return time.process_time() + sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def median_ms(calls: dict[Any, Call], rounds: int, clock: Callable[[], float]) -> Times:
    """They take turns in a random order, so that noise and cold caches fall on all alike."""
    seconds: dict[Any, list[float]] = {key: [] for key in calls}
    for number in range(rounds):
        for key in random.Random(number).sample(list(calls), len(calls)):
            started = clock()
            calls[key]()
            seconds[key].append(clock() - started)
    return {key: 1000 * float(np.median(each)) for key, each in seconds.items()}


def report(
    server: Server, features: dict[str, Any], rounds: int, by_cpu: bool, before: Times
) -> Times:
    worker = server.wait_until(server.worker_pids)[-1]
    calls, peaks, marks = {}, {}, {}
    with closing(Connection(server.port)) as connection, Client(server.url, timeout=120) as client:
        for name, (route, sent) in features.items():
            calls["HTTP", name] = partial(connection.succeed, request(f"/v1/{route}", body(**sent)))
            if route != "rerank":
                calls["library", name] = library_call(route, sent)
                calls["client", name] = client_call(client, route, sent)
            # This resets the peak.
            Path(f"/proc/{worker}/clear_refs").write_text("5")
            answer = calls["HTTP", name]().body
            peaks[name] = worker_mib(server, "VmHWM")
            marks[name] = "*" * (b'"deadline"' in answer or b"time budget allowed" in answer)
        clock = partial(cpu_seconds, worker) if by_cpu else time.perf_counter
        times = {}
        for way in WAYS:
            times |= median_ms({key: calls[key] for key in calls if key[0] == way}, rounds, clock)
    print(f"| feature | {' | '.join(WAYS)} | growth | MiB |\n" + "| --- " * 6 + "|")
    for name in features:
        cells = [
            f"{ms:,.1f} ({ms / times[way, PLAIN]:.1f})" if (ms := times.get((way, name))) else ""
            for way in WAYS
        ]
        growth = [times[way, name] / before[way, name] for way in WAYS if (way, name) in before]
        cells += [f"{max(growth):.1f}" if growth else "", f"{peaks[name]:.0f}"]
        print(f"| {name}{marks[name]} | {' | '.join(cells)} |", flush=True)
    return times


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--items", type=int, nargs="+", choices=ROUNDS, default=list(ROUNDS))
    parser.add_argument("--only", help="the features whose names hold this, and the plain request")
    parser.add_argument("--seed", type=int, default=0, help="picks the query")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    arguments = parser.parse_args()
    solvers.warm_up()
    times: Times = {}
    with tempfile.TemporaryDirectory() as folder:
        _PROFILES[PROFILE].save(Path(folder, f"{PROFILE}.json"))
        with running_server(profiles=folder) as server:
            for count in arguments.items:
                features = feature_requests(
                    search(arguments.data, count + 20, arguments.seed), count
                )
                wanted = [name for name in features if (arguments.only or "") in name]
                print(f"\n{count:,} items of 384 dimensions, k 10\n")
                chosen = {name: features[name] for name in (PLAIN, *wanted)}
                times = report(server, chosen, ROUNDS[count], arguments.cpu, times)


if __name__ == "__main__":
    main()
