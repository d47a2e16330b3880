"""What topics and sub-queries add to a page, under a profile.

A topic earns as much as its best item on the page gives it. Plain categories count by that item's
worth, so a category of junk is worth little. Aspects of the query count by how strongly the item
answers them: they are sub-queries, and topics by degree.
"""

import numpy as np

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Floats
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, entries
from solvers.profiles.profile import Profile

# Categories that the caller has weighted are served early, even by a modest hit. No public set has
# such weights, so this rate and this power of the worth are not fitted.
_WEIGHTED_RATE, _WEIGHTED_POWER = 3.0, 1 / 3


def topic_credits(topics: Topics, worth: Floats, profile: Profile) -> tuple[Floats, Sparse]:
    """What each item earns for answering an aspect at all, and what it gives each of its topics."""
    numbers, width = profile.topics, len(topics.names)
    strengths = Sparse(topics.starts, topics.members, topics.strengths, width)
    first_subquery = width - topics.subqueries
    by_category = numbers["categories"] * worth
    if topics.is_weighted:
        by_category = _WEIGHTED_RATE * worth**_WEIGHTED_POWER
    are_aspects = topics.by_degree or topics.is_weighted
    return _credits(
        strengths,
        _scaled_weights(strengths, topics.weights, first_subquery, are_aspects),
        0 if topics.by_degree else first_subquery,
        by_category,
        numbers["aspects"] * worth ** numbers["worth_power"],
        numbers["another_answer"],
    )


@kernel
def _scaled_weights(
    strengths: Sparse, weights: Floats, first_subquery: int, are_aspects: bool
) -> Floats:
    """Scaled so that the usual item with topics has 1 in all. Weak aspects are not scaled up.

    The caller's topics and the sub-queries are scaled apart. A topic that no item has is left out.
    """
    scaled, is_held = np.zeros(len(weights)), np.zeros(len(weights), np.bool_)
    for topic in strengths.columns:
        is_held[topic] = True
    for first, end in ((0, first_subquery), (first_subquery, len(weights))):
        heaviest, total, held, load, holders = 0.0, 0.0, 0, 0.0, 0
        for topic in range(first, end):
            heaviest = max(heaviest, weights[topic] * is_held[topic])
        if heaviest == 0:
            continue
        for topic in range(first, end):
            if is_held[topic]:
                scaled[topic] = weights[topic] / heaviest
                total += scaled[topic]
                held += 1
        for item in range(len(strengths.starts) - 1):
            has_any = False
            for entry in entries(strengths.starts, item):
                if first <= strengths.columns[entry] < end:
                    load += scaled[strengths.columns[entry]] * strengths.values[entry]
                    has_any = True
            holders += has_any
        is_aspect = are_aspects or first == first_subquery
        usual = max(load / holders, total / held if is_aspect else 0.0)
        for topic in range(first, end):
            scaled[topic] /= usual
    return scaled


@kernel
def _credits(
    strengths: Sparse,
    weights: Floats,
    first_aspect: int,
    by_category: Floats,
    by_aspect: Floats,
    another_answer: float,
) -> tuple[Floats, Sparse]:
    own, values = np.zeros(len(by_aspect)), np.empty(len(strengths.values))
    for item in range(len(own)):
        for entry in entries(strengths.starts, item):
            topic = strengths.columns[entry]
            values[entry] = weights[topic] * strengths.values[entry]
            if topic < first_aspect:
                values[entry] *= by_category[item]
            else:
                values[entry] *= by_aspect[item]
                own[item] = max(own[item], another_answer * values[entry])
    return own, Sparse(strengths.starts, strengths.columns, values, strengths.width)
