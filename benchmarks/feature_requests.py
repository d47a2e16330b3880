"""One request for each feature, on real texts and their embeddings."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bodies import to_base64
from benchmarks.labelled import read_lines
from solvers.ranking.solve import ALGORITHMS as RANK_ALGORITHMS
from solvers.selection.algorithms import ALGORITHMS as SELECT_ALGORITHMS

PLAIN = "embeddings"
PROFILE = "bench"

# A route, and the body for it.
Request = tuple[str, dict[str, Any]]


@dataclass
class Hits:
    """Best first."""

    query: str
    texts: list[str]
    vectors: np.ndarray
    scores: np.ndarray


def search(data: Path, count: int, seed: int) -> Hits:
    """A random labelled query's nearest texts, among those of all the labelled sets."""
    folders = sorted(file.parent for file in (data / "labelled").glob("*/vectors.npy"))
    texts = [text for folder in folders for text in read_lines(folder / "texts.jsonl.gz")]
    vectors = [np.load(folder / "vectors.npy").astype(np.float32) for folder in folders]
    rng = np.random.default_rng(seed)
    home = rng.integers(len(folders))
    query = rng.choice(read_lines(folders[home] / "queries.jsonl.gz"))
    best = next(iter(query["views"].values()))["pool"][:5]
    everything = np.concatenate(vectors)
    scores = everything @ vectors[home][best].mean(axis=0)
    rows = np.argsort(-scores)[:count]
    return Hits(query["query"], [texts[row] for row in rows], everything[rows], scores[rows])


def feature_requests(hits: Hits, count: int) -> dict[str, Request]:
    """`hits` has 20 more than `count`, for the history."""
    rng, total = np.random.default_rng(0), len(hits.texts)
    columns = {
        "score": hits.scores.tolist(),
        "embedding": [to_base64(vector) for vector in hits.vectors],
        "text": hits.texts,
        "topics": [[f"t{topic}" for topic in row] for row in rng.zipf(1.5, (total, 2)) % 40],
        "seller": [f"s{seller}" for seller in rng.zipf(1.3, total) % total],
        "origin": rng.choice(["local", "import"], total, p=[0.2, 0.8]).tolist(),
        "tokens": [len(text) // 4 + 1 for text in hits.texts],
        "scores": [{"dense": s, "bm25": s + rng.normal(0, 0.1)} for s in hits.scores.tolist()],
    }
    columns |= {"group": columns["seller"], "meta": [{"seller": s} for s in columns["seller"]]}

    def items(*keys: str, rows: range = range(count)) -> list[dict[str, Any]]:
        return [{"id": f"doc-{row}"} | {key: columns[key][row] for key in keys} for row in rows]

    def select(*keys: str, **fields: Any) -> Request:
        return "select", {"k": 10, "items": items("score", "embedding", *keys), **fields}

    def rank(**fields: Any) -> Request:
        return "rank", {"k": 10, "items": items("score", "topics"), **fields}

    parts = np.linspace(0, min(count, 50) - 1, 4, dtype=int)
    numbers = zip(items("score"), hits.vectors[:count].tolist(), strict=True)
    cap = {"field": "seller", "max": 2}
    features = {
        PLAIN: select(),
        "embeddings as numbers": select(items=[item | {"embedding": v} for item, v in numbers]),
        "text": select(items=items("score", "text")),
        "both": select("text"),
        "text, `query`": select(items=items("score", "text"), query=hits.query),
        "both, `query`": select("text", query=hits.query),
        "topics": select("topics"),
        "named scores": select(items=items("scores", "embedding")),
        "4 sub-queries, embedded": select(
            subqueries=[{"embedding": columns["embedding"][row]} for row in parts]
        ),
        "4 sub-queries, as text": select("text", subqueries=[hits.texts[r][:60] for r in parts]),
        "`profile`": select(profile=PROFILE),
        "`history` of 20": select(history=items("embedding", rows=range(count, total))),
        "`max_per_group`": select("group", max_per_group=2),
        "a cap": select("seller", rules=[cap]),
        "a nested cap": select("meta", rules=[cap | {"field": "meta.seller"}]),
        "a window": select("seller", rules=[cap | {"max": 1, "window": 3}]),
        "a minimum": select("origin", rules=[{"field": "origin", "value": "local", "min": 3}]),
        "a total": select(
            "tokens", rules=[{"field": "tokens", "max_total": 6 * np.median(columns["tokens"])}]
        ),
        "a slot": select(slots=[{"id": f"doc-{count - 1}", "position": 3}]),
        "`min_score`": select(min_score=columns["score"][count * 3 // 4]),
        "`duplicate_distance`": select(duplicate_distance=0.1),
        "`similar`": select(similar=3),
        "a cap, `explain`": select("seller", rules=[cap], explain=True),
        "rank": rank(),
        "rank, in full": rank(k=None),
        "rerank": ("rerank", {"query": hits.query, "documents": hits.texts[:count], "top_n": 10}),
        "rerank, in full": ("rerank", {"query": hits.query, "documents": hits.texts[:count]}),
    }
    for name in [name for name in SELECT_ALGORITHMS if name != "auto"]:
        keys = ["topics"] * (name in ("xquad", "pm2"))
        features[f"select, `{name}`"] = select(*keys, algorithm=name)
    features |= {f"rank, `{n}`": rank(algorithm=n) for n in RANK_ALGORITHMS if n != "auto"}
    return features
