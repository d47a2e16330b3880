"""A solution in the caller's terms, and what the caller should know about the topics."""

import numpy as np

from solvers.core.budget import Budget
from solvers.core.errors import Notice, quoted
from solvers.core.proof import least_size
from solvers.core.result import Result, build_result
from solvers.core.solution import Solution
from solvers.kernels.arrays import Indices
from solvers.pool import Pool
from solvers.ranking.objective.instance import discounts
from solvers.ranking.objective.novelty import Earnings
from solvers.ranking.objective.value import reached_at
from solvers.ranking.problem import RankingProblem

_TOPICS_NAMED = 3


def topic_notices(pool: Pool, sizes: Indices) -> list[Notice]:
    topics = pool.topics
    if len(pool) == 0:
        return []
    if len(topics.members) == 0 and not topics.subqueries:
        message = (
            "No item has a topic, so the order is by relevance alone; send `topics` on the items."
        )
        return [Notice("no_topics", message)]
    short = np.flatnonzero((topics.required > sizes)[: len(sizes) - topics.subqueries])
    if len(short) == 0:
        return []
    names = ", ".join(quoted(topics.names[topic]) for topic in short[:_TOPICS_NAMED])
    more = f" and {len(short) - _TOPICS_NAMED} more" if len(short) > _TOPICS_NAMED else ""
    message = (
        f"Topics with fewer items than they require cannot be covered: {names}{more}. "
        "Lower `required` or send more of their items."
    )
    return [Notice("topic_unreachable", message)]


def report(
    pool: Pool,
    problem: RankingProblem,
    weights: dict[str, float],
    novelty: Earnings,
    solution: Solution,
    algorithm: str,
    budget: Budget,
) -> Result:
    topics, shown = pool.topics, pool.constraints.shown
    indices = pool.constraints.checked_page(problem.items[solution.picks], pool.notices)
    ranking = np.concatenate((shown, indices))
    reached = reached_at(topics.starts, topics.members, topics.required, ranking)
    discount = discounts(len(ranking))[len(shown) :]
    earned = {
        "coverage": np.bincount(reached, topics.weights, len(ranking) + 1)[len(shown) : -1],
        "relevance": pool.relevance.values[indices],
    }
    if "novelty" in weights:
        served = novelty.topics
        when = reached_at(served.starts, served.members, served.required, ranking)
        by_topic = np.bincount(when, served.weights, len(ranking) + 1)[len(shown) : -1]
        earned["novelty"] = novelty.items[indices] + by_topic
    with np.errstate(over="ignore", invalid="ignore"):
        terms = {name: float(earned[name] @ discount) for name in weights}
        gains = np.sum([weights[name] * (earned[name] * discount) for name in weights], axis=0)
    numbers = {
        "coverage": topics.weights,
        "relevance": pool.relevance.values,
        "novelty": novelty.items,
    }
    positions = [at + 1 if at < len(ranking) else None for at in reached.tolist()]
    return build_result(
        solution,
        budget,
        algorithm=algorithm,
        unit=problem.unit,
        finest=lambda: least_size((weights[name], numbers[name]) for name in weights),
        indices=indices,
        gains=gains,
        terms=terms,
        weights=weights,
        notices=pool.notices,
        covered_at=dict(zip(topics.names, positions, strict=True)),
    )
