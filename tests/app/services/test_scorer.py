import gzip
import itertools
import json
import logging
import re
import shutil
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import pytest

from app.core import context
from app.main import create_app
from app.settings import SettingError, Settings, read_settings
from tests.app.helpers import ask, eventually, make_items, metric, send
from tests.app.services.mock_scorer import mock_scorer, reply, results

KEY = "the-scorers-secret"
REQUEST = {
    "query": "refund of a late order",
    "documents": [
        "our shop opens at nine",
        "a late parcel can be traced",
        "ask for a refund of a late order by mail",
        "ask for a refund of a late order by mail",
        "a refund of an order takes five days",
    ],
}
ALL = [(index, 0.5) for index in range(5)]


@pytest.fixture
def scorer():
    with mock_scorer() as server:
        yield server


@pytest.fixture
def service(start_worker, scorer):
    return start_worker(scorer_url=scorer.url, scorer_key=KEY, scorer_model="their-model")


def rerank(service, **fields):
    return send(service, "/v2/rerank", **REQUEST | fields)


def order(response):
    assert response.status_code == 200, response.text
    return [result["index"] for result in response.json()["results"]]


def timings(response):
    found = re.findall(r"(\w+);dur=([\d.]+)", response.headers["server-timing"])
    return {name: float(ms) for name, ms in found}


def test_unordered_documents_are_diversified_on_the_scorers_scores(service):
    assert order(rerank(service, top_n=2)) == [2, 4]
    assert order(rerank(service, diversity=0)) == [2, 3, 4, 1, 0]


def test_past_max_k_the_scorers_order_follows_with_duplicates_last(start_worker, scorer):
    service = start_worker(scorer_url=scorer.url, max_k=1)
    assert order(rerank(service, top_n=4)) == [2, 4, 1, 0]
    assert "model" not in scorer.calls[0].body
    assert "authorization" not in scorer.calls[0].headers


def test_the_scorer_gets_the_texts_its_own_key_and_nothing_else_of_the_callers(service, scorer):
    documents = [{"title": "cut in half \ud83d", "price": 3}, "plain"]
    request = {"query": "q", "documents": documents, "rank_fields": ["title"], "top_n": 1}
    request |= {"model": "diversity-0.7", "scorer_url": "ignored"}
    headers = {"authorization": "Bearer callers-secret", "cookie": "callers-secret"}
    order(service.post("/v1/rerank", content=json.dumps(request), headers=headers))
    [call] = scorer.calls
    texts = ["cut in half \ufffd", "plain"]
    assert call.body == {"model": "their-model", "query": "q", "documents": texts, "top_n": 2}
    assert call.headers["authorization"] == f"Bearer {KEY}"
    assert "callers-secret" not in str(call.headers)


def test_one_connection_serves_request_after_request(service, scorer):
    for _ in range(3):
        order(rerank(service))
    assert len({call.client_port for call in scorer.calls}) == 1


def test_the_scorer_is_not_asked_in_vain(service, scorer):
    assert order(rerank(service, documents=[])) == []
    assert rerank(service, query=" ").json()["errors"][0]["path"] == "query"
    assert rerank(service, model="diversity-7").status_code == 422
    assert rerank(service, time_budget_ms=1e9).status_code == 422
    assert scorer.calls == []


def test_a_scorer_may_repeat_the_documents_and_compress_its_reply(service, scorer):
    documents = ["é" * 100_000, "b"]
    echoed = [{"index": i, "relevance_score": i, "document": d} for i, d in enumerate(documents)]
    body = gzip.compress(json.dumps({"results": echoed}).encode())
    scorer.answer = lambda _: [reply(body, content_encoding="gzip")]
    assert order(rerank(service, documents=documents)) == [1, 0]


FAULTS = {
    "answered 500": reply({"error": KEY}, 500),
    "answered 401; check scorer_key": reply({"error": KEY}, 401),
    "only 4 of 5": reply(results(*ALL[:4])),
    "only 0 of 5": reply(results()),
    "an index twice": reply(results(*ALL, (0, 1))),
    "no document's": reply(results(*ALL[:4], (-1, 1))),
    "Invalid JSON": reply(f"<html>{KEY}".encode()),
    "results: Field required": reply({KEY: []}),
    "finite number": reply(results(*ALL[:4], (4, float("nan")))),
    "4.relevance_score": reply(results(*ALL[:4], (4, KEY))),
    "broke off": reply(results(*ALL))[:-9],
    "broke off or": b"",
    "garbled": f"{KEY}\r\n\r\n".encode(),
    "garbled its": reply(b"not gzip", content_encoding="gzip"),
    "too large": reply(gzip.compress(b" " * 10**7), content_encoding="gzip"),
}


