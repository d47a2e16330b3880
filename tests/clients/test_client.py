"""The sync and async clients, against a real service and against outages."""

import asyncio
import base64
import copy
import subprocess
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from benchmarks.server import running_server
from diversifier_client import AsyncClient, Client, RequestError, UnavailableError
from tests.clients.outages import OUTAGES, answering
from tests.manual import blocks

ROOT = Path(__file__).parents[2]
VECTORS = np.random.default_rng(0).normal(size=(30, 16)).astype(np.float32)
ITEMS = [
    {"id": f"hit-{n}", "score": 30 - n, "embedding": vector.tolist(), "topics": [f"t{n // 8}"]}
    for n, vector in enumerate(VECTORS)
]
IDS = [item["id"] for item in ITEMS]
UNHURRIED = {"time_budget_ms": 30_000}


class Awaited:
    """An `AsyncClient` that is called like a `Client`, on a new event loop each time."""

    def __init__(self, *arguments, **options):
        self._client = AsyncClient(*arguments, **options)

    def __getattr__(self, route):
        return lambda *items, **fields: asyncio.run(getattr(self._client, route)(*items, **fields))


@pytest.fixture(params=[Client, Awaited])
def connect(request):
    return request.param


@pytest.fixture
def diversifier(connect, server):
    return connect(server.url, timeout=60)


def sent_for(connect, items, **fields):
    received = []
    with answering(200, {"ids": [], "items": []}, received=received) as url:
        connect(url, timeout=60).select(items, **fields)
    return received[0]


@pytest.mark.parametrize("route", ["select", "rank"])
def test_a_page_is_the_services_answer(diversifier, client, route):
    fields = {"k": 5, "diversity": 0.9, "shown": IDS[:1], **UNHURRIED}
    answer = client.post(f"/v1/{route}", json={"items": ITEMS, **fields}).json()
    page = getattr(diversifier, route)(iter(ITEMS), **fields)
    assert page.ids == answer["ids"] != IDS[1:6]
    assert [IDS[index] for index in page.indices] == page.ids
    assert page.objective["value"] == pytest.approx(answer["objective"]["value"], rel=1e-4)
    assert page.topics == answer.get("topics", {})
    assert not page.passthrough


@pytest.mark.parametrize(
    "form",
    [list, tuple, np.ndarray.tolist, np.float64, np.ndarray.tobytes, lambda v: v.astype(">f4")],
)
def test_embeddings_go_as_base64_of_float32(connect, form):
    entry = {"id": 1, "embedding": form(VECTORS[0])}
    sent = sent_for(connect, [entry], history=[entry], subqueries=["words", entry])
    packed = {"id": 1, "embedding": base64.b64encode(VECTORS[0].astype("<f4")).decode()}
    assert sent == {"items": [packed], "history": [packed], "subqueries": ["words", packed]}


def test_subqueries_history_slots_and_explanations_reach_the_service(diversifier):
    items = [
        {**item, "scores": {"bm25": np.float32(item["score"])}, "score": None} for item in ITEMS
    ]
    page = diversifier.select(
        items,
        k=3,
        query="anything",
        subqueries=[{"embedding": VECTORS[0]}],
        history=[{"id": "earlier", "embedding": VECTORS[1]}],
        slots=[{"id": IDS[9], "position": 3}],
        explain=True,
    )
    assert page.ids[2] == IDS[9]
    assert (page.ids[0], page.items[0]["subquery"]) == (IDS[0], 0)
    assert {"id": IDS[1], "reason": "duplicate", "because_of": "earlier"} in page.dropped


def test_the_callers_items_are_left_as_they_were(connect):
    items = copy.deepcopy(ITEMS)
    sent_for(connect, items)
    assert items == ITEMS


@pytest.mark.parametrize("embedding_type", ["float32", "int8"])
def test_whole_numbers_mean_the_same_under_any_embedding_type(diversifier, client, embedding_type):
    whole = (VECTORS * 30).astype(np.int8)
    fields = {"k": 5, "diversity": 1, **UNHURRIED}
    plain = [{"id": n, "embedding": vector.tolist()} for n, vector in enumerate(whole)]
    expected = client.post("/v1/select", json={"items": plain, **fields}).json()["ids"]
    items = [{"id": n, "embedding": vector} for n, vector in enumerate(whole)]
    page = diversifier.select(items, embedding_type=embedding_type, **fields)
    assert (page.ids, page.warnings) == (expected, [])


@pytest.mark.parametrize("embedding", [VECTORS[:2], {"7": 0.5}, [0.5, None], [0.5, float("inf")]])
def test_what_is_no_vector_is_refused_and_not_flattened(diversifier, embedding):
    with pytest.raises(RequestError, match="embedding"):
        diversifier.select([{"id": 1, "embedding": embedding}])


