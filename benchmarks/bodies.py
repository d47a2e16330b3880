"""Request bodies of any size, made from the public data sets."""

import base64
import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.datasets import ambient, films, odp


@cache
def embeddings(data: Path, count: int, dimensions: int = 384) -> np.ndarray:
    """Real MiniLM vectors. Wider ones join two results; beyond the data, rows are blended."""
    real = np.concatenate([query.embeddings for query in (*ambient(data), *odp(data))])
    rng = np.random.default_rng(0)
    pairs = rng.integers(len(real), size=(2, max(0, count - len(real))))
    rows = np.concatenate([real, 0.7 * real[pairs[0]] + 0.3 * real[pairs[1]]])[:count]
    parts = [np.roll(rows, shift, axis=0) for shift in range(dimensions // real.shape[1])]
    return np.hstack(parts).astype(np.float32)


def to_base64(numbers: ArrayLike) -> str:
    return base64.b64encode(np.asarray(numbers, "<f4").tobytes()).decode()


def embedded_items(vectors: np.ndarray, *, as_base64: bool = False) -> list[dict[str, Any]]:
    return _scored([{"embedding": to_base64(v) if as_base64 else v.tolist()} for v in vectors])


def text_items(data: Path, count: int) -> list[dict[str, Any]]:
    texts = [text for query in ambient(data) for text in query.texts]
    return _scored([{"text": texts[index % len(texts)]} for index in range(count)])


def film_request(data: Path, offset: int = 300) -> dict[str, Any]:
    """100 films with genres as topics, each of which needs one to three films."""
    items = _scored([{"topics": film.get("genre")} for film in films(data)[offset : offset + 100]])
    genres = sorted({genre for item in items for genre in item["topics"] or ()})
    topics = {genre: {"required": 1 + index % 3} for index, genre in enumerate(genres)}
    return {"k": 10, "topics": topics, "items": items}


def topic_items(count: int, topics: int) -> list[dict[str, Any]]:
    """Each item has three topics at random."""
    draws = np.random.default_rng(0).integers(topics, size=(count, 3))
    return _scored([{"topics": [f"topic-{topic}" for topic in row]} for row in draws])


def body(**fields: object) -> bytes:
    """As Python's usual clients write it: a float32 takes about 19 digits."""
    return json.dumps(fields).encode()


def _scored(items: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {"id": f"doc-{index}", "score": 1 - index / len(items), **item}
        for index, item in enumerate(items)
    ]