def test_each_fault_is_a_502_that_names_it_and_never_the_key(service, scorer, caplog):
    caplog.set_level(logging.INFO)
    scorer.hangs_up = True
    for cause, sent in FAULTS.items():
        scorer.answer = lambda _, sent=sent: [
            sent.replace(b"\r\n", b"\r\nconnection: close\r\n", 1)
        ]
        response = rerank(service)
        assert response.status_code == 502, cause
        assert cause in response.json()["message"]
        assert "scorer" in timings(response)
        assert KEY not in response.text
    logged = str([vars(record) for record in caplog.records])
    assert "only 4 of 5" in logged
    assert KEY not in logged
    assert metric(service, "refusals_total", reason="scorer_failed") == len(FAULTS)


def test_an_endless_reply_is_cut_off(service, scorer):
    scorer.answer = lambda _: itertools.chain(
        [reply(b"", content_length=10**12)], itertools.repeat(b" " * 4096)
    )
    assert "too large" in rerank(service).json()["detail"]


def test_a_redirect_is_not_followed(service, scorer):
    with mock_scorer() as elsewhere:
        scorer.answer = lambda _: [reply(b"", 307, location=elsewhere.url)]
        response = rerank(service)
    assert (response.status_code, elsewhere.calls) == (502, [])
    assert "redirect" in response.json()["detail"]


def test_a_scorer_that_is_down_is_a_502(start_worker):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}/rerank"
        response = rerank(start_worker(scorer_url=url))
    assert response.status_code == 502
    assert "could not be reached" in response.json()["detail"]


def test_a_scorer_that_is_late_is_a_504(start_worker, scorer):
    scorer.answer = lambda _: [reply(b"{", content_length=10**3)]
    response = rerank(start_worker(scorer_url=scorer.url, scorer_timeout_ms=100))
    assert response.status_code == 504
    assert "scorer_timeout_ms (100)" in response.json()["detail"]


def test_the_wait_is_measured_and_is_no_part_of_the_budget(service, scorer, monkeypatch):
    def an_hour_later(_):
        monkeypatch.setattr(context, "now", lambda now=context.now: now() + 3600)
        return [reply(results(*ALL))]

    scorer.answer = an_hour_later
    response = rerank(service)
    assert response.json()["meta"]["warnings"] == []
    spent = timings(response)
    assert spent["total"] >= spent["scorer"] >= 3_600_000 > spent["queue"] + spent["parse"]
    assert metric(service, "scorer_wait_seconds_sum") >= 3600


def scores_of(response):
    return [result["relevance_score"] for result in response.json()["results"]]


def test_lists_that_are_merged_by_score_keep_their_answers_ahead_of_junk(service):
    """As Open WebUI does with its collections."""
    collections = [["our shop opens at nine", "parking is free"], REQUEST["documents"][1:]]
    merged = sorted(
        (-result["relevance_score"], documents[result["index"]])
        for documents in collections
        for result in rerank(service, documents=documents).json()["results"]
    )
    assert {text for _, text in merged[:4]} == set(collections[1])


@pytest.mark.parametrize(
    "scores", [[0.1, 0.9, 0.3, 0.7, 0.5], [1] * 5, [0] * 5, [-3, 0, -3, 8, 0], [1e-50, 0, 0, 1, 1]]
)
def test_the_scorers_values_are_dealt_in_order_and_fall_strictly(service, scorer, scores):
    scorer.answer = lambda _: [reply(results(*enumerate(scores)))]
    dealt = scores_of(rerank(service))
    assert dealt == pytest.approx(sorted(scores, reverse=True), rel=1e-5)
    assert (np.diff(np.float32(dealt)) < 0).all()
    assert (dealt[-1] < 0) == (min(scores) < 0)
    assert scores_of(rerank(service, top_n=2)) == dealt[:2]


