"""`novelty` and `representation`: what a page is worth under a profile.

The promises about duplicates and cliffs are built into the credits. So the best page keeps them,
as does any that no swap improves, and the bound still covers the pages that do not.
"""

import numpy as np

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, as_scipy, entries
from solvers.profiles.cliffs import tier_factors
from solvers.profiles.layout import Layout
from solvers.profiles.model import PoolModel
from solvers.profiles.overlap import overlap_credits
from solvers.profiles.profile import Profile
from solvers.profiles.topics import topic_credits
from solvers.selection.objective.credits import joined

_NO_ITEMS = np.empty(0, np.int64)


def plain_credits(
    layout: Layout, topics: Topics, worth: Floats, profile: Profile
) -> tuple[Floats, Sparse]:
    """What each item earns by itself, and its credits, before the promises."""
    own, credits = overlap_credits(layout, worth, profile.overlap_numbers)
    if not len(topics.members):
        return own, credits
    answers, by_topic = topic_credits(topics, worth, profile)
    return own + answers, joined(credits, by_topic, 1.0, _NO_ITEMS)


def page_credits(model: PoolModel, profile: Profile) -> tuple[Floats, Sparse]:
    """As `plain_credits`, but a duplicate adds nothing, and junk less than anything above it."""
    features, order = model.features, model.pool.relevance.order
    own, credits = plain_credits(features.layout, model.pool.topics, model.worth(profile), profile)
    # The top hit leads anyway.
    cliffs = [above for above in features.cliffs if above > 1]
    if not (cliffs or model.has_duplicates):
        return own, credits
    floors = np.where(model.is_duplicate, np.inf, own)
    if model.has_duplicates:
        original, pairs = model.duplicates.original, model.pairs_in_order
        is_shared = np.zeros(len(own), np.bool_)
        is_shared[original[model.is_duplicate]] = is_shared[pairs.ravel()] = True
        credits = _shared_with_duplicates(own, credits, order, original, pairs, is_shared)
        own = np.where(is_shared[original], 0.0, own)
    factors = np.where(model.is_spent, 0.0, 1.0)
    if cliffs:
        factors *= tier_factors(cliffs, order, floors, own + as_scipy(credits).sum(axis=1))
    values = credits.values * factors.repeat(np.diff(credits.starts))
    return own * factors, credits._replace(values=values)


@kernel
def _shared_with_duplicates(
    own: Floats, credits: Sparse, order: Indices, original: Indices, pairs: Indices, shared: Flags
) -> Sparse:
    """Each item gives all that its duplicates give, so either can stand in where a rule bars one.

    What the `shared` ones earn by themselves becomes a credit too. `pairs` follow `order`.
    """
    count = len(own)
    clients = shared.cumsum() + (credits.width - 1)
    width = credits.width + int(np.count_nonzero(shared))
    columns, values, best = np.empty(0, np.int64), np.empty(0), np.zeros(width)
    firsts, lasts = np.zeros(count, np.int64), np.zeros(count, np.int64)
    filled, pair = 0, len(pairs)
    for item in order[::-1]:
        if original[item] != item:
            continue
        if filled + width >= len(columns):
            columns = np.concatenate((columns, np.empty(filled + width + 1, np.int64)))
            values = np.concatenate((values, np.empty(filled + width + 1)))
        firsts[item] = filled
        for entry in entries(credits.starts, item):
            columns[filled] = client = credits.columns[entry]
            best[client] = credits.values[entry]
            filled += credits.values[entry] > 0
        if shared[item]:
            columns[filled], best[clients[item]] = clients[item], own[item]
            filled += 1
        last_pair = pair
        while pair and pairs[pair - 1, 0] == item:
            pair -= 1
        for other in pairs[pair:last_pair, 1]:
            # One that came with an earlier duplicate brought its own duplicates along.
            for at in range(firsts[other], 0 if best[clients[other]] else lasts[other]):
                if not best[columns[at]]:
                    columns[filled] = columns[at]
                    filled += 1
                best[columns[at]] = max(best[columns[at]], values[at])
        lasts[item] = filled
        for at in range(firsts[item], filled):
            values[at], best[columns[at]] = best[columns[at]], 0.0

    starts = np.zeros(count + 1, np.int64)
    for item in range(count):
        starts[item + 1] = starts[item] + lasts[original[item]] - firsts[original[item]]
    copied = Sparse(starts, np.empty(starts[-1], np.int64), np.empty(starts[-1]), width)
    for item in range(count):
        for step in range(starts[item + 1] - starts[item]):
            copied.columns[starts[item] + step] = columns[firsts[original[item]] + step]
            copied.values[starts[item] + step] = values[firsts[original[item]] + step]
    return copied
