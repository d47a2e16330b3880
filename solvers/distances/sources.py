"""Picks what a request's distances come from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import float_array
from solvers.core.errors import InputError, Notice, unknown_name
from solvers.core.lazy import lazy
from solvers.distances.float32 import float32_vectors
from solvers.distances.matrix import read_matrix
from solvers.distances.pairwise import Distances
from solvers.distances.table import JACCARD, TEXT, WEIGHTED_JACCARD
from solvers.distances.text import Corpus
from solvers.distances.vectors import ANGULAR, COSINE, EUCLIDEAN, MANHATTAN, prepare_vectors
from solvers.kernels.arrays import Floats
from solvers.kernels.sparse import Sparse
from solvers.pool import Pool

Metric = Literal["cosine", "angular", "euclidean", "manhattan"]

_KINDS = {"cosine": COSINE, "angular": ANGULAR, "euclidean": EUCLIDEAN, "manhattan": MANHATTAN}
# With fewer numbers than this, single precision saves nothing.
_ROUGH_FROM = 10_000


@dataclass
class Sources:
    distances: ArrayLike | None
    embeddings: ArrayLike | None
    texts: Sequence[str | None] | None
    metric: Metric
    query: str | None = None

    @lazy
    def corpus(self) -> Corpus | None:
        return None if self.texts is None or not len(self.texts) else Corpus.of(self.texts)

    @lazy
    def matrix(self) -> Floats | None:
        """The embeddings, in double precision."""
        if self.embeddings is None or not len(self.embeddings):  # type: ignore[arg-type]
            return None
        return float_array("embeddings", self.embeddings, dimensions=2)


def build_distances(sources: Sources, pool: Pool, *, may_be_rough: bool = False) -> Distances:
    """From the first source that describes any item; with none, every item is blank."""
    if sources.metric not in _KINDS:
        raise InputError("metric", unknown_name(sources.metric, _KINDS))
    count, page = len(pool), pool.constraints.size
    if sources.distances is not None:
        return Distances.of_matrix(*read_matrix(sources.distances, count))
    if sources.embeddings is not None and count:
        distances = _of_embeddings(sources.embeddings, _KINDS[sources.metric], page, may_be_rough)
        if _describes_any(distances, pool, "missing_embedding", "a missing or all-zero embedding"):
            return distances
    if (corpus := sources.corpus) is not None:
        pool.notices.extend(corpus.notices)
        distances = Distances.of_features(TEXT, corpus.vectors, page)
        if _describes_any(distances, pool, "missing_text", "no words in their text"):
            return distances
    topics = pool.topics
    features = Sparse(topics.starts, topics.members, topics.strengths, len(topics.names))
    kind = JACCARD if (topics.strengths == 1).all() else WEIGHTED_JACCARD
    return Distances.of_features(kind, features, page)


def _of_embeddings(sent: ArrayLike, kind: int, page: int, may_be_rough: bool) -> Distances:
    if not isinstance(sent, np.ndarray):
        sent = float_array("embeddings", sent, dimensions=2)
    if may_be_rough and kind == COSINE and sent.size >= _ROUGH_FROM:
        return Distances.of_float32(*float32_vectors(sent), page)
    embeddings = float_array("embeddings", sent, dimensions=2)
    return Distances.of_vectors(kind, *prepare_vectors(embeddings, kind), page)


def _describes_any(distances: Distances, pool: Pool, code: str, lack: str) -> bool:
    blank = distances.table.blank.nonzero()[0].tolist()
    if blank:
        message = f"Items with {lack} are compared by what else they have, or only by their score."
        pool.notices.append(Notice(code, message, tuple(blank)))
    return len(blank) < len(distances)
