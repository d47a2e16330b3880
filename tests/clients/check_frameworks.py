"""Each component in its real framework. `make check-clients` runs this in their environment."""

import asyncio
import os
import pickle
from dataclasses import dataclass, field

import pytest

os.environ |= {"HAYSTACK_TELEMETRY_ENABLED": "False", "LANGSMITH_TRACING": "false"}

import haystack
from haystack.components.retrievers.in_memory import InMemoryBM25Retriever
from haystack.document_stores.in_memory import InMemoryDocumentStore
from haystack.utils import Secret
from langchain_classic.retrievers import ContextualCompressionRetriever
from langchain_core.documents import Document
from langchain_core.runnables import RunnableLambda
from llama_index.core import MockEmbedding, QueryBundle, VectorStoreIndex
from llama_index.core.llms import MockLLM
from llama_index.core.schema import NodeRelationship, NodeWithScore, RelatedNodeInfo, TextNode

from benchmarks.server import running_server
from diversifier_client import RequestError, UnavailableError
from diversifier_client.haystack import DiversifierRanker
from diversifier_client.langchain import DiversifierCompressor
from diversifier_client.llama_index import DiversifierPostprocessor
from tests.clients.outages import OUTAGES, answering
from tests.manual import blocks

KEY = "open-sesame"
PASSAGES = ["Mercury is a planet", "Mercury, a liquid metal", "Freddie Mercury sang in Queen"]
TEXTS = [passage + "." * copy for passage in PASSAGES for copy in range(3)]


@dataclass
class Hit:
    text: str
    score: float | None = None
    embedding: list[float] | None = None
    metadata: dict = field(default_factory=dict)
    id: str | None = None


class LangChain:
    component = DiversifierCompressor

    def document(self, hit):
        metadata = {"relevance_score": hit.score, "embedding": hit.embedding, **hit.metadata}
        return Document(hit.text, id=hit.id, metadata=metadata)

    def run(self, compressor, documents):
        return compressor.compress_documents(documents, "mercury")

    async def run_async(self, compressor, documents):
        return await compressor.acompress_documents(documents, "mercury")


class LlamaIndex:
    component = DiversifierPostprocessor

    def document(self, hit):
        named = {"id_": hit.id} if hit.id else {}
        node = TextNode(text=hit.text, embedding=hit.embedding, metadata=hit.metadata, **named)
        return NodeWithScore(node=node, score=hit.score)

    def run(self, postprocessor, nodes):
        return postprocessor.postprocess_nodes(nodes, query_str="mercury")

    async def run_async(self, postprocessor, nodes):
        return await postprocessor.apostprocess_nodes(nodes, QueryBundle("mercury"))


class Haystack:
    component = DiversifierRanker

    def document(self, hit):
        fields = {"score": hit.score, "embedding": hit.embedding, "meta": hit.metadata}
        return haystack.Document(id=hit.id or "", content=hit.text, **fields)

    def run(self, ranker, documents):
        return ranker.run(query="mercury", documents=documents)["documents"]

    async def run_async(self, ranker, documents):
        return (await ranker.run_async(query="mercury", documents=documents))["documents"]


class LoopWithoutExecutor(asyncio.SelectorEventLoop):
    def run_in_executor(self, executor, function, *arguments):
        raise AssertionError("the sync path ran on a thread")


@pytest.fixture(scope="module")
def url():
    with running_server(command=("diversifier", "serve"), api_key=KEY) as server:
        yield server.url


@pytest.fixture(params=[LangChain, LlamaIndex, Haystack])
def framework(request):
    return request.param()


@pytest.fixture(params=["sync", "async"])
def choose(request, framework, url):
    """The positions of the hits that a component keeps, found by the identity of its results."""

    def run(hits, **settings):
        component = framework.component(**{"url": url, "api_key": KEY, "timeout": 60, **settings})
        documents = [framework.document(hit) for hit in hits]
        before = repr(documents)
        if request.param == "sync":
            kept = framework.run(component, documents)
        else:
            with asyncio.Runner(loop_factory=LoopWithoutExecutor) as runner:
                kept = runner.run(framework.run_async(component, documents))
        assert repr(documents) == before
        return [[id(one) for one in documents].index(id(document)) for document in kept]

    return run


