"""Notices about a request that can be solved, but is unlikely to be what was meant."""

import numpy as np

from solvers.constraints.rules.counts import Groups
from solvers.core.errors import Notice
from solvers.core.weights import Preference
from solvers.inputs.coercion import as_name
from solvers.inputs.scores import Relevance
from solvers.pool import Pool

# Fewer steps than this rise by chance too often.
_FEWEST_RISES = 2


def rising_scores(relevance: Relevance, lower_is_better: bool) -> list[Notice]:
    scores = relevance.values[relevance.is_scored]
    if lower_is_better or len(scores) <= _FEWEST_RISES or scores[0] >= scores[-1]:
        return []
    rises, falls = scores[1:] > scores[:-1], scores[1:] < scores[:-1]
    if falls.any() or np.count_nonzero(rises) < _FEWEST_RISES:
        return []
    message = (
        "The scores only rise down the list, so the last item was taken for the best. If they "
        "are distances or ranks, set `lower_score_is_better`."
    )
    return [Notice("rising_scores", message)]


def nothing_to_compare(pool: Pool, preference: Preference, groups: Groups | None) -> list[Notice]:
    """For a request with no distances, embeddings, texts or caps. Weights are judged by term."""
    wants_variety = not isinstance(preference, dict) and preference != 0 and len(pool) > 1
    has_groups = groups is not None and any(as_name(group) is not None for group in groups)
    if not wants_variety or has_groups or len(pool.topics.members):
        return []
    message = (
        "Nothing tells the items apart, so only the scores count; send embeddings, text, topics, "
        "or groups with `max_per_group`, or set `diversity` to 0."
    )
    return [Notice("no_distances", message)]
