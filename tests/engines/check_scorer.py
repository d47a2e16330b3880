"""The whole trip: unordered documents, the service, and a real cross-encoder behind it."""

import random

import httpx
import pytest

from benchmarks.server import running_server
from tests.engines.corpus import DOCUMENTS, QUERY, is_relevant, repeats
from tests.engines.servers import CROSS_ENCODER, SERVICE


@pytest.fixture(scope="module")
def scored_url(model_server):
    scorer = {"scorer_url": f"{model_server}/rerank", "scorer_model": CROSS_ENCODER}
    with running_server(command=SERVICE, scorer_timeout_ms=120_000, **scorer) as server:
        yield server.url


def test_the_models_best_hit_leads_a_page_without_its_repeats(client, model_server, scored_url):
    ids = [id_ for id_, document in DOCUMENTS.items() if document["category"] == "text"]
    random.Random(0).shuffle(ids)
    texts = [DOCUMENTS[id_]["title"] for id_ in ids]

    def page(url, query=QUERY):
        request = {"model": CROSS_ENCODER, "query": query, "documents": texts, "top_n": 8}
        answer = httpx.post(url, json=request, timeout=120, trust_env=False).raise_for_status()
        return [ids[result["index"]] for result in answer.json()["results"]]

    theirs, ours = page(f"{model_server}/rerank"), page(f"{scored_url}/v2/rerank")
    assert DOCUMENTS[ours[0]]["title"] == DOCUMENTS[theirs[0]]["title"]
    assert repeats(ours) == 0 < repeats(theirs)
    unscored = page(client.base_url.join("/v2/rerank"), query=None)
    assert sum(map(is_relevant, ours)) >= 6 > sum(map(is_relevant, unscored))
