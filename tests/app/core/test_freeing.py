"""An answered request holds no memory, however long its connection stays open."""

import gc

import pytest

from app.schemas.base import SolveRequest
from tests.app.helpers import AMPLE, eventually, make_items

ITEMS = make_items()


def live_requests():
    return sum(SolveRequest in type(each).__mro__ for each in gc.get_objects())


@pytest.fixture(autouse=True)
def no_collection():
    """None runs on an idle worker either."""
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize(
    ("path", "sent", "status"),
    [
        ("/v1/select", {"items": ITEMS}, 200),
        ("/v1/select", {"items": make_items(600), "time_budget_ms": 50}, 200),
        ("/v1/rank", {"items": ITEMS}, 200),
        ("/v2/rerank", {"query": "a", "documents": ["a b", "a c"]}, 200),
        ("/v1/select", {"items": ITEMS, "k": -1}, 422),
        ("/v1/select", {"items": [*ITEMS, {"id": None}]}, 422),
        ("/v1/select", {"items": ITEMS, "pinned": ["absent"]}, 422),
        ("/v1/select", {"items": ITEMS, "algorithm": "mmr", "metric": "manhattan"}, 422),
    ],
)
def test_a_request_is_freed_with_its_answer(start_worker, path, sent, status):
    client, before = start_worker(), live_requests()
    assert client.post(path, json=AMPLE | sent).status_code == status
    eventually(lambda: live_requests() <= before, seconds=20)
