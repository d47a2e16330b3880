"""Pays every first-use cost of ranking, so that no request does."""

from solvers.budget import Budget, Deadline
from solvers.constraints import build_constraints
from solvers.pool import Pool
from solvers.ranking.solve import solve
from solvers.scores import scale_scores
from solvers.topics import index_topics


def warm_up() -> None:
    lists = [["a", "b"], ["b", "c"], ["a", "c"], ["d"]]
    pool = Pool(
        scale_scores(None, len(lists), "minmax", False),
        index_topics(lists, len(lists), None, {"a": 2}),
        build_constraints(len(lists), 3, []),
        [],
    )
    solve(pool, 0.5, "auto", None, Budget.until(Deadline(600_000), epsilon=0, seed=0))
