"""What can be said of a page without judgments."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solvers.constraints.constraints import build_constraints
from solvers.distances.sources import Sources, build_distances
from solvers.inputs.scores import scale_scores
from solvers.inputs.topics import index_topics
from solvers.pool import Pool

TRAITS = ("score_kept", "repeats", "groups")

# A repeat is within this share of the distance between unrelated items, since each embedding model
# has its own scale. That distance is a high quantile, which a flood of copies does not pull down.
_REPEAT_SHARE, _UNRELATED_QUANTILE = 0.2, 0.9
_SAMPLE = 200


class Traits:
    """Of one query's pages, which are lists of positions among its items."""

    def __init__(self, arguments: Mapping[str, Any], count: int, input_page: Sequence[int]) -> None:
        """`arguments` are those of `solvers.select`."""
        scores, lower_is_better = arguments["scores"], arguments["lower_score_is_better"]
        relevance = scale_scores(scores, count, "minmax", lower_is_better)
        self._scores = relevance.values
        self._input_score = self._scores[list(input_page)].sum()
        self._groups = arguments["groups"]

        no_topics = index_topics(None, count, None, None)
        pool = Pool(relevance, no_topics, build_constraints(count, 0, []), [])
        sources = Sources(
            *(arguments[key] for key in ("distances", "embeddings", "texts", "metric"))
        )
        self._geometry = build_distances(sources, pool)
        self._is_described = ~self._geometry.table.blank
        sample = np.flatnonzero(self._is_described)[:: 1 + count // _SAMPLE]
        self._repeat_distance = 0.0
        if len(sample) > 1:
            pairs = self._geometry.among(sample)[np.triu_indices(len(sample), 1)]
            self._repeat_distance = _REPEAT_SHARE * float(np.quantile(pairs, _UNRELATED_QUANTILE))

    def measure(self, page: Sequence[int]) -> tuple[float, float, float]:
        """The values of `TRAITS`."""
        kept = self._scores[list(page)].sum() / self._input_score if self._input_score else 1.0
        groups = {self._groups[item] for item in page} - {None}
        return kept, len(self.repeats(page)), len(groups)

    def repeats(self, page: Sequence[int]) -> set[int]:
        """The items that are nearly the same as one above them."""
        items = np.array([item for item in page if self._is_described[item]], np.int64)
        if len(items) < 2:
            return set()
        is_close = self._geometry.among(items) <= self._repeat_distance
        return set(items[np.tril(is_close, -1).any(axis=1)].tolist())
