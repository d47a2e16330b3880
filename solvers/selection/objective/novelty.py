"""`novelty`: each likely answer counts once, whichever item on the page gives it.

docs/objective.md gives the formula and its reasons.
"""

from typing import NamedTuple

import numpy as np

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sieve import list_between
from solvers.kernels.sparse import Sparse, transposed
from solvers.selection.objective.credits import joined
from solvers.selection.objective.outlook import Outlook
from solvers.selection.objective.panel import Panel


class Shape(NamedTuple):
    # Likelihood falls by e to this power over the range of the scores.
    steepness: float = 2.0
    # Agreement of this size doubles it, and as much disagreement halves it. More adds nothing.
    doubling: float = 0.125
    # Items stop overlapping at this share of the usual distance.
    reach: float = 0.5


SHAPE = Shape()
# Likelihood also falls with this power of the rank: gently beside scores, steeply without.
_BY_RANK, _BY_RANK_ALONE = 0.5, 2.0
# An item that is no copy earns this, which at breadth 0 beats any `relevance` that a copy has, and
# this much of its level, which overlap does not touch.
_DISTINCT, _BY_LEVEL = 0.1, 0.8
# However many badly scored items are alike, together they count as no more than this many.
_MOST_ALIKE = 4.0
# An item stops being a copy between these shares of the usual distance.
_COPY_UP_TO, _DISTINCT_FROM = 0.05, 0.12
# Across a flood, sameness fades by this much, so a page that needs more of it still varies.
_FLOOD_FADE = 0.15


def novelty_credits(outlook: Outlook, panel: Panel | None, blank: Flags, topics: Topics) -> Sparse:
    """A row for each item, with what it gives of each candidate, and then of each topic."""
    likelihood = _likelihood(outlook, SHAPE)
    members = panel.members if panel else np.empty(0, np.int64)
    credits = transposed(_by_candidate(outlook, members, blank, likelihood, SHAPE))
    heaviest, per_item = topics.usual_weight()
    if not heaviest:
        return credits
    shares = topics.weights[topics.members] / heaviest / per_item * topics.strengths
    worth = shares * likelihood.repeat(np.diff(topics.starts))
    by_topic = Sparse(topics.starts, topics.members, worth, len(topics.names))
    return joined(credits, by_topic, 1.0, members[:0])


@kernel
def _likelihood(outlook: Outlook, shape: Shape) -> Floats:
    """How likely each item is to be relevant, where about 1 is the second best."""
    levels, _, ranks, is_order_only = outlook.standing
    likelihood = np.empty(len(levels))
    for item in range(len(levels)):
        rank = ranks[item] / 2
        if is_order_only:
            by_score = rank**-_BY_RANK_ALONE
        else:
            by_score = rank**-_BY_RANK * np.exp(shape.steepness * (levels[item] - 1))
        doublings = min(max(outlook.agreement[item] / shape.doubling, -1.0), 1.0)
        likelihood[item] = by_score * 2.0**doublings
    return likelihood


@kernel
def _by_candidate(
    outlook: Outlook, members: Indices, blank: Flags, likelihood: Floats, shape: Shape
) -> Sparse:
    count = len(blank)
    starts = np.zeros(len(members) + count + 1, np.int64)
    columns = np.empty((len(members) + 1) * count, np.int64)
    values = np.empty(len(columns))
    overlap, sameness, claimed = np.empty(count), np.empty(count), np.zeros(count)
    near, is_member = np.empty(count, np.int64), np.zeros(count, np.bool_)
    for member in members:
        is_member[member] = True
    filled, levels = 0, outlook.standing.levels
    for slot in range(len(members)):
        member = members[slot]
        if not blank[member]:
            found = _compare(outlook, slot, blank, shape, near, overlap, sameness)
            copies, like = 0.0, 0.0
            for place in range(found):
                other = np.uint64(near[place])
                copies += sameness[place] * is_member[other]
                like += overlap[place] * is_member[other]
            sharers = max(copies, like / _MOST_ALIKE)
            for place in range(found):
                other, entry = np.uint64(near[place]), np.uint64(filled)
                # An item cannot vouch for a likelier one beyond its own likelihood.
                shared = overlap[place] * min(likelihood[member], likelihood[other])
                own = _DISTINCT + _BY_LEVEL * min(levels[member], levels[other])
                columns[entry] = other
                values[entry] = shared / sharers + sameness[place] * own / copies
                filled += overlap[place] > 0
                claimed[other] = max(claimed[other], sameness[place])
        starts[slot + 1] = filled

    # A blank item, or one outside the panel, stands for itself as far as no member is its copy.
    height = len(members)
    for item in range(count):
        if claimed[item] < 1:
            whole = likelihood[item] + _DISTINCT + _BY_LEVEL * levels[item]
            columns[filled], values[filled] = item, whole * (1 - claimed[item])
            filled += 1
            height += 1
            starts[height] = filled
    return Sparse(starts[: height + 1], columns[:filled], values[:filled], count)


@leaf
def _compare(
    outlook: Outlook,
    slot: int,
    blank: Flags,
    shape: Shape,
    near: Indices,
    overlap: Floats,
    sameness: Floats,
) -> int:
    """List the items `near` a member of the panel, how far each overlaps with it, and how far each
    is a copy of it. Returns how many there are.
    """
    scale = 1 / outlook.usual if outlook.usual > 1e-300 else 0.0
    # In a flood, the whole crowd counts as copies.
    crowd = outlook.crowd * scale
    copy_up_to = _COPY_UP_TO + outlook.flooding[slot] * max(crowd - _COPY_UP_TO, 0.0)
    distinct_from = copy_up_to + _DISTINCT_FROM - _COPY_UP_TO
    fade = _FLOOD_FADE * outlook.flooding[slot] / distinct_from
    slope = 1 / (shape.reach - _COPY_UP_TO)
    found, farthest = 0, max(shape.reach, distinct_from) / scale if scale else np.inf
    for place in range(list_between(outlook.apart[slot], -np.inf, farthest, near)):
        item = np.uint64(near[place])
        near[np.uint64(found)] = item
        found += not blank[item]
    for place in range(found):
        distance = outlook.apart[slot, np.uint64(near[place])] * scale
        same = (distinct_from - distance) * (1 / (_DISTINCT_FROM - _COPY_UP_TO))
        sameness[place] = min(max(same, 0.0), 1.0) * max(1 - fade * distance, 0.0)
        overlap[place] = max(min((shape.reach - distance) * slope, 1.0), sameness[place])
    return found