def test_values_of_databases_and_data_frames_are_sent(diversifier):
    key = uuid.UUID(int=7)
    items = [
        {"id": np.int64(2**62), "score": np.float32(1.5), "topics": {"a", "b"}},
        {"id": key, "score": Decimal("2.5"), "embedding": None, "text": "café"},
    ]
    assert diversifier.select(items, k=np.int32(2)).ids == [str(key), 2**62]
    with pytest.raises(TypeError, match="complex can't be sent"):
        diversifier.select([{"id": 1j}])


@pytest.mark.parametrize("on_error", ["raise", "passthrough"])
def test_a_refusal_always_raises_with_the_services_message(connect, server, on_error):
    with pytest.raises(RequestError, match=r"422.*top_k.*send `k`") as raised:
        connect(server.url, timeout=60, on_error=on_error).select(ITEMS, top_k=3)
    assert (raised.value.status, raised.value.errors[0]["path"]) == (422, "top_k")


@pytest.mark.parametrize("status", [308, 404, 429])
def test_a_proxys_refusal_or_redirect_raises(connect, status):
    with answering(status, "<h1>Not here</h1>") as url, pytest.raises(RequestError) as raised:
        connect(f"{url}/prefix", timeout=60, on_error="passthrough").select(ITEMS)
    assert raised.value.status == status
    assert "/prefix/v1/select gave '<h1>Not here" in str(raised.value)


def test_the_api_key_is_sent():
    with running_server(api_key="open-sesame") as server:
        for connect in (Client, Awaited):
            assert connect(server.url, "open-sesame\n", 60).select(ITEMS, k=1).ids == IDS[:1]
            with pytest.raises(RequestError, match="401"):
                connect(server.url, "wrong", 60, "passthrough").select(ITEMS)


@pytest.mark.parametrize("outage", OUTAGES)
def test_an_outage_raises_or_passes_the_first_k_through(connect, outage, caplog):
    with OUTAGES[outage]() as url:
        with pytest.raises(UnavailableError):
            connect(url, timeout=0.2).select(ITEMS, k=3)
        assert not caplog.records
        page = connect(url, timeout=0.2, on_error="passthrough").select(ITEMS, k=3)
    assert (page.ids, page.indices, page.passthrough) == (IDS[:3], [0, 1, 2], True)
    assert page.objective is None
    [record] = caplog.records
    assert (record.name, record.levelname) == ("diversifier_client", "WARNING")
    assert str(page.error) in record.message


def test_overload_says_how_long_to_wait(connect):
    with OUTAGES["overloaded"]() as url, pytest.raises(UnavailableError, match="queue") as raised:
        connect(url, timeout=60).rank(ITEMS)
    assert (raised.value.status, raised.value.retry_after) == (503, 2)


@pytest.mark.parametrize(
    ("route", "fields"),
    [
        ("select", {}),
        ("select", {"k": None, "shown": None}),
        ("select", {"k": 0}),
        ("select", {"k": 4, "shown": IDS[:4]}),
        ("select", {"k": 4, "history": ITEMS[1:3]}),
        ("rank", {}),
    ],
)
def test_passthrough_is_the_services_page_without_diversity(diversifier, connect, route, fields):
    items = [ITEMS[0], *ITEMS]
    expected = getattr(diversifier, route)(items, diversity=0, **fields)
    with OUTAGES["down"]() as url:
        page = getattr(connect(url, on_error="passthrough"), route)(items, **fields)
    assert (page.ids, page.indices) == (expected.ids, expected.indices)


@pytest.mark.parametrize(
    "settings", [{"url": "localhost:8000"}, {"timeout": 0}, {"on_error": "ignore"}]
)
def test_a_setting_that_could_never_work_is_refused_at_once(connect, settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        connect(**{"url": "http://127.0.0.1:8000", **settings})


def test_one_client_serves_many_threads_and_tasks(server):
    async def together():
        async with AsyncClient(server.url, timeout=60) as client:
            return await asyncio.gather(*(client.select([item]) for item in ITEMS[:4]))

    with Client(server.url, timeout=60) as client, ThreadPoolExecutor(4) as threads:
        pages = list(threads.map(lambda item: client.select([item]), ITEMS[:4]))
    for some in (pages, asyncio.run(together())):
        assert [page.ids for page in some] == [[id_] for id_ in IDS[:4]]


def test_it_imports_no_other_package_than_httpx_does():
    program = """
import sys, httpx
before = set(sys.modules)
import diversifier_client
print(*{name.partition(".")[0] for name in sys.modules.keys() - before} - sys.stdlib_module_names)
"""
    folder = ROOT / "clients" / "python"
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True)
    assert printed.split() == ["diversifier_client"]


@pytest.mark.parametrize("page", ["clients.md", "../clients/python/README.md"])
def test_the_manuals_example_runs(server, page):
    [source] = blocks(page, "python", "from diversifier_client import")
    exec(source.replace("http://127.0.0.1:8000", server.url), names := {})
    assert names["page"].ids == ["review", "habitat"]
