"""Thirteen public sets of judged queries, each as eight kinds of backend would send it."""

import gzip
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import expit

BROAD = ("ambient", "semeval13", "argkp", "crisislex")
NARROW = (
    *("perspectrum", "multihop", "cranfield", "esci", "evidencebench"),
    *("quasi", "ramdocs", "rgb_zh", "movielens"),
)
VIEWS = ("cosine", "bm25", "rrf", "reranker", "sigmoid", "order", "text", "bm25-text")
_STORED_AS = {"sigmoid": "reranker", "text": "order", "bm25-text": "bm25"}
_CLUSTERS = 8


@dataclass(frozen=True)
class Hits:
    """One query's pool, best first, with the aspects that the set gives each hit."""

    # The query's line in its set.
    number: int
    query: str
    k: int
    scores: np.ndarray | None
    # None in the views that send texts in their place.
    embeddings: np.ndarray | None
    texts: list[str]
    aspects: list[list[str]]

    def arguments(self) -> dict[str, Any]:
        """What `solvers.select` takes: scores, and vectors or text."""
        if self.embeddings is None:
            return {"texts": self.texts, "scores": self.scores, "k": self.k}
        return {"embeddings": self.embeddings, "scores": self.scores, "k": self.k}

    def with_query(self) -> dict[str, Any]:
        return self.arguments() | {"texts": self.texts, "query": self.query}

    def with_topics_alone(self) -> dict[str, Any]:
        """Each hit's category is its cluster, so only the views with vectors have this."""
        return {"topics": self._clusters, "scores": self.scores, "k": self.k}

    @cached_property
    def _clusters(self) -> list[str]:
        """By k-means on the cosines, from seeded hits."""
        vectors = self.embeddings
        centres = np.random.default_rng(self.number).permutation(vectors)[:_CLUSTERS]
        for _ in range(5):
            nearest = (vectors @ centres.T / np.linalg.norm(centres, axis=1)).argmax(axis=1)
            centres = (np.unique(nearest)[:, None] == nearest).astype(np.float32) @ vectors
        return [f"cluster {cluster}" for cluster in nearest]

    @cached_property
    def as_sent(self) -> float:
        return self.alpha_ndcg(range(self.k))

    def alpha_ndcg(self, page: Iterable[int]) -> float:
        import pyndeval  # only the benchmarks have it

        labels = [
            ("query", str(aspect), str(hit), 1)
            for hit, aspects in enumerate(self.aspects)
            for aspect in aspects
        ]
        run = [("query", str(hit), -float(place)) for place, hit in enumerate(page)]
        measure = f"alpha-nDCG@{self.k}"
        return pyndeval.ndeval(labels, run, measures=[measure])["query"][measure]


Views = dict[tuple[str, str], list[Hits]]


def views(data: Path, name: str) -> Iterator[tuple[str, list[Hits]]]:
    """Each view of a set, without the queries whose pool has nothing relevant."""
    folder = data / "labelled" / name
    texts, queries = read_lines(folder / "texts.jsonl.gz"), read_lines(folder / "queries.jsonl.gz")
    vectors = np.load(folder / "vectors.npy").astype(np.float32)
    for view in VIEWS:
        if _STORED_AS.get(view, view) in queries[0]["views"]:
            pools = (_hits(*query, view, texts, vectors) for query in enumerate(queries))
            yield view, [hits for hits in pools if any(hits.aspects)]


def _hits(
    number: int, query: dict[str, Any], view: str, texts: list[str], vectors: np.ndarray
) -> Hits:
    stored = query["views"][_STORED_AS.get(view, view)]
    rows, scores = stored["pool"], stored.get("scores")
    if scores is not None:
        scores = expit(scores) if view == "sigmoid" else np.array(scores)
    return Hits(
        number,
        query["query"],
        query["k"],
        scores,
        None if view.endswith("text") else vectors[rows],
        [texts[row] for row in rows],
        [query["labels"].get(str(row), []) for row in rows],
    )


def read_lines(path: Path) -> list[Any]:
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def resized(pools: list[Hits], seed: int) -> list[Hits]:
    """The same queries with pools and pages of other sizes, and a third of them as text."""
    generator, varied = np.random.default_rng(seed), []
    for hits in pools:
        size = generator.choice([20, 30, 40, 100])
        pages = [3, 5, 10, 20] if min(size, len(hits.texts)) > 30 else [3, 5, 10]
        as_text = generator.random() < 1 / 3 or hits.embeddings is None
        scores = None if hits.scores is None else hits.scores[:size]
        embeddings = None if as_text else hits.embeddings[:size]
        columns = {"texts": hits.texts[:size], "aspects": hits.aspects[:size]}
        k = int(generator.choice(pages))
        varied.append(replace(hits, k=k, scores=scores, embeddings=embeddings, **columns))
    return [hits for hits in varied if any(hits.aspects)]


def all_views(data: Path) -> Views:
    return {(name, view): pools for name in BROAD + NARROW for view, pools in views(data, name)}


def with_vectors(pools: Views) -> Views:
    return {key: view for key, view in pools.items() if view[0].embeddings is not None}


Changes = dict[tuple[str, str], float]


def changes(pools: Views, method: Callable[[Hits], Iterable[int]]) -> Changes:
    """For each set and view, the change in mean α-nDCG against the order sent, in percent."""
    return {
        key: 100 * sum(h.alpha_ndcg(method(h)) for h in view) / sum(h.as_sent for h in view) - 100
        for key, view in pools.items()
    }


def by_set(table: Changes) -> dict[str, float]:
    names = dict.fromkeys(name for name, _ in table)
    return {name: np.mean([v for key, v in table.items() if key[0] == name]) for name in names}


SUMMARY_HEAD = (
    "| method | narrow: mean | worst set | broad: mean | worst set |\n"
    "| --- | --- | --- | --- | --- |"
)


def summary(name: str, table: Changes) -> str:
    means = by_set(table)
    kinds = [[means[name] for name in kind] for kind in (NARROW, BROAD)]
    figures = [measure(kind) for kind in kinds for measure in (np.mean, min)]
    return f"| {name} | " + " | ".join(f"{figure:+.1f}%" for figure in figures) + " |"
