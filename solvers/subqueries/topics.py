"""Sub-queries as topics by degree, and which one each result serves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, entries
from solvers.subqueries.matching import Matches, match
from solvers.subqueries.reading import Subqueries, read_subqueries
from solvers.subqueries.sharpening import Sharpening, sharpen

_SHARE_OF_BEST = 0.5


@dataclass(frozen=True, slots=True)
class MatchedSubqueries:
    # A row for each item and a column for each sub-query.
    strengths: Sparse
    weights: Floats
    matches: Matches

    def sharpened(self, numbers: tuple[Sharpening, Sharpening]) -> "MatchedSubqueries":
        return replace(self, strengths=sharpen(self.matches, *numbers))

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
            topics.is_weighted,
            subqueries=width,
        )

    def as_sets(self) -> "MatchedSubqueries":
        """For rank, where an item is in a topic or not: each keeps those near its strongest."""
        starts, columns, values, width = self.strengths
        best = np.zeros(width)
        np.maximum.at(best, columns, values)
        is_kept = values >= _SHARE_OF_BEST * best[columns]
        starts = np.append(0, is_kept.cumsum())[starts]
        return replace(self, strengths=Sparse(starts, columns[is_kept], values[is_kept], width))

    def served_by(self, items: Indices) -> tuple[int | None, ...]:
        strongest = _strongest(self.strengths, items).tolist()
        return tuple([None if index < 0 else index for index in strongest])


def match_subqueries(
    sent: Subqueries | None,
    embeddings: ArrayLike | None,
    texts: Sequence[str | None] | None,
    count: int,
    numbers: tuple[Sharpening, Sharpening],
) -> MatchedSubqueries | None:
    """`numbers` sharpen the matches by embedding, and those by text."""
    if not (subqueries := read_subqueries(sent)):
        return None
    matches = match(subqueries, embeddings, texts, count)
    weights = np.array([each.weight for each in subqueries])
    return MatchedSubqueries(sharpen(matches, *numbers), weights, matches)


@kernel
def _strongest(strengths: Sparse, items: Indices) -> Indices:
    strongest = np.full(len(items), -1)
    for place in range(len(items)):
        most = 0.0
        for entry in entries(strengths.starts, items[place]):
            if strengths.values[entry] > most:
                strongest[place], most = strengths.columns[entry], strengths.values[entry]
    return strongest
