"""The service is an ordinary FastAPI application."""

import re
import socket
import subprocess
import sys
from urllib.parse import urljoin

import httpx
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from app.examples import read_example
from app.main import create_app
from app.settings import Settings
from tests.app.helpers import AMPLE, metric, problem_of

REQUEST = read_example("select") | AMPLE


def mounted():
    host = FastAPI()
    host.mount("/tools/varied", create_app(Settings()))
    return host


def under_a_prefix():
    return create_app(Settings(root_path="tools/varied/"))


def behind_a_proxy_that_strips_it():
    app = under_a_prefix()

    async def proxy(scope, receive, send):
        await app(scope | {"path": scope["path"].removeprefix("/tools/varied")}, receive, send)

    return proxy


@pytest.mark.parametrize("make", [mounted, under_a_prefix, behind_a_proxy_that_strips_it])
def test_everything_works_beneath_a_prefix(make, client):
    beneath = TestClient(make(), base_url="http://test/tools/varied")
    assert beneath.get("/readyz").status_code == 200
    expected = client.post("/v1/select", json=REQUEST).json()["ids"]
    assert beneath.post("/v1/select/", json=REQUEST).json()["ids"] == expected
    assert metric(beneath, "requests_total", route="/v1/select", status="200") == 1
    assert "message" in problem_of(beneath.post("/v2/rerank", json={}), 422)
    assert beneath.get("/openapi.json").json()["servers"] == [{"url": "/tools/varied"}]
    for path in ("/", "/docs"):
        page = beneath.get(path)
        links = re.findall(r"""(?:src=|href=|url: )["']([^"'#]+)""", page.text)
        assert len(links) >= 4
        for url in (urljoin(str(page.url), link) for link in links):
            assert url.startswith("http://test/tools/varied/")
            assert beneath.get(url).status_code == 200, url


def test_the_settings_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("DIVERSIFIER_MAX_ITEMS", "2")
    with TestClient(create_app()) as client:
        assert "max_items is 2" in client.post("/v1/select", json=REQUEST).json()["detail"]


def test_a_middleware_sees_the_solving_routes():
    app = create_app(Settings())

    @app.middleware("http")
    async def name_the_route(request, call_next):
        response = await call_next(request)
        response.headers["x-route"] = request.scope["route"].name
        return response

    response = TestClient(app).post("/v1/select", json=REQUEST)
    assert (response.status_code, response.headers["x-route"]) == (200, "select")


def test_uvicorn_serves_it(client):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url, descriptor = f"http://127.0.0.1:{listener.getsockname()[1]}", listener.fileno()
        command = [sys.executable, "-m", "uvicorn", "app.main:app", "--fd", str(descriptor)]
        server = subprocess.Popen(command, pass_fds=[descriptor], stderr=subprocess.PIPE)
    try:
        answer = httpx.post(f"{url}/v1/select", json=REQUEST, timeout=600, trust_env=False)
    finally:
        server.terminate()
        log = server.communicate()[1].decode()
    assert answer.json()["ids"] == client.post("/v1/select", json=REQUEST).json()["ids"]
    assert f'"request_id":"{answer.headers["x-request-id"]}"' in log


@pytest.mark.parametrize(
    "path", ["/", "/docs", "/openapi.json", "/healthz", "/readyz", "/v1/info", "/metrics"]
)
def test_head_is_get_without_the_body(client, path):
    head, get = client.head(path), client.get(path)
    assert (head.status_code, head.content) == (200, b"")
    assert head.headers["content-type"] == get.headers["content-type"]
