"""The manual's pages on other software: their code runs, and what they say of it is true."""

import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from langchain_core.vectorstores.utils import maximal_marginal_relevance
from qdrant_client import QdrantClient, models

from tests.manual import blocks, recipe

ROOT = Path(__file__).parents[2]


def run(sources, server, folder):
    assert sources
    program = "\n".join(sources).replace("http://127.0.0.1:8000", server.url)
    subprocess.run([sys.executable, "-c", program], cwd=folder, check=True)


def test_the_rerank_examples_run(server, tmp_path):
    run(blocks("rerank.md", "python", "cohere"), server, tmp_path)


def test_a_client_generated_from_the_spec_calls_select_and_rank(server, tmp_path, monkeypatch):
    (tmp_path / "openapi").symlink_to(ROOT / "openapi")
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    [command] = blocks("clients.md", "sh", "openapi-python-client")
    subprocess.run([*shlex.split(command), "--fail-on-warning"], cwd=tmp_path, check=True)
    run(blocks("clients.md", "python", "diversifier_api"), server, tmp_path)


FIELDS = [
    {"title": "Jaguar car", "vector": [1, 0], "category": ["cars"], "site": "a.example"},
    {"title": "Jaguar car", "vector": [1, 0], "category": "cars", "site": "a.example"},
    {"title": "Jaguar cat", "vector": [0, 1], "category": ["cats"], "site": "b.example"},
    {},
]
SCORES = [9.0, 8.9, 8.8, 1.0]


def elasticsearch_response(scores):
    hits = [{"_id": str(n), "_score": scores[n], "_source": f} for n, f in enumerate(FIELDS)]
    return {"hits": {"hits": hits}}


def solr_response():
    docs = [{"id": str(n), "score": SCORES[n], **fields} for n, fields in enumerate(FIELDS)]
    docs[0] |= {"title": ["Jaguar", "car"], "site": ["a.example"]}
    return {"response": {"docs": docs}}


@pytest.mark.parametrize(
    ("name", "response"),
    [
        ("elasticsearch_items", elasticsearch_response(SCORES)),
        ("elasticsearch_items", elasticsearch_response([None] * 4)),
        ("solr_items", solr_response()),
    ],
)
def test_an_engines_hits_become_items(client, name, response):
    answer = client.post("/v1/select", json={"items": recipe(name)(response), "k": 2}).json()
    assert answer["ids"] == ["0", "2"]
    assert "ignored_keys" not in [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize("diversity", [0.3, 0.5, 0.8])
def test_carried_over_mmr_settings_give_langchains_and_qdrants_picks(client, diversity):
    query, *vectors = np.random.default_rng(0).normal(size=(61, 6)).tolist()
    qdrant = QdrantClient(":memory:")
    qdrant.create_collection("c", models.VectorParams(size=6, distance=models.Distance.COSINE))
    qdrant.upload_collection("c", vectors, ids=range(60))
    hits = qdrant.query_points("c", query, limit=40, with_vectors=True).points
    items = [{"id": hit.id, "score": hit.score, "embedding": hit.vector} for hit in hits]
    request = recipe("mmr_request")(items, 8, diversity) | {"time_budget_ms": 30_000}
    ours = client.post("/v1/select", json=request).json()["ids"]

    mmr = models.NearestQuery(nearest=query, mmr={"diversity": diversity, "candidates_limit": 40})
    assert ours == [hit.id for hit in qdrant.query_points("c", mmr, limit=8).points]
    picks = maximal_marginal_relevance(np.array(query), [h.vector for h in hits], 1 - diversity, 8)
    assert ours == [hits[pick].id for pick in picks]
