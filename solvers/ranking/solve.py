"""Wires a request for a ranking to its algorithm."""

import numpy as np

from solvers.core.algorithm import Algorithm, Options, look_up
from solvers.core.budget import Budget
from solvers.core.result import Result
from solvers.core.weights import Preference
from solvers.distances.sources import Sources, build_distances
from solvers.pool import Pool
from solvers.profiles.model import PoolModel
from solvers.profiles.profile import Profile
from solvers.ranking.auto import auto
from solvers.ranking.exact import exact
from solvers.ranking.objective.instance import Instance
from solvers.ranking.objective.knob import knob_weights
from solvers.ranking.objective.novelty import Earnings, novelty
from solvers.ranking.problem import build_problem, with_novelty
from solvers.ranking.report import report, topic_notices
from solvers.ranking.search.greedy import greedy
from solvers.schemes.ptas.parameters import OPTIONS
from solvers.schemes.ptas.scheme import ptas

TERMS = ("coverage", "relevance", "novelty")

ALGORITHMS: dict[str, Algorithm[Instance]] = {
    "auto": Algorithm(auto, "The best ranking and the tightest bound that the budget allows."),
    "greedy": Algorithm(greedy, "Fills each position with the item that adds the most."),
    "exact": Algorithm(exact, "Branch and bound to the optimum, whatever `epsilon` says."),
    "ptas": Algorithm(ptas, "The paper's scheme: prefixes, an LP for the rest, rounding.", OPTIONS),
}


def solve(
    pool: Pool,
    sources: Sources,
    preference: Preference,
    profile: Profile | None,
    algorithm: str,
    options: Options | None,
    budget: Budget,
) -> Result:
    chosen = look_up(ALGORITHMS, algorithm)
    options = chosen.check_options(options)
    sizes = np.bincount(pool.topics.members, minlength=len(pool.topics.names))
    pool.notices.extend(topic_notices(pool, sizes))
    if not isinstance(preference, dict):
        preference = knob_weights(pool, sizes, preference)
    weights = {name: weight for name, weight in preference.items() if weight > 0}
    earnings = Earnings(np.zeros(len(pool)), pool.topics)
    if "novelty" in weights and len(pool):
        distances = build_distances(sources, pool, may_be_rough=True)
        keeps_cliffs = profile is None and not pool.topics.answer_subqueries
        model = PoolModel(pool, sources, distances, keeps_cliffs)
        earnings = novelty(model, profile)
        pool.notices.extend(model.lacks(profile) if profile else ())
        problem = with_novelty(pool, weights, earnings)
    else:
        problem = build_problem(pool, sizes, weights)
    solution = chosen.run(problem.instance, _less_reporting(budget, pool), options)
    return report(pool, problem, weights, earnings, solution, algorithm, budget)


def _less_reporting(budget: Budget, pool: Pool) -> Budget:
    """Stop early enough to value the last ranking and report it."""
    entries = len(pool.topics.names) + len(pool)
    seconds = 4e-4 + 2e-7 * entries + 5e-9 * len(pool.topics.members)
    return budget.ending_early(seconds)
