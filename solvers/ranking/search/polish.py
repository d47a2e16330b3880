"""Local search as the algorithms use it: from any ranking, toward a better answer."""

import numpy as np

from solvers.constraints.quota import first_admitted
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.kernels.arrays import Indices
from solvers.kernels.randomness import new_stream, uniform
from solvers.ranking.objective.instance import Instance
from solvers.ranking.objective.value import reached_at, value_of
from solvers.ranking.search.local_search import anneal

_HOT_SWEEPS = 40
# Work is estimated from the size alone, so that the same request takes the same steps.
_SECONDS_PER_TRY = 3e-8


class Polisher:
    def __init__(self, instance: Instance, solution: Solution, budget: Budget) -> None:
        self._instance, self._solution, self._budget = instance, solution, budget
        self._stream = new_stream(budget.seed)
        # No one search may take the time that the bound needs.
        self._effort = 0.1 * budget.seconds / _SECONDS_PER_TRY
        self._seconds_owed = 0.0

    def descend(self, ranking: Indices, found_by: str) -> None:
        self._search(ranking, 0.0, 0, found_by)

    def shake(self, seconds: float) -> None:
        """Anneal the answer in hand again and again, each time from another heat."""
        instance, solution, budget = self._instance, self._solution, self._budget
        stake = float(instance.weight.mean() * instance.discount[-2])
        sweep = len(instance.relevance) * instance.quota.picks
        hot_sweeps = min(_HOT_SWEEPS, int(self._effort / sweep / 4))
        cost = 1e-4 + _SECONDS_PER_TRY * min((hot_sweeps + 3) * sweep, self._effort)
        self._seconds_owed += seconds
        while self._seconds_owed > 0:
            self._seconds_owed -= cost
            if budget.is_met(solution.value, solution.bound) or budget.expired():
                return
            heat = stake * 2.0 ** (1 - 4 * uniform(self._stream))
            self._search(solution.picks, heat, hot_sweeps, "local_search")

    def _search(self, ranking: Indices, heat: float, hot_sweeps: int, found_by: str) -> None:
        instance, picks = self._instance, len(ranking)
        order = _followed_by_the_rest(instance, ranking)
        anneal(
            instance, order, picks, heat, hot_sweeps, self._effort, self._stream, self._budget.alarm
        )
        # Past the last topic, the order of the scores is best, and it is what breaks ties.
        reached = reached_at(instance.starts, instance.topics, instance.need, order[:picks])
        ranking = completed_by_score(
            instance, order[: reached[reached < picks].max(initial=-1) + 1]
        )
        self._solution.offer(ranking, value_of(instance, ranking), found_by)


def completed_by_score(instance: Instance, prefix: Indices) -> Indices:
    return first_admitted(instance.quota, _followed_by_the_rest(instance, prefix))


def _followed_by_the_rest(instance: Instance, prefix: Indices) -> Indices:
    rest = np.ones(len(instance.relevance), np.bool_)
    rest[prefix] = False
    return np.concatenate((prefix, rest.nonzero()[0]))