def distinct(count, **columns):
    words = ["planet", "metal", "singer", "god", "car", "record"]
    return [Hit(words[n], **{name: c[n] for name, c in columns.items()}) for n in range(count)]


def assert_varied(texts):
    assert sorted(text.rstrip(".") for text in texts) == sorted(PASSAGES)


def test_repeated_texts_give_way(choose):
    assert_varied(TEXTS[n] for n in choose([Hit(text) for text in TEXTS], k=3))
    assert choose([]) == []


def test_scores_count_only_if_every_document_has_one(choose):
    assert choose(distinct(3, score=[0.2, 0.9, 0.5]), diversity=0) == [1, 2, 0]
    assert choose(distinct(3, score=[0.2, None, 0.5]), diversity=0) == [0, 1, 2]


def test_embeddings_count(choose):
    vectors = [[1.0, 0.0], [1.0, 0.01], [0.0, 1.0]]
    assert choose(distinct(3, embedding=vectors), duplicate_distance=0.1) == [0, 2]


@pytest.mark.parametrize(
    ("name", "metadata"),
    [
        ("source", lambda value: {"source": value}),
        ("metadata.source", lambda value: {"source": value}),
        ("meta.source", lambda value: {"source": value}),
        ("id", lambda value: {"id": value}),
        ("file.name", lambda value: {"file": {"name": value}}),
        ("file.name", lambda value: {"file.name": value}),
    ],
)
def test_rules_name_metadata(choose, name, metadata):
    hits = distinct(4, metadata=[metadata(source) for source in "aaab"])
    assert choose(hits, diversity=0, rules=[{"field": name, "max": 2}]) == [0, 1, 3]


def test_metadata_can_fill_an_items_fields(choose):
    hits = distinct(3, metadata=[{"site": s, "group": g} for s, g in ["ax", "ay", "by"]])
    assert choose(hits, diversity=0, max_per_group=1) == [0, 1]
    assert choose(hits, diversity=0, max_per_group=1, metadata_keys={"group": "site"}) == [0, 2]


def test_the_query_is_sent_and_metadata_that_no_rule_names_is_not(choose):
    hits, received = distinct(1, metadata=[{"source": "a", "owner": "private"}]), []
    with answering(200, {"ids": [], "items": []}, received=received) as url:
        choose(hits, url=url, rules=[{"field": "source", "max": 1}])
    assert received[0]["query"] == "mercury"
    assert "private" not in str(received)


def test_ids_are_the_documents_own(choose):
    assert choose(distinct(3, id="abc"), diversity=0, pinned=["c"], shown=["a"]) == [2, 1]


def test_chunks_that_share_an_id_stay_apart_and_two_retrievers_copies_count_once(choose):
    assert choose(distinct(3, id="aaa"), diversity=0) == [0, 1, 2]
    hits = [
        Hit("one", 1, [1, 0], id="a"),
        Hit("two", 2, [1, 1], id="b"),
        Hit("one", 3, [0, 1], id="a"),
    ]
    assert choose(hits, diversity=0) == [0, 1]


def test_history_takes_the_frameworks_documents_or_items(choose, framework):
    hits = [Hit(text, metadata={"source": text[:9]}) for text in TEXTS]
    earlier = Hit(PASSAGES[0] + "!", 0.5, metadata={"source": "Freddie M"})
    rules = [{"field": "source", "max": 1, "across_pages": True}]
    item = {"id": 0, "text": earlier.text, **earlier.metadata}
    for history in ([framework.document(earlier)], [item]):
        [kept] = choose(hits, k=1, history=history, rules=rules)
        assert TEXTS[kept].startswith(PASSAGES[1])


