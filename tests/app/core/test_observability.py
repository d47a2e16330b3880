"""Metrics, logs and headers say what happened, and never repeat a caller's text."""

import json
import logging
import re
import shutil

import solvers
from app.core.logs import JsonFormatter
from solvers.core.solution import Solution
from tests.app.helpers import ask, eventually, make_items, metric, problem_of, send, warnings_of

SECRET = "private-words"


def test_metrics_count_what_happened(start_worker):
    client = start_worker()
    answer = ask(client, "/v1/select", items=[{"id": 1, "url": "x"}], algorithm="greedy")
    send(client, "/v1/rank", items=[], k=-1)
    stopped_by = answer["solver"]["stopped_by"]
    assert metric(client, "requests_total", route="/v1/select", status="200") == 1
    assert metric(client, "refusals_total", route="/v1/rank", reason="invalid") == 1
    assert metric(client, "solves_total", algorithm="greedy", stopped_by=stopped_by) == 1
    assert metric(client, "warnings_total", code="ignored_keys") == 1
    for histogram in ("request_duration_seconds", "queue_wait_seconds", "gap"):
        assert metric(client, f"{histogram}_count") == 1


def test_a_histogram_counts_each_value_in_every_bucket_that_holds_it(start_worker):
    client = start_worker()
    gap = ask(client, "/v1/select", items=make_items(60), epsilon=1)["objective"]["gap"]
    assert gap > 0
    ask(client, "/v1/select", items=[])
    eventually(lambda: metric(client, "gap_count") == 2)
    assert [metric(client, "gap_bucket", le=edge) for edge in ("0.0", "1.0", "+Inf")] == [1, 2, 2]
    assert metric(client, "gap_sum") == gap


def test_processes_of_another_server_share_a_folder_and_outlive_it(
    start_worker, tmp_path, monkeypatch
):
    monkeypatch.setenv("PROMETHEUS_MULTIPROC_DIR", str(tmp_path))
    first, second = start_worker(), start_worker()
    for client in (first, second):
        ask(client, "/v1/select", items=[])
    eventually(lambda: metric(first, "solves_total") == 2)
    shutil.rmtree(tmp_path)
    for client, count in [(first, 2), (start_worker(), 1)]:
        ask(client, "/v1/select", items=[])
        eventually(lambda client=client, count=count: metric(client, "solves_total") == count)


def test_no_label_and_no_log_line_holds_a_callers_text(server, client):
    item = {"id": SECRET, "text": SECRET, "topics": SECRET, "group": SECRET, SECRET: SECRET}
    ask(client, "/v1/select", items=[item], shown=[SECRET + "?"])
    send(client, "/v1/select", items=[item], algorithm=SECRET)
    client.post("/v1/rank", content=SECRET, headers={"x-request-id": f'"{SECRET}'})
    client.get(f"/{SECRET}?{SECRET}", headers={"x-request-id": "last-of-these"})
    server.wait_for_log("request", request_id="last-of-these", route="other", status=404)
    log = server.log_file.read_text()
    assert SECRET not in log + client.get("/metrics").text
    assert all(json.loads(line)["time"] for line in log.splitlines())


def test_a_request_id_ties_an_answer_to_its_log_line(server, client):
    response = send(client, "/v1/select", items=make_items(), k=3)
    line = server.wait_for_log("request", request_id=response.headers["x-request-id"])
    assert (line["status"], line["returned"]) == (200, 3)
    assert line["gap"] == response.json()["objective"]["gap"]
    assert client.get("/healthz").headers["x-request-id"] != line["request_id"]
    assert client.get("/x", headers={"x-request-id": "ours-1"}).headers["x-request-id"] == "ours-1"


def test_the_last_of_a_repeated_header_counts(client):
    repeated = [("x-request-id", "callers"), ("x-request-id", "proxys")]
    assert client.get("/healthz", headers=repeated).headers["x-request-id"] == "proxys"


def test_server_timing_splits_the_total(client):
    header = send(client, "/v1/select", items=make_items()).headers["server-timing"]
    phases = {name: float(ms) for name, ms in re.findall(r"(\w+);dur=([\d.]+)", header)}
    assert list(phases) == ["queue", "parse", "solve", "total"]
    assert 0 < phases["queue"] + phases["parse"] + phases["solve"] <= phases["total"] + 0.002


def fail(*_, **__):
    raise ArithmeticError(SECRET)


def logged_errors(caplog):
    records = [record for record in caplog.records if record.levelno == logging.ERROR]
    return [JsonFormatter().format(record) for record in records]


def test_a_failing_stage_still_gives_the_answer_in_hand(start_worker, monkeypatch, caplog):
    improve = Solution.improve
    monkeypatch.setattr(Solution, "improve", lambda self, budget, *_: improve(self, budget, fail))
    answer = ask(start_worker(), "/v1/select", items=make_items(60), k=8, epsilon=0)
    assert len(answer["ids"]) == 8
    assert "stage_failed" in warnings_of(answer)
    line = logged_errors(caplog)[0]
    assert "ArithmeticError" in line
    assert SECRET not in line


def test_a_fault_of_our_own_is_a_logged_problem_and_frees_its_place(
    start_worker, monkeypatch, caplog
):
    client = start_worker(max_queue=1)
    monkeypatch.setattr(solvers, "select", fail)
    response = send(client, "/v1/select", items=[])
    assert SECRET not in problem_of(response, 500)["detail"]
    eventually(lambda: logged_errors(caplog))
    assert response.headers["x-request-id"] in logged_errors(caplog)[0]
    ask(client, "/v1/rank", items=[])
