"""What is measured of a pool once, for the signs of relevance, the overlaps and the breadth."""

from dataclasses import dataclass

import numpy as np

from solvers.core.lazy import lazy
from solvers.distances.duplicates import Duplicates
from solvers.distances.pairwise import Distances
from solvers.distances.text import Corpus
from solvers.inputs.scores import Relevance
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.profiles.cliffs import find_cliffs
from solvers.profiles.comparison import Comparison
from solvers.profiles.layout import Layout, measure_layout
from solvers.profiles.query_match import QueryMatch, match_query
from solvers.profiles.sample import sampled_layout

# Up to this many items, all are compared with all. Of more, a sample is compared with all.
WHOLE_UP_TO = 256
# The statistics of fewer distinct items than this are trusted less.
_TRUSTED_FROM = 20
# A shorter list cannot spare its best and its worst score.
_TRIMMED_FROM = 6


@dataclass
class Features:
    relevance: Relevance
    # Those that the page must keep to: for each, how many items are above it.
    cliffs: list[int]
    comparison: Comparison
    layout: Layout
    # As in `layout`, but equal scores share the best of their ranks.
    ranks: Floats
    # The scores, from 1 at the second best to 0 at the tenth percentile, held within those.
    levels: Floats
    # The scores of the reference's distinct items, descending, with a range of about 1.
    slope: Floats
    # Evenly spaced scores say no more than the order does.
    is_order_only: bool
    # From 0 to 1: how far the pool is long enough for its statistics to mean something.
    trust: float
    corpus: Corpus | None
    query: str | None

    @lazy
    def inputs(self) -> set[str]:
        """What the request has, of the things that signs need."""
        has_text = self.corpus is not None and len(self.corpus.tokens) > 0
        present = {
            "order": self.is_order_only,
            "scores": not self.is_order_only,
            "distances": len(self.layout.sample) > 1,
            "text": has_text,
            "query": has_text and bool(self.query) and self.query_match.has_words,
        }
        return {name for name, is_present in present.items() if is_present}

    @lazy
    def query_match(self) -> QueryMatch:
        assert self.corpus is not None and self.query  # noqa: PT018
        return match_query(self.corpus, self.query, self.layout.counts)


def measure_features(
    relevance: Relevance,
    distances: Distances,
    duplicates: Duplicates,
    shown: Indices,
    depth: int,
    keeps_cliffs: bool,
    corpus: Corpus | None,
    query: str | None,
) -> Features:
    """For a page that ends at position `depth`."""
    order, count = relevance.order, len(relevance.order)
    cliffs = find_cliffs(relevance) if keeps_cliffs else []
    is_original = duplicates.original == np.arange(count)
    is_distinct = is_original & relevance.is_scored & ~duplicates.blank
    # A minority below a cliff is junk, and says nothing about the rest.
    scored = int(np.count_nonzero(relevance.is_scored))
    eligible = next((above for above in cliffs if 2 * above > scored), scored)
    reference = min(_rounded_down(scored), eligible)
    in_reference = np.zeros(count, np.bool_)
    in_reference[order[:reference]] = True
    comparison = Comparison(distances, corpus, in_reference)
    described = comparison.described

    def layout_of(sample: Indices) -> Layout:
        rows = comparison.rows(sample)
        return measure_layout(sample, rows, described, order, is_distinct, eligible, reference)

    is_comparable = described & is_original
    if count <= WHOLE_UP_TO:
        layout = layout_of(is_comparable.nonzero()[0])
    else:
        items, shown = order[:reference], duplicates.original[shown]
        items, shown = items[is_comparable[items]], shown[described[shown]]
        layout = sampled_layout(layout_of, items, shown, depth, comparison.affordable_rows())

    ranks, levels, slope, is_even = _read_scores(relevance.unscaled, order, layout)
    trust = min(len(slope) / _TRUSTED_FROM, 1.0)
    is_order_only = is_even or not relevance.has_scores
    return Features(
        relevance, cliffs, comparison, layout, ranks, levels, slope, is_order_only, trust, corpus,
        query,
    )  # fmt: skip


def _rounded_down(count: int) -> int:
    """Statistics come from a round number of items, so one more at the end seldom changes them."""
    step = 10 if count < 200 else 50
    return count - count % step if count >= step else count


@kernel
def _read_scores(
    scores: Floats, order: Indices, layout: Layout
) -> tuple[Floats, Floats, Floats, bool]:
    """`ranks`, `levels` and `slope`, and whether the scores are evenly spaced."""
    count = len(order)
    ranks, levels, slope = layout.ranks.copy(), np.ones(count), np.empty(count)
    distinct, counted, rank = 0, 0, 0.0
    for place in range(count):
        item = order[place]
        if place and scores[item] == scores[order[place - 1]]:
            ranks[item] = ranks[order[place - 1]]
        if layout.counts[item] > 0:
            counted = place + 1
            if layout.ranks[item] > rank + 0.5:
                # Halved, so that no difference overflows.
                slope[distinct] = scores[item] / 2
                distinct += 1
        rank = layout.ranks[item] if place or layout.counts[item] > 0 else 0.0
    if distinct == 0:
        return ranks, levels, slope[:0], False
    is_trimmed = distinct >= _TRIMMED_FROM
    high = slope[int(is_trimmed)]
    low = slope[int(0.9 * (distinct - 1)) if is_trimmed else distinct - 1]
    for item in range(count):
        if scores[item] / 2 < high:
            levels[item] = max((scores[item] / 2 - low) / (high - low), 0.0) if high > low else 0.0
    for place in range(distinct):
        slope[place] = (slope[place] - low) / (high - low) if high > low else 0.0
    return ranks, levels, slope[:distinct], _is_even(scores, order[:counted])


@kernel
def _is_even(scores: Floats, order: Indices) -> bool:
    if len(order) >= _TRIMMED_FROM:
        order = order[1:-1]
    if len(order) < 3:
        return False
    first = scores[order[0]] / 2
    step = (first - scores[order[-1]] / 2) / (len(order) - 1)
    is_even = step > 0
    for place in range(len(order)):
        is_even &= abs(first - scores[order[place]] / 2 - place * step) < 1e-3 * step
    return bool(is_even)