def test_blanks_are_not_sent_and_come_last_with_no_score(service, scorer):
    response = rerank(service, documents=["", "a late order", " \n", "a refund"])
    assert scorer.calls[0].body["documents"] == ["a late order", "a refund"]
    assert (order(response), scores_of(response)) == ([1, 3, 0, 2], pytest.approx([3, 2, 0, 0]))
    assert order(rerank(service, documents=["", " "])) == [0, 1]
    assert len(scorer.calls) == 1


def test_the_fields_for_truncation_are_passed_on(service, scorer):
    fields = {"max_tokens_per_doc": 512, "truncate_prompt_tokens": -1, "truncate": True}
    order(rerank(service, **fields))
    assert fields.items() <= scorer.calls[0].body.items()


@pytest.mark.parametrize(
    ("sent", "passed"), [("7", "7"), ("Fri, 01 Jan 2027 10:00:00 GMT",) * 2, (KEY, "1")]
)
def test_a_busy_scorer_is_a_503_with_its_retry_after(service, scorer, sent, passed):
    scorer.answer = lambda _: [reply({}, 429, retry_after=sent)]
    response = rerank(service)
    assert (response.status_code, response.headers["retry-after"]) == (503, passed)


def test_only_a_kept_connection_that_was_closed_is_tried_again(service, scorer):
    order(rerank(service))
    replies, scorer.hangs_up = iter([[], [reply(results(*ALL))], []]), True
    scorer.answer = lambda _: next(replies)
    order(rerank(service))
    assert rerank(service).status_code == 502
    assert len(scorer.calls) == 4


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "SSL_CERT_DIR", None])
def test_a_private_ca_is_trusted_once_it_is_named(start_worker, tmp_path, monkeypatch, variable):
    request = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key "
        "-out ca.pem -subj /CN=scorer -addext subjectAltName=IP:127.0.0.1"
    )
    for command in (request, "openssl rehash ."):
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "ca.pem", tmp_path / "key")
    for name, path in [("SSL_CERT_FILE", tmp_path / "ca.pem"), ("SSL_CERT_DIR", tmp_path)]:
        monkeypatch.delenv(name, raising=False)
        if name == variable:
            monkeypatch.setenv(name, str(path))
    with mock_scorer(tls) as scorer:
        assert rerank(start_worker(scorer_url=scorer.url)).status_code == (200 if variable else 502)


def test_waiting_requests_hold_no_thread_and_only_half_of_the_queue(start_worker, scorer):
    service = start_worker(scorer_url=scorer.url, max_queue=24, max_queue_ms=60_000)
    scorer.may_answer.clear()
    with ThreadPoolExecutor(12) as pool:
        try:
            waiting = [pool.submit(rerank, service) for _ in range(12)]
            eventually(lambda: len(scorer.calls) == 12)
            assert rerank(service).status_code == 503
            assert ask(service, "/v1/select", items=make_items())["ids"]
        finally:
            scorer.may_answer.set()
    assert [order(future.result())[0] for future in waiting] == [2] * 12


def test_the_wait_ends_when_the_caller_leaves(start_worker, scorer):
    service = start_worker(scorer_url=scorer.url, scorer_timeout_ms=10**7)
    scorer.may_answer.clear()
    with pytest.raises(httpx.ReadTimeout):
        service.post("/v2/rerank", json=REQUEST, timeout=httpx.Timeout(60, read=0.3))
    eventually(lambda: metric(service, "requests_total", status="499") == 1)


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ({"scorer_url": "reranker:8080/rerank"}, "SCORER_URL"),
        ({"scorer_url": f"http://me:{KEY}@127.0.0.1/rerank"}, "SCORER_URL"),
        ({"scorer_url": "http://127.0.0.1/rerank", "scorer_key": f"{KEY}\n{KEY}"}, "SCORER_KEY"),
        ({"scorer_key": KEY}, "SCORER_URL"),
    ],
)
def test_a_bad_setting_stops_start_up_without_showing_the_key(flags, named):
    with pytest.raises(SettingError, match=named) as error:
        read_settings({}, flags)
    assert KEY not in str(error.value)


def test_a_ca_that_cannot_be_read_stops_start_up(tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
    with pytest.raises(SettingError, match="SSL_CERT_FILE"):
        create_app(Settings(scorer_url="https://127.0.0.1/rerank"))
