"""A busy worker refuses at once, and what it takes on is not starved."""

import json
import logging
import os
import sys
import threading
import time
from contextlib import ExitStack

import pytest

import solvers
from app.processes.protocol import Protocol
from app.runtime.job import Job
from app.runtime.logs import JsonFormatter
from app.runtime.service import Phase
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


def test_a_queue_longer_than_the_budget_refuses_only_the_impatient(start_worker, gate, hold):
    client = start_worker(max_queue_ms=1)
    held = [hold(client, QUICK) for _ in range(2)]
    gate.wait_for(2)
    held += [hold(client, QUICK) for _ in range(8)]
    eventually(lambda: metric(client, "queue_depth") == 8)
    time.sleep(0.06)
    assert_refused(client, send(client, "/v1/select", **QUICK), "overloaded")
    held.append(hold(client, LONG | {"time_budget_ms": 59_000}))
    gate.wait_for(3)
    gate.open()
    *late, patient = (warnings_of(answer_of(request.result())) for request in held)
    assert all("over_budget" in warnings for warnings in late)
    assert patient == {}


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


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, threads share one priority")
def test_only_very_long_solves_yield_their_cpu(start_worker, monkeypatch):
    usual, seen, select = os.nice(0), [], solvers.select

    def noting_niceness(**arguments):
        seen.append(os.nice(0))
        return select(**arguments)

    monkeypatch.setattr(solvers, "select", noting_niceness)
    client = start_worker()
    for budget in (60_000, 1000, 50):
        ask(client, "/v1/select", **QUICK | {"time_budget_ms": budget})
    assert seen == [min(usual + 10, 19), usual, usual]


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
        client = start_worker(max_queue_ms=1, **settings)
        client.headers["authorization"] = f"Bearer {settings.get('api_key')}"
        for _ in range(2):
            hold(client, QUICK)
        gate.wait_for(2)
        for _ in range(8):
            hold(client, QUICK)
        eventually(lambda: metric(client, "queue_depth") == 8)
        time.sleep(0.04)
        return client

    return start


def test_a_long_body_is_refused_unread_and_its_connection_kept(start_overloaded):
    with connect(start_overloaded().base_url) as connection:
        for _ in range(2):
            connection.sendall(head("Content-Length: 100000"))
            assert read_response(connection)[0] == 503
            connection.sendall(b" " * 100_000)


def test_one_refusal_leaves_nothing_in_the_next(start_overloaded):
    client = start_overloaded()

    def refusal(path, **headers):
        return client.post(path, content=b" " * 10_000, headers=headers)

    first, closing = refusal("/v1/select"), refusal("/v1/select", expect="100-continue")
    rerank, last = refusal("/v2/rerank"), refusal("/v1/select")
    assert closing.headers["connection"] == "close"
    assert "connection" not in last.headers
    assert "message" in problem_of(rerank, 503)
    assert "message" not in problem_of(last, 503)
    assert len(last.headers.get_list("x-request-id")) == 1
    assert last.headers["x-request-id"] != first.headers["x-request-id"]


def test_a_fault_of_the_callers_comes_before_overload(start_overloaded):
    client = start_overloaded(api_key="a-long-enough-test-key", max_body_bytes=20_000)
    body = b" " * 10_000
    problem = problem_of(client.post("/v2/rerank", content=body), 503)
    assert problem["message"] == problem["detail"]
    problem_of(client.post("/v1/select", content=body, headers={"authorization": "Bearer x"}), 401)
    problem_of(client.post("/v1/select", content=body * 3), 413)
    problem_of(client.post("/v1/nowhere", content=body), 404)


def refuse_a_burst(client):
    ids = [f"burst-{number}" for number in range(25)]
    with connect(client.base_url) as connection:
        for id_ in ids:
            connection.sendall(head("Content-Length: 5000", f"X-Request-ID: {id_}") + b" " * 5000)
            assert read_response(connection)[0] == 503
    eventually(lambda: metric(client, "refusals_total", reason="overloaded") == 25)
    assert metric(client, "requests_total", status="503") == 25
    return ids


def test_a_hosts_handler_gets_a_record_for_each_refusal(start_overloaded, caplog):
    caplog.set_level("INFO", "diversifier")
    ids = refuse_a_burst(start_overloaded())
    logged = [record.fields for record in caplog.records if record.name == "diversifier"]
    assert [fields["request_id"] for fields in logged if fields["status"] == 503] == ids


def test_every_refusal_of_a_burst_has_its_own_line(start_overloaded, caplog, monkeypatch):
    caplog.set_level("INFO", "diversifier")
    for handler in logging.root.handlers:
        monkeypatch.setattr(handler, "formatter", JsonFormatter())
    ids = refuse_a_burst(start_overloaded())
    writes = [JsonFormatter().format(record) for record in caplog.records]
    lines = [json.loads(line) for write in writes for line in write.splitlines()]
    refused = [line for line in lines if line.get("reason") == "overloaded"]
    assert [line["request_id"] for line in refused] == ids
    assert len({line["time"] for line in refused}) == 25
    assert len(writes) < len(lines)
    assert max(map(len, writes)) < 4096


def test_a_busy_loop_takes_in_all_the_connections_that_wait(start_worker, monkeypatch):
    """Else they pile up in the kernel, where no refusal and no probe's answer reaches them."""
    made, read = [], Job.read
    made_by_each_read, may_read = [], threading.Event()

    def held_read(*arguments, **options):
        made_by_each_read.append(len(made))
        may_read.wait(60)
        return read(*arguments, **options)

    def counted(self, transport, connection_made=Protocol.connection_made):
        made.append(transport)
        connection_made(self, transport)

    monkeypatch.setattr(Job, "read", held_read)
    monkeypatch.setattr(Protocol, "connection_made", counted)
    url = start_worker().base_url
    with ExitStack() as stack:
        for _ in range(13):
            stack.enter_context(connect(url)).sendall(raw_request(QUICK))
            eventually(lambda: made_by_each_read)
        may_read.set()
        eventually(lambda: len(made_by_each_read) > 1)
    assert made_by_each_read[:2] == [1, 13]
