"""An answered request holds no memory, however long its connection stays open."""

import gc
import weakref

import pytest

from app.runtime.job import Job
from tests.app.helpers import AMPLE, eventually, make_items

ITEMS = make_items()


@pytest.fixture
def jobs(monkeypatch):
    """Every job that was made, weakly. No collection runs, as none does on an idle worker."""
    made, start = [], Job.__init__

    def noted(job, *arguments):
        made.append(weakref.ref(job))
        start(job, *arguments)

    monkeypatch.setattr(Job, "__init__", noted)
    gc.disable()
    yield made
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
def test_a_job_is_freed_with_its_answer(start_worker, jobs, path, sent, status):
    client = start_worker()
    assert client.post(path, json=AMPLE | sent).status_code == status
    (job,) = jobs
    eventually(lambda: job() is None)
