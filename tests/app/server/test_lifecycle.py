"""The real processes: start-up, a killed worker and shutdown."""

import json
import os
import shutil
import signal

import httpx

from benchmarks.server import running_server
from tests.app.helpers import (
    AMPLE,
    ask,
    connect,
    eventually,
    head,
    make_items,
    metric,
    read_response,
)


def fresh_connections(server):
    limits = httpx.Limits(max_keepalive_connections=0)
    return httpx.Client(base_url=server.url, timeout=120, trust_env=False, limits=limits)


def status_of(client, path):
    try:
        return client.get(path).status_code
    except httpx.TransportError:
        return None


def test_killed_workers_are_replaced_and_their_counts_kept_with_no_folder(tmp_path):
    temporary = {"TMPDIR": str(tmp_path)}
    with (
        running_server(workers=2, environment=temporary) as server,
        fresh_connections(server) as client,
    ):
        server.wait_until(lambda: len(server.worker_pids()) == 2)
        shutil.rmtree(tmp_path)
        for _ in range(10):
            ask(client, "/v1/select", items=make_items())
        eventually(lambda: metric(client, "solves_total") == 10)
        for pid in server.worker_pids():
            os.kill(pid, signal.SIGKILL)
            server.wait_for_log("worker died", worker=pid)
        for _ in range(10):
            ask(client, "/v1/rank", items=make_items())
        eventually(lambda: metric(client, "solves_total") == 20)
        server.wait_until(lambda: len(server.worker_pids()) == 4)

        # Workers do not outlive their supervisor either.
        server.process.kill()
        eventually(lambda: status_of(client, "/healthz") is None)


def test_a_server_is_alive_before_it_is_ready_and_drains_before_it_stops():
    body = json.dumps(AMPLE | {"items": make_items(), "k": 3}).encode()
    settings = {"drain_seconds": 1, "body_timeout_ms": 120_000}
    with running_server(wait=False, **settings) as server, fresh_connections(server) as client:
        assert client.get("/healthz").status_code == 200
        eventually(lambda: client.get("/readyz").status_code == 200, seconds=600)
        with connect(server.url) as in_flight:
            in_flight.sendall(head(f"Content-Length: {len(body)}") + body[:10])
            eventually(lambda: metric(client, "requests_in_flight") == 1)
            server.process.terminate()
            eventually(lambda: status_of(client, "/readyz") != 200)
            eventually(lambda: status_of(client, "/healthz") is None)
            in_flight.sendall(body[10:])
            status, answer = read_response(in_flight)
        assert (status, len(json.loads(answer)["ids"])) == (200, 3)
        assert server.process.wait() == 0
