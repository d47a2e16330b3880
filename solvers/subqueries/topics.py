"""Sub-queries as topics by degree, and which one each result serves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, entries
from solvers.subqueries.matching import match
from solvers.subqueries.reading import Subqueries, read_subqueries
from solvers.subqueries.sharpening import BY_EMBEDDING, BY_TEXT, sharpen

_SHARE_OF_BEST = 0.5


@dataclass(frozen=True, slots=True)
class MatchedSubqueries:
    # A row for each item and a column for each sub-query.
    strengths: Sparse
    weights: Floats

    def added_to(self, topics: Topics) -> Topics:
        starts, columns, values, width = self.strengths
        members = columns + len(topics.names)
        if len(topics.members):
            items = np.arange(len(starts) - 1)
            rows = np.append(items.repeat(np.diff(topics.starts)), items.repeat(np.diff(starts)))
            by_item, starts = rows.argsort(kind="stable"), starts + topics.starts
            members = np.append(topics.members, members)[by_item]
            values = np.append(topics.strengths, values)[by_item]
        return Topics(
            [*topics.names, *(f"subqueries[{index}]" for index in range(width))],
            starts,
            members,
            values,
            np.concatenate((topics.weights, self.weights)),
            np.concatenate((topics.required, np.ones(width, np.int64))),
            topics.by_degree,
            subqueries=width,
        )

    def as_sets(self) -> "MatchedSubqueries":
        """For rank. Each holds the items that are nearly as strong as its best, and its weight
        shrinks with that item's strength.
        """
        starts, columns, values, width = self.strengths
        best = np.zeros(width)
        np.maximum.at(best, columns, values)
        is_kept = values >= _SHARE_OF_BEST * best[columns]
        starts, columns = np.append(0, is_kept.cumsum())[starts], columns[is_kept]
        sets = Sparse(starts, columns, np.ones(len(columns)), width)
        return MatchedSubqueries(sets, self.weights * best)

    def served_by(self, items: Indices) -> tuple[int | None, ...]:
        strongest = _strongest(self.strengths, items).tolist()
        return tuple([None if index < 0 else index for index in strongest])


def match_subqueries(
    sent: Subqueries | None,
    embeddings: ArrayLike | None,
    texts: Sequence[str | None] | None,
    count: int,
) -> MatchedSubqueries | None:
    if not (subqueries := read_subqueries(sent)):
        return None
    strengths = sharpen(match(subqueries, embeddings, texts, count), BY_EMBEDDING, BY_TEXT)
    return MatchedSubqueries(strengths, np.array([each.weight for each in subqueries]))


@kernel
def _strongest(strengths: Sparse, items: Indices) -> Indices:
    strongest = np.full(len(items), -1)
    for place in range(len(items)):
        most = 0.0
        for entry in entries(strengths.starts, items[place]):
            if strengths.values[entry] > most:
                strongest[place], most = strengths.columns[entry], strengths.values[entry]
    return strongest
