import json
import socket
from urllib.parse import urlsplit

import httpx
import pytest

from app.examples import read_example
from benchmarks.failover import drill
from benchmarks.proxy import NGINX, free_port, running_nginx

pytestmark = pytest.mark.skipif(NGINX is None, reason="nginx is not installed")

REQUEST = read_example("select")


def post(url, **options):
    return httpx.post(f"{url}/v1/select", timeout=120, trust_env=False, **options)


@pytest.mark.usefixtures("server")  # which has filled the kernels' cache
def test_no_request_fails_through_a_kill_and_a_rolling_restart():
    # Few clients, so that even a very slow machine is not overloaded.
    phases = drill(json.dumps(REQUEST).encode(), clients=2, requests=20)
    assert list(phases) == ["steady", "one killed", "rolling restart"]
    assert {outcome.failure for outcomes in phases.values() for outcome in outcomes} == {None}


def test_a_body_that_nginx_spools_to_disk_is_sent_again_whole(server, client):
    body = json.dumps(REQUEST).replace("{", "{" + " " * 3_000_000, 1)
    expected = client.post("/v1/select", json=REQUEST).json()["ids"]
    with running_nginx([free_port(), server.port]) as url:
        assert [post(url, content=body).json()["ids"] for _ in range(2)] == [expected] * 2


def test_the_services_errors_and_request_ids_pass_through(server, client):
    with running_nginx([server.port]) as url:
        answer = post(url, json={"top_k": 3}, headers={"x-request-id": "abc"})
    assert answer.status_code == 422
    assert answer.json() == client.post("/v1/select", json={"top_k": 3}).json()
    assert answer.headers["x-request-id"] == "abc"


def test_with_no_replica_left_the_answer_is_a_problem_that_says_to_retry():
    with running_nginx([free_port(), free_port()]) as url:
        answer = post(url, json=REQUEST)
    assert answer.status_code == answer.json()["status"] == 503
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.headers["retry-after"] == "1"


def test_nginx_refuses_what_is_past_the_services_body_limit_as_a_problem(server, client):
    limit = client.get("/v1/info").json()["limits"]["max_body_bytes"]

    def reply(url, length):
        head = "POST /v1/select HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\n"
        with socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=60) as connection:
            connection.sendall(f"{head}Content-Length: {length}\r\n\r\n".encode())
            return connection.recv(4096)

    with running_nginx([server.port]) as url:
        assert reply(url, limit).startswith(b"HTTP/1.1 100")
        head, _, body = reply(url, limit + 1).partition(b"\r\n\r\n")
    assert b"application/problem+json" in head
    assert json.loads(body)["status"] == 413
