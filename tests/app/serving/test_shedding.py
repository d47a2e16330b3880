"""A request that is refused from its first bytes leaves its connection fit for the next."""

import json
import logging
import random
import socket
import time

import httptools
import pytest

from app.server import intake
from app.serving.plain_head import PLAIN_HEAD
from tests.app.helpers import (
    FUZZ_SCALE,
    connect,
    eventually,
    head,
    make_items,
    metric,
    problem_of,
    raw_request,
    read_response,
)

QUICK = {"items": make_items(), "k": 3, "time_budget_ms": 50}
PROBE = b"GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n"
# If any of a dropped body were read as HTTP, it would earn an answer that nobody asked for.
BAIT = b"GET /nowhere HTTP/1.1\r\nHost: test\r\n\r\n"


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


def baited(size, *headers):
    return head(f"Content-Length: {size}", *headers) + (BAIT * (size // len(BAIT) + 1))[:size]


def statuses(connection, count):
    """Of the next `count` answers, which may arrive together."""
    found = []

    class Reader:
        def on_message_complete(self):
            found.append(parser.get_status_code())

    parser = httptools.HttpResponseParser(Reader())
    while len(found) < count and (part := connection.recv(2**16)):
        parser.feed_data(part)
    return found


def test_a_shed_request_is_answered_counted_and_logged(start_overloaded, caplog, capsys):
    caplog.set_level(logging.INFO, "diversifier")
    client = start_overloaded()
    sent = {"content": b" " * 100_000, "headers": {"x-request-id": "trace-1"}}
    response = client.post("/v2/rerank", **sent)
    problem = problem_of(response, 503)
    assert problem["message"] == problem["detail"]
    assert "date" not in response.headers, "it was not shed"
    assert (response.headers["retry-after"], response.headers["x-request-id"]) == ("1", "trace-1")
    sent["headers"]["x-request-id"] = "<b>"
    assert client.post("/v1/rank", **sent).headers["x-request-id"].isalnum()

    eventually(lambda: metric(client, "refusals_total", reason="overloaded") == 2)
    assert metric(client, "requests_total", route="/v2/rerank", status="503") == 1
    first, _ = map(json.loads, capsys.readouterr().err.splitlines())
    wanted = {"request_id": "trace-1", "route": "/v2/rerank", "status": 503, "reason": "overloaded"}
    assert first.items() >= wanted.items()


def test_a_fault_of_the_callers_comes_before_overload(start_overloaded):
    client = start_overloaded(api_key="a-long-enough-test-key", max_body_bytes=20_000)
    body = b" " * 10_000
    problem_of(client.post("/v1/select", content=body), 503)
    problem_of(client.post("/v1/select", content=body, headers={"authorization": "Bearer x"}), 401)
    problem_of(client.post("/v1/select", content=body * 3), 413)
    problem_of(client.post("/v1/nowhere", content=body), 404)


@pytest.mark.parametrize("can_discard", {False, intake._CAN_DISCARD})
def test_a_connection_stays_in_step_however_shed_bodies_arrive(
    start_overloaded, monkeypatch, can_discard
):
    monkeypatch.setattr(intake, "_CAN_DISCARD", can_discard)
    rng = random.Random(0)
    sizes = [4097, 8000, *range(8120, 8140), 8192, 16_384, 70_000, 2**20 + 9000]
    chunked = head("Transfer-Encoding: chunked") + b"2\r\n{}\r\n0\r\n\r\n"
    others = [(PROBE, 200), (raw_request(QUICK), 503), (chunked, 503)]
    with connect(start_overloaded().base_url) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for _ in range(100 * FUZZ_SCALE):
            shed = [(baited(rng.choice(sizes)), 503) for _ in range(3)]
            requests = rng.choices([*shed, *others], k=rng.randint(1, 3))
            stream = b"".join(request for request, _ in requests)
            cuts = sorted(rng.randrange(rng.choice([70, len(stream)])) for _ in range(2))
            for start, end in zip([0, *cuts], [*cuts, None], strict=True):
                connection.sendall(stream[start:end])
                time.sleep(rng.choice([0, 0.001]))
            assert statuses(connection, len(requests)) == [status for _, status in requests]


def test_a_client_that_asks_to_close_is_refused_and_closed(start_overloaded):
    with connect(start_overloaded().base_url) as connection:
        connection.sendall(baited(5000, "Connection: close"))
        assert statuses(connection, 2) == [503]


def test_refusals_keep_a_connection_alive_but_a_stalled_body_does_not(start_overloaded):
    with connect(start_overloaded(keep_alive_seconds=1).base_url) as connection:
        for _ in range(15):
            connection.sendall(baited(5000))
            assert read_response(connection)[0] == 503
            time.sleep(0.1)
        connection.sendall(baited(5000)[:-1])
        assert statuses(connection, 2) == [503]


HEADER_LINES = [
    *(b"Host: a", b"Content-Length: 5", b"content-length: 007", b"X-Request-ID: r", b"Accept:"),
    *(b"Authorization: Bearer k", b"Connection: Keep-Alive", b"Connection: close"),
    *(b"Proxy-Connection: close", b"Transfer-Encoding: chunked", b"Expect: 100-continue"),
    *(b"Connection: upgrade", b"Upgrade: h2c", b"Content-Length:5", b" folded"),
]


class Parsed:
    """What httptools makes of a head."""

    def __init__(self, text):
        self.headers, self.url, self.body, self.is_complete = {}, b"", b"", False
        self.parser = httptools.HttpRequestParser(self)
        self.parser.feed_data(text)

    def on_url(self, url):
        self.url += url

    def on_header(self, name, value):
        self.headers[name.lower()] = value

    def on_headers_complete(self):
        self.stays_plain = self.parser.should_keep_alive() and not self.parser.should_upgrade()

    def on_body(self, body):
        self.body += body

    def on_message_complete(self):
        self.is_complete = True


def test_httptools_reads_every_plain_head_in_the_same_way():
    rng, matched = random.Random(0), 0
    for _ in range(30_000 * FUZZ_SCALE):
        lines = rng.choices(HEADER_LINES[: rng.choice([7, None])], k=rng.randint(1, 4))
        text = bytearray(b"\r\n".join([b"POST /v1/select HTTP/1.1", *lines, b"", b""]))
        for _ in range(rng.randint(0, 2)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 1)] = rng.choices(
                b" \t\r\n:,0+_a\0\x7f\xff", k=rng.randint(0, 1)
            )
        if found := PLAIN_HEAD.match(text):
            matched += 1
            path, length, request_id, authorization = found.groups()
            body = b"x" * int(length)
            parsed = Parsed(found[0] + body)
            assert (parsed.stays_plain, parsed.is_complete) == (True, True), text
            assert (parsed.url, parsed.body) == (path, body), text
            assert parsed.headers.get(b"x-request-id") == request_id, text
            assert parsed.headers.get(b"authorization") == authorization, text
            assert b"expect" not in parsed.headers, text
    assert matched > 1000
