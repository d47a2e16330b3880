"""The signs of relevance. An item's worth is e to their weighted sum.

To add one, write a function under `@sign`. Profiles store signs by name, so the meaning of a
name never changes.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from solvers.inputs.named_scores import reciprocal_ranks
from solvers.kernels.arrays import Flags, Floats, Floats32
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import as_scipy
from solvers.profiles import neighbours
from solvers.profiles.features import Features
from solvers.text.characters import DIGIT

Measure = Callable[[Features], Floats]

# Deviations from the pool's mean are held within this, so that no one sign decides.
_MOST_DEVIATIONS = 2.5


class Sign(NamedTuple):
    # One of `Features.inputs`. Without it the sign is 0.
    needs: str
    description: str
    measure: Measure


SIGNS: dict[str, Sign] = {}


def sign(needs: str, description: str) -> Callable[[Measure], Measure]:
    def register(measure: Measure) -> Measure:
        SIGNS[measure.__name__] = Sign(needs, description, measure)
        return measure

    return register


class Signs:
    """One pool's signs, each measured when it is first weighed."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._measured: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        if name not in self._measured:
            self._measured[name] = SIGNS[name].measure(self._features)
        return self._measured[name]

    def weighed(
        self, signs: Mapping[str, float], scores: Mapping[str, float]
    ) -> tuple[Floats, Floats]:
        """A profile's weights on the signs and named scores that apply, and a row for each."""
        features, weights, rows = self._features, [], []
        for name, weight in signs.items():
            if weight and SIGNS[name].needs in features.inputs:
                weights.append(weight)
                rows.append(self[name])
        for name in filter(features.relevance.named.__contains__, scores):
            weights.append(scores[name])
            rows.append(named_score(features, name))
        return np.array(weights, np.float64), np.array(rows or np.empty((0, 0)))


@sign("scores", "A high rank, on a log scale")
def rank(features: Features) -> Floats:
    return -np.log(features.ranks)


@sign("order", "A high rank, where no scores are sent")
def position(features: Features) -> Floats:
    return rank(features)


@sign("scores", "A high score, between the second best and the tenth percentile")
def level(features: Features) -> Floats:
    # A short list is the head of a longer one, so its scores span only a part of the levels.
    return (features.levels - 1) * features.trust


@sign("distances", "Nearer than most to the centre of the results")
def central(features: Features) -> Floats:
    return np.maximum(_by_distances(features, -features.layout.means), 0.0)


@sign("distances", "Farther than most from the centre of the results")
def outlier(features: Features) -> Floats:
    return np.maximum(_by_distances(features, features.layout.means), 0.0)


@sign("distances", "Like the better ranked results")
def agreement(features: Features) -> Floats:
    return _by_distances(features, _affinity(features, 0.7), noise=0.003)


@sign("distances", "Like the very first results")
def top_agreement(features: Features) -> Floats:
    return _by_distances(features, _affinity(features, 1.5), noise=0.003)


@sign("distances", "Part of a group of results that stands out")
def company(features: Features) -> Floats:
    layout = features.layout
    sizes = neighbours.positive_affinity(layout.sample, layout.rows, layout.means, layout.counts)
    return _by_distances(features, sizes, noise=0.003)


@sign("distances", "Has four close neighbours")
def density(features: Features) -> Floats:
    layout = features.layout
    return _by_distances(
        features, -neighbours.nearest_four(layout.sample, layout.rows, layout.counts)[3]
    )


@sign("distances", "Has one close neighbour")
def closeness(features: Features) -> Floats:
    layout = features.layout
    return _by_distances(
        features, -neighbours.nearest_four(layout.sample, layout.rows, layout.counts)[0]
    )


@sign("distances", "Close to a better ranked result")
def near_better(features: Features) -> Floats:
    layout = features.layout
    return _by_distances(
        features, -neighbours.nearest_better(layout.sample, layout.rows, layout.ranks)
    )


@sign("text", "A long text")
def length(features: Features) -> Floats:
    assert features.corpus is not None
    return _by_text(features, np.log1p(features.corpus.lengths), noise=0.1)


@sign("text", "A text that is shorter than most")
def short(features: Features) -> Floats:
    return np.maximum(-length(features), 0.0)


@sign("text", "Many digits")
def digits(features: Features) -> Floats:
    assert features.corpus is not None
    _, kinds, starts = features.corpus.characters
    found = np.add.reduceat(kinds == DIGIT, starts[:-1], dtype=np.int64)
    return _by_text(features, np.sqrt(found / (np.diff(starts) + 20)), noise=0.02)


