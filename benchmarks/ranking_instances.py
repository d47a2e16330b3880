"""Ranking requests from the public data, and a generated one for sizes that the data lacks."""

from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.datasets import films, trec_judgments

COVERAGE = {"coverage": 1}
FILM_OFFSETS = range(0, 1100, 100)


def mixed_requirements(topics: list[list[str]]) -> dict[str, int]:
    """1, 2, 3, 1, ... over the topics in sorted order, or as many items as the topic has."""
    sizes = Counter(name for names in topics for name in set(names))
    return {name: min(1 + at % 3, sizes[name]) for at, name in enumerate(sorted(sizes))}


def film_requests(data: Path, *, mixed: bool, offsets=FILM_OFFSETS, count: int = 100) -> list[dict]:
    """Ten of `count` films from each offset, with genres as topics."""
    genres = [film.get("genre", []) for film in films(data)]
    return [
        {"topics": topics, "k": 10, "weights": COVERAGE}
        | {"topic_required": mixed_requirements(topics) if mixed else {}}
        for topics in (genres[offset : offset + count] for offset in offsets)
    ]


def trec_requests(data: Path, required: int) -> list[dict]:
    """Twenty of each query's judged documents, with its subtopics as topics."""
    return [
        {"topics": topics, "k": 20, "weights": COVERAGE}
        | {"topic_required": {name: required for names in topics for name in names}}
        for topics in (list(judged.values()) for judged in trec_judgments(data).values())
    ]


def generated_request(count: int, topics: int, k: int | None, *, degree: int = 4) -> dict:
    """About `degree` topics an item, of Zipf-like popularity and mixed requirements."""
    rng = np.random.default_rng(0)
    popularity = np.arange(1, topics + 1) ** -0.8
    drawn = rng.choice(topics, (count, 2 * degree), p=popularity / popularity.sum()).astype(str)
    lists = [row[: rng.integers(1, 2 * degree)].tolist() for row in drawn]
    required = mixed_requirements(lists)
    return {"topics": lists, "scores": rng.random(count), "k": k, "topic_required": required}
