"""One request as the profiles see it. Select, rank and the fitter all start here."""

import numpy as np

from solvers.core.errors import Notice
from solvers.core.lazy import lazy
from solvers.core.weights import DEFAULT_DIVERSITY
from solvers.distances.duplicates import Duplicates, find_duplicates
from solvers.distances.pairwise import Distances
from solvers.distances.sources import Sources
from solvers.distances.table import COSINE32, SUPPLIED
from solvers.distances.vectors import ANGULAR, COSINE
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.pool import Pool
from solvers.profiles.breadth import SHIPPED, breadth_clues, judge_breadth
from solvers.profiles.features import Features, measure_features
from solvers.profiles.profile import Profile
from solvers.profiles.signs import Signs

# No worth is less than e to this power of the best, so that every distinct item adds something.
_LEAST_LOG_WORTH = -9.0
_LEAST_SHARE = 2e-4
_LACKING = {
    "scores": "scores",
    "distances": "embeddings or text",
    "text": "the items' text",
    "query": "a `query` whose words are in the items' text",
}


class PoolModel:
    """Each part is worked out when it is first needed."""

    defaults = SHIPPED

    def __init__(
        self, pool: Pool, sources: Sources, distances: Distances, keeps_cliffs: bool = False
    ) -> None:
        self.keeps_cliffs = keeps_cliffs
        self.pool, self._sources, self.distances = pool, sources, distances

    @lazy
    def duplicates(self) -> Duplicates:
        table = self.distances.table
        vectors = table.vectors32 if table.kind == COSINE32 else self._sources.matrix
        by_direction = table.kind in (COSINE, COSINE32, ANGULAR, SUPPLIED)
        corpus, order = self._sources.corpus, self.pool.relevance.order
        found = find_duplicates(corpus, vectors, order, by_direction)
        # Where every text is empty, the caller has sent none.
        return found._replace(blank=~found.blank) if corpus and found.blank.all() else found

    @lazy
    def has_duplicates(self) -> bool:
        """Or blanks."""
        return bool(len(self.duplicates.pairs) or np.count_nonzero(self.is_duplicate))

    @lazy
    def pairs_in_order(self) -> Indices:
        """The pairs (A, B) in which A is the better scored, sorted by their places."""
        pairs, order = self.duplicates.pairs, self.pool.relevance.order
        if not len(pairs):
            return pairs
        places = order.argsort()[pairs]
        places = places[places[:, 0] < places[:, 1]]
        return order[places[np.lexsort(places.T[::-1])]]

    @lazy
    def is_duplicate(self) -> Flags:
        """For each item, whether it is blank or duplicates a better scored one."""
        return self.duplicates.redundant(self.pool.relevance.order)

    @lazy
    def is_spent(self) -> Flags:
        """For each item, whether it is blank or duplicates one that is shown or pinned."""
        shown, pinned = self.pool.constraints.shown, self.pool.constraints.pinned
        of_pinned = self.copies_of(pinned)
        of_pinned[pinned] = False
        is_spent = self.duplicates.blank | of_pinned | self.copies_of(shown)
        is_spent[shown] = False
        return is_spent

    def copies_of(self, items: Indices) -> Flags:
        """`items`, and whatever duplicates one of them."""
        original, pairs, _ = self.duplicates
        is_copy = np.zeros(len(original), np.bool_)
        is_copy[original[items]] = True
        is_copy[pairs[is_copy[pairs[:, 0]], 1]] = True
        return is_copy[original]

    @lazy
    def features(self) -> Features:
        constraints = self.pool.constraints
        depth = len(constraints.shown) + len(constraints.pinned) + constraints.wanted
        return measure_features(
            self.pool.relevance,
            self.distances,
            self.duplicates,
            constraints.shown,
            depth,
            self.keeps_cliffs,
            self._sources.corpus,
            self._sources.query,
        )

    @lazy
    def signs(self) -> Signs:
        return Signs(self.features)

    @lazy
    def is_sure(self) -> Flags:
        """The items that get their places whatever they are worth."""
        relevance = self.pool.relevance
        is_sure = ~relevance.is_scored
        is_sure[relevance.order[:1]] = is_sure[self.pool.constraints.shown] = True
        return is_sure

    def breadth(self) -> float:
        clues = breadth_clues(self.features, self.signs)
        return judge_breadth(clues, self.features.trust, self.defaults.judge)

    def worth(self, profile: Profile) -> Floats:
        weights, signs = self.signs.weighed(profile.signs, profile.scores)
        return as_worth(weights, signs, self.features.layout.counts, self.is_sure)

    def lacks(self, profile: Profile) -> list[Notice]:
        """A warning if `profile` was fitted on something that the request does not have."""
        lacking = [_LACKING[name] for name in profile.inputs if name not in self.features.inputs]
        lacking += [
            f"the score {n!r}" for n in profile.scores if n not in self.pool.relevance.named
        ]
        if not lacking or len(self.pool) < 2:
            return []
        message = (
            f"The profile was fitted with {', '.join(lacking)}, which this request lacks. Send "
            "what the fitted requests had, or fit another profile."
        )
        return [Notice("profile_inputs", message)]


def variety_share(diversity: float) -> float:
    """The profiles' part of the weight, beside `relevance`. From the default up it is nearly all.

    A page answers to the logarithm of a weight, so it starts slowly.
    """
    rise, fall = diversity**1.5, max(DEFAULT_DIVERSITY - diversity, 0.0) ** 1.5
    return float(min(max(rise / (rise + fall), _LEAST_SHARE), 1 - _LEAST_SHARE))


@kernel
def as_worth(weights: Floats, signs: Floats, counts: Floats, is_sure: Flags) -> Floats:
    """The best item of the reference is worth 1. So is one that is sure of its place."""
    worth, best = np.zeros(len(counts)), -np.inf
    for sign in range(len(weights)):
        for item in range(len(worth)):
            worth[item] += weights[sign] * signs[sign, item]
    for item in range(len(worth)):
        best = max(best, worth[item] if counts[item] > 0 else -np.inf)
    for item in range(len(worth)):
        log_worth = min(max(worth[item] - best, _LEAST_LOG_WORTH), 0.0)
        worth[item] = 1.0 if is_sure[item] else np.exp(log_worth)
    return worth
