import pytest

from benchmarks.routes import ROUTES
from tests.app.helpers import problem_of


@pytest.fixture
def locked(start_worker):
    return start_worker(api_key="open-sesame")


def test_only_the_right_key_opens_the_guarded_routes(locked):
    guarded = [*(("POST", route.path) for route in ROUTES), ("GET", "/v1/info")]
    others = [("POST", "/v1/select/"), ("POST", "/playground/distances")]
    wrong = ["", "Bearer", "Bearer open", "Bearer open-sesame2", "Basic open-sesame", "Bearer é"]
    for method, path in [*guarded, ("GET", "/info"), ("GET", "/metrics"), *others]:
        for value in wrong:
            response = locked.request(method, path, headers={"authorization": value.encode()})
            problem_of(response, 401)
            assert response.headers["www-authenticate"] == "Bearer"
        right = locked.request(method, path, headers={"authorization": "bearer open-sesame"})
        assert right.status_code == (400 if method == "POST" else 200)


def test_health_and_docs_stay_open(locked):
    for path in ("/healthz", "/readyz", "/docs", "/openapi.json"):
        assert locked.get(path).status_code == 200


def test_every_route_takes_the_last_of_a_repeated_key(locked):
    keys = [("authorization", "Bearer wrong"), ("authorization", "Bearer open-sesame")]
    for method, path in [("POST", "/v1/select"), ("GET", "/v1/info"), ("GET", "/metrics")]:
        right = locked.request(method, path, headers=keys)
        assert right.status_code == (400 if method == "POST" else 200), path
        problem_of(locked.request(method, path, headers=keys[::-1]), 401)