@sign("text", "Words that most results have")
def common_words(features: Features) -> Floats:
    return _shared_words(features, features.layout.counts)


@sign("text", "Words that the better ranked results have")
def top_words(features: Features) -> Floats:
    return _shared_words(features, features.layout.counts / features.ranks)


@sign("query", "Has the query's words")
def query_words(features: Features) -> Floats:
    return _beyond_the_score(features, features.query_match.words)


@sign("query", "Has the query's words near its start")
def query_early(features: Features) -> Floats:
    return _beyond_the_score(features, features.query_match.early)


@sign("query", "Has the query's words side by side")
def query_phrases(features: Features) -> Floats:
    return _beyond_the_score(features, features.query_match.phrases)


@sign("query", "Has the query's words often, and little else")
def query_cosine(features: Features) -> Floats:
    return _beyond_the_score(features, features.query_match.cosine)


def named_score(features: Features, name: str) -> Floats:
    """Half by its value and half by its rank. An item that lacks it is as bad as the worst."""
    column, everyone = features.relevance.named[name], features.relevance.is_scored
    present = column[~np.isnan(column)] / 2
    if not len(present):
        return np.zeros(len(column))
    low, high = np.quantile(present, (0.02, 0.98), method="nearest")
    values = np.nan_to_num((np.clip(column / 2, low, high) - low) / ((high - low) or 1.0))
    parts = values, reciprocal_ranks(column)
    by_value, by_rank = (_deviations(x, features.layout.counts, everyone, 1e-9, 1.0) for x in parts)
    return (by_value + by_rank) / 2


def _affinity(features: Features, steepness: float) -> Floats:
    layout, counts = features.layout, features.layout.counts
    return neighbours.mean_affinity(
        layout.sample, layout.rows, layout.means, counts * features.ranks**-steepness
    )


def _shared_words(features: Features, weights: Floats) -> Floats:
    assert features.corpus is not None
    vectors = as_scipy(features.corpus.vectors)
    others = vectors @ (weights @ vectors) - weights * (features.corpus.lengths > 0)
    return _by_text(features, others / np.maximum(weights.sum() - weights, 1e-9), noise=0.002)


def _beyond_the_score(features: Features, match: Floats) -> Floats:
    """What the score does not already say. A lexical engine has counted these words once."""
    known = rank(features) if features.is_order_only else features.levels
    return _residual(_by_text(features, match, noise=0.02), known, features.layout.counts)


def _by_distances(features: Features, values: Floats | Floats32, noise: float = 0.01) -> Floats:
    layout = features.layout
    return _deviations(values, layout.counts, layout.described, noise, features.trust)


def _by_text(features: Features, values: Floats, noise: float) -> Floats:
    assert features.corpus is not None
    has_words = features.corpus.lengths > 0
    return _deviations(values, features.layout.counts, has_words, noise, features.trust)


@kernel
def _deviations(
    values: Floats | Floats32, counts: Floats, known: Flags, noise: float, trust: float
) -> Floats:
    """Z-scores within the pool, and 0 where not `known`. A spread under `noise` says little."""
    total, mean, variance = 1e-9, 0.0, 0.0
    for item in range(len(values)):
        total += counts[item] * known[item]
        mean += counts[item] * known[item] * values[item]
    mean /= total
    for item in range(len(values)):
        variance += counts[item] * known[item] * (values[item] - mean) ** 2
    scale, deviations = 1 / (np.sqrt(variance / total) + noise), np.empty(len(values))
    for item in range(len(values)):
        deviation = min(max((values[item] - mean) * scale, -_MOST_DEVIATIONS), _MOST_DEVIATIONS)
        deviations[item] = deviation * trust * known[item]
    return deviations


@kernel
def _residual(values: Floats, known: Floats, counts: Floats) -> Floats:
    """`values`, less their least-squares fit on `known`."""
    total, mean, covariance, variance = 1e-9, 0.0, 0.0, 1e-9
    for item in range(len(values)):
        total += counts[item]
        mean += counts[item] * known[item]
    mean /= total
    for item in range(len(values)):
        covariance += counts[item] * (known[item] - mean) * values[item]
        variance += counts[item] * (known[item] - mean) ** 2
    residual = np.empty(len(values))
    for item in range(len(values)):
        residual[item] = values[item] - (known[item] - mean) * covariance / variance
    return residual
