"""HTTP as clients really speak it."""

import json
import socket

from starlette.responses import Response

from app.server import protocol
from tests.app.helpers import AMPLE, connect, head, raw_request, read_response

REQUEST = AMPLE | {"items": [{"id": "only"}]}


def test_an_offer_of_http2_is_declined_and_the_body_kept(server):
    offer = ["Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAEAAEAA"]
    with connect(server.url) as connection:
        for _ in range(2):
            connection.sendall(raw_request(REQUEST, *offer))
            status, answer = read_response(connection)
            assert (status, json.loads(answer)["ids"]) == (200, ["only"])


def test_a_client_that_waits_for_100_continue_is_told_to_go_on(server):
    request_head, _, body = raw_request(REQUEST, "Expect: 100-continue").partition(b"{")
    with connect(server.url) as connection:
        connection.sendall(request_head)
        assert connection.recv(99).startswith(b"HTTP/1.1 100")
        connection.sendall(b"{" + body)
        assert read_response(connection)[0] == 200


def test_a_connection_is_usable_after_a_refused_body(start_worker):
    with connect(start_worker(max_body_bytes=1000).base_url) as connection:
        connection.sendall(raw_request({"items": [0] * 500_000}))
        assert read_response(connection)[0] == 413
        connection.sendall(raw_request(REQUEST))
        assert read_response(connection)[0] == 200


def test_a_refusal_frees_its_own_body_and_not_the_next(start_worker, monkeypatch):
    cycles, start = [], protocol.Protocol.on_headers_complete

    def noting_the_cycle(self):
        start(self)
        cycles.append(self.cycle)

    monkeypatch.setattr(protocol.Protocol, "on_headers_complete", noting_the_cycle)
    too_large = raw_request({"items": [0] * 1000})
    with connect(start_worker(max_body_bytes=1000).base_url) as connection:
        connection.sendall(too_large)
        assert read_response(connection)[0] == 413
        connection.sendall(too_large + raw_request(REQUEST, "Connection: close"))
        pipelined = connection.makefile("rb").read()
    assert cycles[0].body == b""
    assert b'"ids":["only"]' in pipelined


def test_an_answer_that_breaks_off_after_its_head_leaves_a_proxy_free_to_retry(
    start_worker, monkeypatch
):
    async def break_off(self, scope, receive, send):
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})

    with connect(start_worker().base_url) as connection:
        monkeypatch.setattr(Response, "__call__", break_off)
        connection.sendall(raw_request(REQUEST))
        assert connection.recv(99) == b""


def test_answers_without_a_body_or_in_many_parts_arrive_whole(client):
    script = "/static-offline-docs/swagger-ui-bundle.js"
    whole = client.get(script)
    assert len(whole.content) == int(client.head(script).headers["content-length"]) > 2**20
    assert client.get(script, headers={"if-none-match": whole.headers["etag"]}).status_code == 304


def test_a_head_that_never_ends_is_cut_off(start_worker):
    url = start_worker(keep_alive_seconds=1).base_url
    with connect(url) as silent, connect(url) as stalled:
        stalled.sendall(head()[:-2])
        assert silent.recv(1) == stalled.recv(1) == b""


def test_a_huge_head_is_refused(server):
    with connect(server.url) as connection:
        try:
            connection.sendall(head("Cookie: " + "x" * 2**21))
            status = read_response(connection)[0]
        except ConnectionError:  # closed while we were still sending
            status = 400
    assert status == 400


def test_a_body_does_not_count_towards_the_head_that_follows_it(start_worker, monkeypatch):
    monkeypatch.setattr(protocol, "_MAX_HEAD_BYTES", 1000)
    following, client = raw_request(REQUEST), start_worker(max_body_bytes=2000)
    with connect(client.base_url) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(head("Content-Length: 4000"))
        assert read_response(connection)[0] == 413
        for part in (b" " * 4000 + following[:10], following[10:20], following[20:]):
            connection.sendall(part)
            # By this answer the worker has read the part, so each is a read of its own.
            client.get("/healthz")
        assert read_response(connection)[0] == 200


def test_a_refusal_in_place_of_100_continue_says_that_it_closes(start_worker):
    with connect(start_worker(max_body_bytes=1000).base_url) as connection:
        connection.sendall(head("Content-Length: 2000", "Expect: 100-continue"))
        answer = b"".join(iter(lambda: connection.recv(4096), b""))
    assert answer.startswith(b"HTTP/1.1 413")
    assert b"connection: close\r\n" in answer
