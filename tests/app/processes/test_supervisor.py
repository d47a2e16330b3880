import sys
from contextlib import closing

import numpy as np

from benchmarks.bodies import body, embedded_items
from benchmarks.http_client import Connection, request
from benchmarks.server import running_server

# `diversifier serve` on a given number of CPUs, logging each thread that a product starts.
WATCHED = """
import sys, threading
import app.cpus

cpus, start = int(sys.argv.pop()), threading.Thread.start
app.cpus.available_cpus = lambda: cpus

def start_aloud(thread):
    if thread.name.startswith("products"):
        sys.stderr.write('{"message": "shared"}\\n')
    start(thread)

threading.Thread.start = start_aloud
from app.cli import main
main()
"""


def watched_server(cpus):
    command = (sys.executable, "-c", WATCHED, "serve", str(cpus))
    return running_server(command=command, body_timeout_ms=60_000)


def large_answer(server):
    """The answer, and whether the server has shared a product by then."""
    vectors = np.random.default_rng(0).normal(size=(1000, 768))
    items = embedded_items(vectors + vectors[np.arange(1000) % 30] * 2, as_base64=True)
    sent = request("/v1/select", body(items=items, algorithm="greedy", time_budget_ms=20_000))
    with closing(Connection(server.port)) as connection:
        answer = connection.succeed(sent).json()
    return answer, any(line["message"] == "shared" for line in server.logs())


def test_a_second_cpu_is_used_for_a_large_pool_and_leaves_the_answer_as_it_is():
    with watched_server(1) as one, watched_server(2) as two:
        (alone, shared_on_one), (helped, shared_on_two) = large_answer(one), large_answer(two)
    assert (shared_on_one, shared_on_two) == (False, True)
    assert (helped["ids"], helped["objective"]) == (alone["ids"], alone["objective"])


def test_a_worker_that_holds_another_request_keeps_to_one_cpu():
    with watched_server(2) as server, closing(Connection(server.port)) as other:
        other.start(request("/v1/select", body(items=[]))[:-1])
        _, has_shared = large_answer(server)
    assert not has_shared
