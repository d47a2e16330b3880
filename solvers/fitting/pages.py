"""A profile's greedy page on a judged pool, step by step, and its α-DCG."""

from collections.abc import Sequence

import numpy as np

from solvers.fitting.judged import JudgedPool
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse
from solvers.profiles.model import as_worth
from solvers.profiles.profile import Profile
from solvers.selection.objective.credits import credit_gain, joined, raise_levels
from solvers.selection.objective.novelty import plain_credits

# An aspect is worth this much less each time that it is served.
_ALPHA = 0.5


def worth_under(pool: JudgedPool, profile: Profile) -> Floats:
    weights = np.array([getattr(profile, section).get(name, 0.0) for section, name in pool.signs])
    signs = np.array(list(pool.signs.values()), np.float64).reshape(-1, len(pool.is_free))
    return as_worth(weights, signs, pool.layout.counts, pool.is_sure)


def greedy_page(pool: JudgedPool, blend: Sequence[tuple[Profile, float]]) -> Indices:
    """Under a weighted sum of profiles."""
    own, credits = np.zeros(len(pool.is_free)), None
    for profile, share in blend:
        part, more = plain_credits(
            pool.layout, pool.topics_under(profile), worth_under(pool, profile), profile
        )
        own += share * part
        more = more._replace(values=share * more.values)
        credits = more if credits is None else joined(credits, more, 1.0, pool.by_score[:0])
    assert credits is not None
    page = empty_page(pool)
    gains_along(own, credits, pool.is_free, page)
    return page


def empty_page(pool: JudgedPool) -> Indices:
    """The top hit, then -1 for each place that is still open."""
    page = np.full(min(len(pool.by_score), int(np.count_nonzero(pool.is_free))), -1)
    page[:1] = pool.by_score[: len(page[:1])]
    return page


@kernel
def gains_along(own: Floats, credits: Sparse, is_free: Flags, page: Indices) -> Floats:
    """For each place, what each item would add there. An open place gets the best of them."""
    gains, levels = np.zeros((len(page), len(own))), np.zeros(credits.width)
    is_left = is_free.copy()
    for place in range(len(page)):
        for item in range(len(own)):
            if is_left[item]:
                gains[place, item] = own[item] + credit_gain(credits, item, levels)
        if page[place] < 0:
            page[place] = gains[place].argmax()
        is_left[page[place]] = False
        raise_levels(credits, page[place], levels)
    return gains


def judged_gains(pool: JudgedPool, page: Indices) -> Floats:
    """For each place, the α-DCG that each item would earn there."""
    is_served = pool.grades[page] > 0
    left = (1 - _ALPHA) ** (is_served.cumsum(axis=0) - is_served)
    gains: Floats = left @ pool.grades.T / np.log2(np.arange(2, len(page) + 2))[:, None]
    return gains


def alpha_dcg(pool: JudgedPool, page: Indices) -> float:
    return float(judged_gains(pool, page)[np.arange(len(page)), page].sum())


def ideal_dcg(pool: JudgedPool) -> float:
    """Of the greedy page by the judgments, as ndeval has it."""
    grades, total = pool.grades.copy(), 0.0
    for place in range(len(pool.by_score)):
        best = int(grades.sum(axis=1).argmax())
        total += grades[best].sum() / np.log2(place + 2)
        grades[:, grades[best] > 0] *= 1 - _ALPHA
        grades[best] = 0
    return float(total)
