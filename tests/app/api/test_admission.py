"""A full worker refuses at once, and what it has taken on is not starved."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.api.state import Phase
from app.core import queue
from solvers.core.budget import Budget
from tests.app.helpers import (
    answer_of,
    ask,
    connect,
    eventually,
    head,
    make_items,
    metric,
    problem_of,
    raw_request,
    read_response,
    send,
    warnings_of,
)

QUICK = {"items": make_items(), "k": 3, "time_budget_ms": 50}
LONG = QUICK | {"time_budget_ms": 60_000}


def assert_refused(client, response, reason):
    problem_of(response, 503)
    assert response.headers["retry-after"] == "1"
    eventually(lambda: metric(client, "refusals_total", reason=reason) == 1)


def test_a_full_queue_refuses_and_then_recovers(start_worker, gate, hold):
    client = start_worker(max_queue=2)
    held = [hold(client, LONG), hold(client, LONG)]
    gate.wait_for(2)
    assert_refused(client, send(client, "/v1/select", **QUICK), "queue_full")
    assert client.get("/healthz").status_code == 200
    gate.open()
    assert answer_of(held[0].result())["ids"] == answer_of(held[1].result())["ids"]
    ask(client, "/v1/select", **QUICK)


def test_fifty_callers_at_once_all_get_pages(client):
    request = QUICK | {"items": make_items(100, 64)}
    with ThreadPoolExecutor(50) as pool:
        responses = pool.map(lambda _: send(client, "/v1/select", **request), range(50))
    assert [len(answer_of(response)["ids"]) for response in responses] == [3] * 50


def test_a_queue_is_judged_by_its_longest_wait(start_worker, gate, hold, monkeypatch):
    client, now = start_worker(max_queue_ms=600_000), queue.now
    held = [hold(client, QUICK) for _ in range(50)]
    eventually(lambda: metric(client, "queue_depth") == 48)
    monkeypatch.setattr(queue, "now", lambda: now() + 601)
    assert_refused(client, send(client, "/v1/select", **QUICK), "overloaded")
    assert client.get("/healthz").status_code == 200
    gate.open()
    assert all(answer_of(request.result())["ids"] for request in held)
    ask(client, "/v1/select", **QUICK)


def test_a_large_solve_does_not_queue_ahead_of_ordinary_ones(start_worker, gate, hold):
    client = start_worker()
    for _ in range(3):
        hold(client, QUICK | {"items": make_items(600)})
    gate.wait_for(3)
    assert len(ask(client, "/v1/select", **QUICK)["ids"]) == 3


def test_bytes_in_flight_are_bounded(start_worker, gate, hold):
    size = len(json.dumps(LONG))
    client = start_worker(max_body_bytes=size + 100, max_bytes_in_flight=size + 100)
    held = hold(client, LONG)
    gate.wait_for(1)
    assert_refused(client, send(client, "/v1/select", **QUICK), "memory_full")
    ask(client, "/v1/select", items=[])
    gate.open()
    answer_of(held.result())
    eventually(lambda: metric(client, "bytes_in_flight") == 0)


def test_a_declared_length_holds_no_room(start_worker):
    client = start_worker(max_body_bytes=10_000, max_bytes_in_flight=10_000)
    with connect(client.base_url) as idle:
        idle.sendall(head("Content-Length: 10000"))
        eventually(lambda: metric(client, "requests_in_flight") == 1)
        ask(client, "/v1/select", **QUICK)


def test_long_solves_starve_nobody(start_worker, gate, hold):
    client = start_worker(max_long_solves=3)
    for _ in range(3):
        hold(client, LONG)
    gate.wait_for(3)
    assert len(ask(client, "/v1/select", **QUICK)["ids"]) == 3
    assert client.get("/healthz").status_code == 200
    one_too_many = ask(client, "/v1/select", **hard_request())
    assert one_too_many["solver"]["stopped_by"] == "deadline"
    assert "budget_cut" in warnings_of(one_too_many)


def hard_request():
    """More sets than any search can rule out in a minute."""
    fields = {"k": 40, "weights": {"dispersion": 1}, "algorithm": "exact", "epsilon": 0}
    return LONG | fields | {"items": make_items(300, 40)}


@pytest.mark.parametrize("pipelined", [b"", raw_request(QUICK)], ids=["alone", "pipelined"])
def test_work_stops_when_its_client_leaves(start_worker, gate, pipelined):
    client = start_worker()
    with connect(client.base_url) as connection:
        connection.sendall(raw_request(LONG | {"seed": gate.HELD}) + pipelined)
        gate.wait_for(1)
        budget = Budget.until(gate.deadlines[0], epsilon=0, seed=0)
        assert not budget.expired()
    eventually(budget.expired, seconds=30)  # well before it would run out by itself
    gate.open()
    eventually(lambda: metric(client, "refusals_total", reason="client_gone") == 1)


def test_a_compiling_worker_is_alive_but_takes_no_work(start_worker):
    client = start_worker(Phase.COMPILING)
    assert client.get("/healthz").status_code == 200
    problem_of(client.get("/readyz"), 503)
    assert_refused(client, send(client, "/v1/select", **QUICK), "not_ready")


def test_a_draining_worker_is_not_ready_but_still_answers(start_worker):
    client = start_worker(Phase.DRAINING)
    problem_of(client.get("/readyz"), 503)
    ask(client, "/v1/select", **QUICK)


@pytest.fixture
def start_overloaded(start_worker, gate, hold):
    def start(**settings):
        client = start_worker(max_queue=1, **settings)
        client.headers["authorization"] = f"Bearer {settings.get('api_key')}"
        hold(client, QUICK)
        gate.wait_for(1)
        return client

    return start


def test_a_long_body_is_refused_unread_and_its_connection_kept(start_overloaded):
    with connect(start_overloaded().base_url) as connection:
        for _ in range(2):
            connection.sendall(head("Content-Length: 100000"))
            assert read_response(connection)[0] == 503
            connection.sendall(b" " * 100_000)


def test_a_fault_of_the_callers_comes_before_overload(start_overloaded):
    client = start_overloaded(api_key="a-long-enough-test-key", max_body_bytes=20_000)
    body = b" " * 10_000
    problem = problem_of(client.post("/v2/rerank", content=body), 503)
    assert problem["message"] == problem["detail"]
    problem_of(client.post("/v1/select", content=body, headers={"authorization": "Bearer x"}), 401)
    problem_of(client.post("/v1/select", content=body * 3), 413)
    problem_of(client.post("/v1/nowhere", content=body), 404)
