"""Pays every first-use cost of ranking, so that no request does."""

from solvers.constraints.constraints import build_constraints
from solvers.core.budget import Budget, Deadline
from solvers.distances.sources import Sources
from solvers.inputs.scores import scale_scores
from solvers.inputs.topics import index_topics
from solvers.pool import Pool
from solvers.ranking.solve import ALGORITHMS, solve


def warm_up() -> None:
    # Every pair of four topics, so that the bounds are loose and every stage has work to do.
    lists = ["ab", "cd", "ac", "bd", "ad", "bc", ""]
    for algorithm in ALGORITHMS:
        pool = Pool(
            scale_scores(None, len(lists), "minmax", False),
            index_topics([list(names) for names in lists], len(lists), None, {"a": 2, "b": 3}),
            build_constraints(len(lists), 4, []),
            [],
        )
        budget = Budget.until(Deadline(600_000), epsilon=0, seed=0)
        solve(pool, Sources(None, None, None, "cosine"), 1.0, None, algorithm, None, budget)
