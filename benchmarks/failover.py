"""Failed requests behind nginx while one of two replicas is killed, then both restart in turn."""

import json
import os
import re
import signal
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import httpx
import numpy as np

from benchmarks.datasets import ambient, data_parser
from benchmarks.proxy import running_nginx
from benchmarks.server import Server, running_server


class Outcome(NamedTuple):
    # None for a page; otherwise the error's body, or the name of the exception.
    failure: str | None
    seconds: float


class Load:
    """Clients that each send `body` again as soon as it is answered, and never retry."""

    def __init__(self, url: str, body: bytes) -> None:
        self.phase = "steady"
        self.outcomes: dict[str, list[Outcome]] = defaultdict(list)
        self._url = url
        self._body = body
        self._is_over = threading.Event()

    @contextmanager
    def running(self, clients: int) -> Iterator[None]:
        with ThreadPoolExecutor(clients) as pool:
            senders = [pool.submit(self._send) for _ in range(clients)]
            try:
                yield
            finally:
                self._is_over.set()
            for sender in senders:
                sender.result()

    def _send(self) -> None:
        with httpx.Client(base_url=self._url, timeout=120, trust_env=False) as client:
            while not self._is_over.is_set():
                started = time.perf_counter()
                try:
                    answer = client.post("/v1/select", content=self._body)
                    is_page = answer.is_success and answer.json()["ids"]
                    failure = None if is_page else answer.text
                except httpx.HTTPError as error:
                    failure = type(error).__name__
                self.outcomes[self.phase].append(Outcome(failure, time.perf_counter() - started))


def drill(body: bytes, clients: int, requests: int) -> dict[str, list[Outcome]]:
    """Each phase lasts until the replica that it started, or left, has answered `requests`."""
    with ExitStack() as stack:
        replicas = [stack.enter_context(running_server(wait=False)) for _ in range(2)]
        for replica in replicas:
            replica.wait_for_log("ready")
        ports = [replica.port for replica in replicas]
        load = Load(stack.enter_context(running_nginx(ports)), body)

        def restart(which: int) -> None:
            replicas[which] = stack.enter_context(running_server(port=ports[which]))
            _let_answer(replicas[which], requests)

        with load.running(clients):
            for replica in replicas:
                _let_answer(replica, requests)
            load.phase = "one killed"
            _kill(replicas[0])
            _let_answer(replicas[1], requests)
            restart(0)
            load.phase = "rolling restart"
            for which in (1, 0):
                replicas[which].stop()
                restart(which)
        return load.outcomes


def _let_answer(replica: Server, requests: int) -> None:
    def answered() -> int:
        # Parsing the whole log at each look would slow the clients, which share this process.
        return len(re.findall(rb'"status":\s*200', replica.log_file.read_bytes()))

    goal = answered() + requests
    replica.wait_until(lambda: answered() >= goal)


def _kill(replica: Server) -> None:
    """Every process at once, as when a container is killed."""
    for pid in (replica.process.pid, *replica.worker_pids()):
        os.kill(pid, signal.SIGKILL)
    replica.process.wait()


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--clients", type=int, default=8, help="more may overload one replica")
    arguments = parser.parse_args()
    query = ambient(arguments.data)[0]
    rows = zip(query.ids, query.embeddings.tolist(), strict=True)
    body = json.dumps({"items": [{"id": id_, "embedding": row} for id_, row in rows]}).encode()
    print(f"{'':16}{'requests':>9}{'failed':>8}{'median ms':>11}{'p99 ms':>8}{'worst ms':>10}")
    for phase, outcomes in drill(body, arguments.clients, requests=400).items():
        failures = Counter(o.failure for o in outcomes if o.failure is not None)
        failed = failures.total()
        median, p99, worst = 1000 * np.percentile([o.seconds for o in outcomes], [50, 99, 100])
        print(f"{phase:16}{len(outcomes):9}{failed:8}{median:11.1f}{p99:8.1f}{worst:10.1f}")
        for failure, count in failures.items():
            print(f"  {count} × {failure}")


if __name__ == "__main__":
    main()
