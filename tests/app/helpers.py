"""Requests to send, and checks on what comes back."""

import json
import os
import socket
import time
from http.client import HTTPResponse
from urllib.parse import urlsplit

import numpy as np
from prometheus_client.parser import text_string_to_metric_families

from app.core.context import RequestContext
from app.schemas.responses import RankAnswer, SelectAnswer
from app.services import direct

# No test's answer may depend on how busy the machine is.
AMPLE = {"time_budget_ms": 60_000}

# Multiplies the rounds of every fuzzer.
FUZZ_SCALE = int(os.environ.get("FUZZ_SCALE", 1))

both_routes = ["/v1/select", "/v1/rank"]

_ANSWERS = {"/v1/select": SelectAnswer, "/v1/rank": RankAnswer}


def make_items(count=12, dimensions=6, seed=0):
    """Items that suit both routes, best score first, in three groups."""
    rng = np.random.default_rng(seed)
    scores = np.sort(rng.random(count))[::-1]
    # Sixty-fourths, which float32 holds exactly.
    vectors = rng.integers(-64, 65, (count, dimensions)) / 64
    return [
        {
            "id": f"item-{index}",
            "score": float(scores[index]),
            "embedding": vectors[index].tolist(),
            "topics": [f"topic-{topic}" for topic in rng.choice(6, 2, replace=False)],
            "group": f"group-{index % 3}",
        }
        for index in range(count)
    ]


def send(client, path, **fields):
    """Python's json module writes NaN and Infinity, as it does for real callers."""
    return client.post(path, content=json.dumps(AMPLE | fields))


def answer_directly(route, request, **context):
    """With no server, for tests that send thousands of requests."""
    return json.loads(direct.answer(route, json.dumps(request).encode(), RequestContext(**context)))


def answer_of(response):
    assert response.status_code == 200, response.text
    answer = response.json()
    _ANSWERS[response.url.path.rstrip("/")].model_validate(answer, strict=True)
    assert answer["objective"]["upper_bound"] >= answer["objective"]["value"]
    return answer


def ask(client, path, **fields):
    return answer_of(send(client, path, **fields))


def problem_of(response, status):
    assert response.status_code == status, response.text[:1000]
    assert response.headers["content-type"] == "application/problem+json"
    assert len(response.content) < 3000
    problem = response.json()
    assert problem["status"] == status
    return problem


def refusal(client, path, **fields):
    """The path and the message of a 422's first error."""
    first = problem_of(send(client, path, **fields), 422)["errors"][0]
    return first["path"], first["message"]


def warnings_of(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def without_time(answer):
    return answer | {"solver": answer["solver"] | {"elapsed_ms": 0}}


def connect(url):
    return socket.create_connection(("127.0.0.1", urlsplit(str(url)).port), timeout=120)


def head(*headers, path="/v1/select"):
    return "\r\n".join([f"POST {path} HTTP/1.1", "Host: test", *headers, "", ""]).encode()


def raw_request(document, *headers):
    body = json.dumps(document).encode()
    return head(f"Content-Length: {len(body)}", *headers) + body


def read_response(connection):
    with HTTPResponse(connection) as response:
        response.begin()
        return response.status, response.read()


def eventually(holds, seconds=120):
    give_up = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < give_up, "it never came true"
        time.sleep(0.005)


def metric(client, name, **labels):
    """The sum of the samples of `diversifier_<name>` that have these labels."""
    families = text_string_to_metric_families(client.get("/metrics").text)
    return sum(
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == f"diversifier_{name}" and labels.items() <= sample.labels.items()
    )