@pytest.mark.parametrize("outage", ["down", "silent", "overloaded"])
def test_an_outage_passes_through_unless_told_to_raise(choose, outage, caplog):
    hits = [Hit(text) for text in TEXTS]
    with OUTAGES[outage]() as url:
        assert choose(hits, url=url, timeout=0.2, k=3) == [0, 1, 2]
        assert caplog.text.count("the order sent is kept") == 1
        with pytest.raises(UnavailableError):
            choose(hits, url=url, timeout=0.2, on_error="raise")


def test_a_refusal_raises(choose):
    with pytest.raises(RequestError, match="send `k`"):
        choose(distinct(2), top_n=1)
    with pytest.raises(RequestError, match="401"):
        choose(distinct(2), api_key=None)


def test_the_first_warning_of_a_kind_is_logged(framework, caplog):
    answer = {
        "ids": [],
        "items": [],
        "warnings": [{"code": type(framework).__name__, "message": "Hm."}],
    }
    with answering(200, answer) as url:
        for _ in range(2):
            framework.run(framework.component(url, timeout=60), [framework.document(Hit("a"))])
    assert caplog.text.count("Hm.") == 1


def test_a_used_component_can_be_pickled_and_does_not_print_its_key(framework, url):
    component = framework.component(url, api_key=KEY, timeout=60, k=1)
    documents = [framework.document(hit) for hit in distinct(2)]
    framework.run(component, documents)
    assert framework.run(pickle.loads(pickle.dumps(component)), documents) == documents[:1]
    assert KEY not in repr(component)


def test_in_a_langchain_retriever(url):
    retriever = ContextualCompressionRetriever(
        base_retriever=RunnableLambda(lambda _: [Document(text) for text in TEXTS]),
        base_compressor=DiversifierCompressor(url=url, api_key=KEY, timeout=60, k=3),
    )
    for documents in (retriever.invoke("mercury"), asyncio.run(retriever.ainvoke("mercury"))):
        assert_varied(document.page_content for document in documents)


def test_in_a_saved_llamaindex_query_engine(url):
    nodes = [TextNode(text=text) for text in TEXTS]
    for node in nodes:
        node.relationships[NodeRelationship.SOURCE] = RelatedNodeInfo(node_id=node.text[:9])
    rules = [{"field": "ref_doc_id", "max": 1}]
    saved = DiversifierPostprocessor(url, api_key=KEY, timeout=60, rules=rules).to_json()
    assert KEY not in saved
    engine = VectorStoreIndex(nodes, embed_model=MockEmbedding(embed_dim=2)).as_query_engine(
        llm=MockLLM(),
        similarity_top_k=9,
        node_postprocessors=[DiversifierPostprocessor.from_json(saved, api_key=KEY)],
    )
    for response in (engine.query("mercury"), asyncio.run(engine.aquery("mercury"))):
        assert_varied(node.text for node in response.source_nodes)


def test_in_a_saved_haystack_pipeline(url, monkeypatch):
    monkeypatch.setenv("THE_KEY", KEY)
    store = InMemoryDocumentStore()
    store.write_documents([haystack.Document(content=text) for text in TEXTS])
    key = Secret.from_env_var("THE_KEY")
    pipeline = haystack.Pipeline()
    pipeline.add_component("retriever", InMemoryBM25Retriever(store))
    pipeline.add_component("ranker", DiversifierRanker(url, api_key=key, timeout=60, k=3))
    pipeline.connect("retriever", "ranker")
    pipeline = haystack.Pipeline.loads(pipeline.dumps(), allowed_modules=["diversifier_client.*"])
    asked = {"query": "mercury"}
    for result in (pipeline.run(asked), asyncio.run(pipeline.run_async(asked))):
        assert_varied(document.content for document in result["ranker"]["documents"])
    for overrides in ({"top_k": 2}, {"fields": {"k": 2}}):
        result = pipeline.run({"retriever": asked, "ranker": overrides})
        assert len(result["ranker"]["documents"]) == 2


def test_the_manuals_examples_run():
    sources = blocks("clients.md", "python", "import Diversifier")
    assert len(sources) == 3
    with running_server(command=("diversifier", "serve")) as server:
        for source in sources:
            exec(source.replace("http://127.0.0.1:8000", server.url), {})
