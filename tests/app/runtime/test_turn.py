"""Where a request's steps run. On the event loop, all others would wait for them."""

import json
import threading

import numpy as np
import pytest

from app.runtime.job import Job
from app.runtime.scheduler import Scheduler
from tests.app.helpers import answer_of, ask, eventually, metric, send

VECTORS = np.random.default_rng(0).normal(size=(40, 200)).round(4).tolist()
CLEAN = [{"id": n, "score": -n, "embedding": vector} for n, vector in enumerate(VECTORS)]


@pytest.fixture
def readers(monkeypatch):
    """The names of the threads on which a reading came to its end."""
    names, read = [], Job.read

    def noted(*arguments, **options):
        request = read(*arguments, **options)
        names.append(threading.current_thread().name)
        return request

    monkeypatch.setattr(Job, "read", noted)
    return names


@pytest.mark.parametrize(
    "change",
    [
        lambda vector: {"values": vector},
        lambda vector: {"embedding": json.dumps(vector)},
        lambda vector: {"embedding": list(map(str, vector))},
    ],
    ids=["an ignored list", "a printed vector", "quoted numbers"],
)
def test_a_small_body_that_is_slow_to_read_goes_to_a_thread(start_worker, readers, change):
    client, heavy = start_worker(), [item | change(item["embedding"]) for item in CLEAN]
    pages = [
        answer_of(send(client, "/v1/select", items=items, k=3, time_budget_ms=5000))["ids"]
        for items in (CLEAN, heavy)
    ]
    assert pages[0] == pages[1]
    assert [name.startswith("quick") for name in readers] == [False, True]


@pytest.fixture
def steps(monkeypatch):
    """Each reading on a thread and each solve, in order, with the name of its pool."""
    taken = []

    def noting(name, step):
        def noted(*arguments, **options):
            if not options.get("light_only"):
                taken.append((name, threading.current_thread().name.partition("_")[0]))
            return step(*arguments, **options)

        return noted

    for name in ("read", "answer"):
        monkeypatch.setattr(Job, name, noting(name, getattr(Job, name)))
    return taken


def test_a_queue_of_heavy_bodies_is_not_all_parsed_at_once(start_worker, gate, hold, steps):
    """Parsed, they take many times the bytes that `max_bytes_in_flight` counts."""
    client = start_worker(max_queue_ms=600_000)
    held = [hold(client, {"items": CLEAN, "time_budget_ms": 50}) for _ in range(2)]
    gate.wait_for(2)
    heavy = {"items": [{"id": 0, "values": [0] * 5000}], "time_budget_ms": 50}
    held += [hold(client, heavy) for _ in range(14)]
    eventually(lambda: metric(client, "queue_depth") == 14)
    steps.clear()
    gate.open()
    for request in held:
        answer_of(request.result())
    parsed_and_unsolved = np.cumsum([1 if name == "read" else -1 for name, _ in steps])
    assert len(steps) == 28
    assert parsed_and_unsolved.max() <= 8


def test_a_long_solve_takes_a_thread_that_came_free_meanwhile(start_worker, steps, monkeypatch):
    long_pool, is_free = Scheduler.long_pool, iter([False, True])
    monkeypatch.setattr(
        Scheduler, "long_pool", lambda *asked: long_pool(*asked) if next(is_free) else None
    )
    ask(start_worker(), "/v1/select", items=CLEAN, time_budget_ms=500)
    assert steps[-1] == ("answer", "long")
