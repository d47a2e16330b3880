"""Every limit is a setting, and a request past one is refused before it costs much."""

import gzip
import json
import tracemalloc

import pytest

from app.errors import RequestError
from app.schemas import json_size
from app.schemas.decoding import decompress
from app.schemas.parsing import parse_request
from app.schemas.requests import SelectRequest
from app.settings import MIB, Limits
from tests.app.helpers import ask, connect, head, make_items, problem_of, read_response, refusal


def bare(count, **fields):
    return [{"id": index, **fields} for index in range(count)]


# For each limit, a request whose size by that measure is n.
SIZED = {
    "max_items": lambda n: {"items": bare(n)},
    "max_dimensions": lambda n: {"items": bare(2, embedding=[1] * n)},
    "max_distance_items": lambda n: {"items": bare(n), "distances": [1] * (n * (n - 1) // 2)},
    "max_k": lambda n: {"items": bare(n), "k": 10**6},
    "max_topics": lambda n: {"items": bare(2, topics=[str(topic) for topic in range(n)])},
    "max_time_budget_ms": lambda n: {"items": [], "time_budget_ms": n},
    "max_numbers": lambda n: {"items": bare(n, embedding=[1])},
    "max_text_chars": lambda n: {"items": bare(n, text="a")},
    "max_json_values": lambda n: {"items": [{"id": 0, "other": [0] * (n - 5)}]},
}


def test_every_limit_is_tested_and_published(client):
    assert {*SIZED, "max_body_bytes"} == client.get("/v1/info").json()["limits"].keys()


@pytest.mark.parametrize("setting", SIZED)
def test_a_limit_admits_its_size_and_refuses_one_more(start_worker, setting):
    client = start_worker(**{setting: 20})
    ask(client, "/v1/select", **SIZED[setting](20))
    assert f"{setting} is 20" in refusal(client, "/v1/select", **SIZED[setting](21))[1]


def test_missing_embeddings_count_toward_the_numbers_they_would_take(start_worker):
    items = [*bare(9), {"id": "only", "embedding": [1] * 10}]
    assert "max_numbers" in refusal(start_worker(max_numbers=99), "/v1/select", items=items)[1]


def test_commas_in_strings_and_numbers_in_vectors_are_not_values(start_worker):
    items = bare(3, text="a, [b], {c}, " * 50, embedding=[1] * 50, title_vector=[1] * 50)
    distances = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    ask(start_worker(max_json_values=25), "/v1/select", items=items, distances=distances)


def test_a_large_body_is_refused_however_it_comes(start_worker):
    client = start_worker(max_body_bytes=10_000)
    fits = json.dumps({"items": make_items()}).encode().ljust(10_000)
    for encode in (bytes, gzip.compress, lambda body: iter([body[:5000], body[5000:]])):
        headers = {"content-encoding": "gzip"} if encode is gzip.compress else {}
        assert client.post("/v1/select", content=encode(fits), headers=headers).status_code == 200
        response = client.post("/v1/select", content=encode(fits + b" "), headers=headers)
        assert "max_body_bytes" in problem_of(response, 413)["detail"]


def test_a_declared_length_is_refused_before_the_body_is_sent(server):
    with connect(server.url) as connection:
        connection.sendall(head(f"Content-Length: {2**40}", "Expect: 100-continue"))
        assert read_response(connection)[0] == 413


def test_a_stalled_body_times_out(start_worker):
    with connect(start_worker(body_timeout_ms=50).base_url) as connection:
        connection.sendall(head("Content-Length: 100") + b'{"items"')
        assert read_response(connection)[0] == 408
        assert connection.recv(1) == b""


SIZE = 4 * MIB
COSTLY = {
    "a compression bomb": lambda: bytes(20 * SIZE),
    "deep arrays": lambda: b"[" * SIZE,
    "deep objects": lambda: b'{"a":' * 50_000,
    "a deep embedding": lambda: b'{"items":[{"embedding":%b' % (b"[" * 50_000 + b"]" * 50_000),
    "empty objects": lambda: b'{"items":[%b{}]}' % (b"{}," * (SIZE // 4)),
    "a long vector": lambda: b'{"items":[{"id":0,"embedding":[%b0]}]}' % (b"0," * (SIZE // 3)),
    "many printed rows": lambda: (
        b'{"items":[{"id":0,"embedding":"[%b]"}]}' % (b"[1]" * (SIZE // 4))
    ),
    "a long id": lambda: b'{"items":[{"id":"%b"}]}' % (b"x" * (SIZE - 99)),
    "a long key": lambda: b'{"%b":0}' % (b"x" * (SIZE - 99)),
    "a long integer": lambda: b'{"k":%b}' % (b"9" * (SIZE - 99)),
}


@pytest.mark.parametrize("kind", COSTLY)
def test_a_costly_body_is_refused_in_little_memory(kind, monkeypatch):
    monkeypatch.setattr(json_size, "MAX_JSON_NUMBERS", SIZE // 8)
    limits = Limits(max_json_values=SIZE // 64)
    body = gzip.compress(COSTLY[kind](), 1)
    tracemalloc.start()
    try:
        with pytest.raises(RequestError) as refused:
            parse_request(SelectRequest, decompress(body, SIZE), limits)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(refused.value.detail) < 500
    assert peak < 6 * SIZE
