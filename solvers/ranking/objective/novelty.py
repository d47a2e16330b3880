"""`novelty` for a ranking: each item's worth, and each topic by the worth of its best items."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Floats
from solvers.profiles.breadth import broad_share
from solvers.profiles.cliffs import tier_factors
from solvers.profiles.model import PoolModel
from solvers.profiles.profile import Profile
from solvers.profiles.topics import topic_credits


class Earnings(NamedTuple):
    """A term of a ranking, before the discount: what items earn, and topics once covered."""

    items: Floats
    topics: Topics


def novelty(model: PoolModel, own: Profile | None) -> Earnings:
    """The shipped profiles are blended by the judged breadth."""
    order, topics = model.pool.relevance.order, model.pool.topics
    broad = 0.0 if own else broad_share(model.breadth())
    blend = (own or model.defaults.narrow, 1 - broad), (model.defaults.broad, broad)
    holders = np.arange(len(order)).repeat(np.diff(topics.starts))
    worth, weights = np.zeros(len(order)), np.zeros(len(topics.names))
    for profile, share in blend:
        if share:
            part = model.worth(profile)
            part[model.is_duplicate] *= profile.overlap["keep"]
            answers, credits = topic_credits(topics, part, profile)
            worth += share * (part + answers)
            weights += share * _covering(topics, credits.values)
    if not (cliffs := model.features.cliffs):
        return Earnings(worth, replace(topics, weights=weights))

    # A topic belongs to the tier that can first cover it, and items further down do not count.
    tiers = np.searchsorted(cliffs, order.argsort(), "right")
    heights = (len(cliffs) - tiers[holders]).astype(np.float64)
    topic_tiers = len(cliffs) - _covering(topics, heights).astype(np.int64)
    is_kept = tiers[holders] <= topic_tiers[topics.members]
    ceilings = worth + np.bincount(holders, weights[topics.members] * is_kept, len(order))
    factors = tier_factors(cliffs, order, worth, ceilings)
    weights *= factors[order[[0, *cliffs]]][topic_tiers]
    return Earnings(worth * factors, replace(topics.keeping(is_kept), weights=weights))


def _covering(topics: Topics, values: Floats) -> Floats:
    """For each topic, the least of its `required` greatest `values`; 0 if it has too few items."""
    sizes = np.bincount(topics.members, minlength=len(topics.names))
    descending = np.append(values[np.lexsort((-values, topics.members))], 0.0)
    places = sizes.cumsum() - sizes + topics.required - 1
    return descending[np.where(topics.required <= sizes, places, -1)]
