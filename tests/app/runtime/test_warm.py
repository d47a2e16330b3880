from fastapi.testclient import TestClient
from pydantic import TypeAdapter

from app.examples import read_example
from app.main import create_app
from app.settings import Settings
from app.translation.kinds import KINDS
from tests.warmth import run_alone

PROGRAM = """
import base64, gzip, json
import numpy as np
from fastapi.testclient import TestClient
from app.examples import read_example
from app.main import create_app
from tests.warmth import loaded

def packed(dtype):
    return lambda vector: base64.b64encode(vector.astype(dtype).tobytes()).decode()

def pool(spell, size=20, **fields):
    vectors = np.random.default_rng(0).normal(size=(size, 64))
    items = [
        {"id": n, "score": -n, "embedding": spell(vector), "brand": n % 7, "tokens": 5 + n % 9}
        for n, vector in enumerate(vectors)
    ]
    return "select", {"items": items, **fields}

rules = [{"field": "brand", "max": 2}, {"field": "tokens", "max_total": 50}]
requests = [
    *((kind, read_example(kind)) for kind in ("select", "rank", "rerank")),
    pool(np.ndarray.tolist, rules=rules),
    pool(np.ndarray.tolist, 1100),
    pool(lambda vector: str(vector.tolist())),
    pool(packed("<f4")),
    pool(packed("<f8"), embedding_type="float64"),
    pool(packed("<f2"), embedding_type="float16"),
]
with TestClient(create_app()) as client:
    client.get("/readyz")
    before = loaded()
    for kind, request in requests:
        body = json.dumps(request).encode()
        for sent, coding in ((body, "identity"), (gzip.compress(body), "gzip")):
            reply = client.post(f"/v1/{kind}", content=sent, headers={"Content-Encoding": coding})
            assert reply.status_code == 200, reply.text
    print(sorted(map(str, loaded() - before)))
"""


def test_no_request_compiles_or_imports_anything_once_the_service_is_ready():
    run = run_alone(PROGRAM)
    assert run.stdout == "[]\n", run.stderr[-2000:]


def test_no_request_waits_for_fastapi_to_build_its_route(monkeypatch):
    with TestClient(create_app(Settings())) as client:
        monkeypatch.setattr(TypeAdapter, "__init__", None)
        for kind in KINDS:
            assert client.post(f"/v1/{kind}", json=read_example(kind)).is_success
