"""Profiles, from their folder to the pages that name them."""

import json
import subprocess
from dataclasses import replace

import pytest

from benchmarks.server import DIVERSIFIER
from solvers.profiles.breadth import SHIPPED
from tests.app.helpers import AMPLE, ask, both_routes, refusal, send, warnings_of

WORDS = ["red kettle", "steel toaster", "oak table", "wool rug", "desk lamp", "glass vase"]
# The last is the least relevant, and by far the freshest.
ITEMS = [
    {"id": n, "score": -n, "scores": {"fresh": n**3}, "text": text} for n, text in enumerate(WORDS)
]


@pytest.fixture
def folder(tmp_path):
    replace(SHIPPED.narrow, scores={"fresh": 20}, inputs=()).save(tmp_path / "News.json")
    replace(SHIPPED.narrow, inputs=("query",)).save(tmp_path / "diversity-0.json")
    (tmp_path / "notes.txt").write_text("no profile")
    (tmp_path / "._News.json").write_text("nor is this")
    return tmp_path


@pytest.fixture
def service(start_worker, folder):
    return start_worker(profiles=folder)


def test_info_lists_the_names(service, client):
    assert service.get("/v1/info").json()["profiles"] == ["News", "diversity-0"]
    assert client.get("/v1/info").json()["profiles"] == []


@pytest.mark.parametrize("path", both_routes)
def test_a_request_is_answered_under_the_profile_that_it_names(service, path):
    assert 5 not in ask(service, path, items=ITEMS, k=2)["ids"]
    assert 5 in ask(service, path, items=ITEMS, k=2, profile="News")["ids"]


def test_a_missing_input_is_a_warning(service):
    request = {"items": ITEMS, "profile": "diversity-0"}
    assert "profile_inputs" in warnings_of(ask(service, "/v1/select", **request))
    assert ask(service, "/v1/select", **request, query="kettle")["warnings"] == []


@pytest.mark.parametrize(
    ("fields", "has_profile"),
    [
        ({"profile": "diversity-0"}, True),
        ({"model": "profile-diversity-0"}, True),
        ({"model": "acme/profile-News-diversity-0.7"}, False),
        ({"model": "diversity-0.7-Profile=diversity-0"}, True),
        ({"model": "breadth-1", "profile": "diversity-0"}, True),
        ({"model": "profile-diversity-0", "breadth": 1}, False),
        ({"model": "user-profile-ranker"}, False),
    ],
)
def test_rerank_takes_a_profile_as_a_field_or_in_the_models_name(service, fields, has_profile):
    """With no query, only the profile's own warning names that."""
    answer = send(service, "/v2/rerank", documents=WORDS, **fields).json()
    assert ("query" in str(answer["meta"]["warnings"])) == has_profile


def test_a_name_that_is_not_known_is_told_those_that_are(service, client):
    assert "News, diversity-0" in refusal(service, "/v1/select", items=[], profile="news")[1]
    assert refusal(service, "/v2/rerank", documents=[], model="profile-shop")[0] == "model"
    assert "--profiles" in refusal(client, "/v1/rank", items=[], profile="News")[1]
    assert "breadth" in refusal(service, "/v1/select", items=[], profile="News", breadth=1)[1]


def test_the_command_line_takes_the_folder(folder):
    request = json.dumps(AMPLE | {"items": ITEMS, "k": 2, "profile": "News"}).encode()
    printed = subprocess.check_output([DIVERSIFIER, "select", "--profiles", folder], input=request)
    assert 5 in json.loads(printed)["ids"]


def test_a_bad_file_stops_start_up_and_is_named(folder):
    (folder / "shop.json").write_text('{"format": 1')
    command = [DIVERSIFIER, "serve", "--port", "0", "--profiles", folder]
    done = subprocess.run(command, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"shop.json" in done.stderr
