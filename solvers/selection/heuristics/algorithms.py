"""The heuristics as algorithms of `select`: their own picks, with the objective and a bound."""

from functools import partial

import numpy as np

from solvers.constraints.quota import first_admitted
from solvers.core.algorithm import Algorithm, Option, Options
from solvers.core.budget import Budget
from solvers.core.errors import InputError, Notice
from solvers.core.solution import Solution
from solvers.distances.table import COSINE32, TEXT
from solvers.distances.vectors import COSINE
from solvers.kernels.arrays import Indices
from solvers.selection.bounds.prover import Prover
from solvers.selection.closing import before_closing
from solvers.selection.heuristics.aspects import aspect_picks
from solvers.selection.heuristics.directions import Directions, dense_directions, sparse_directions
from solvers.selection.heuristics.picks import sequential_picks
from solvers.selection.problem import Problem
from solvers.selection.search.greedy import greedy_solution, page_value


def _run(name: str, problem: Problem, budget: Budget, options: Options) -> Solution:
    if problem.knobs is None:
        raise InputError("weights", f"{name} has its own formula; send diversity, or use auto.")
    pool, diversity = problem.pool, problem.knobs.diversity
    pick = _by_topics if name in _ASPECT_AWARE else _by_vectors
    picks = pick(name, problem, diversity, options, before_closing(problem, budget))
    notices = []
    if len(picks) < pool.constraints.quota.picks:
        message = (
            f"The deadline stopped {name} after {len(picks)} picks, and the rest follow by "
            "score; raise `time_budget_ms` or use `auto`."
        )
        notices.append(Notice("heuristic_unfinished", message))
        picks = _completed_by_score(problem, picks)
    # These picks do not aim at the objective. A proof comes far sooner from a page that does.
    rival = greedy_solution(problem, budget)
    Prover(problem, rival, budget)
    return Solution(picks, page_value(problem, picks), rival.bound, name, notices=notices)


def _by_vectors(
    name: str, problem: Problem, diversity: float, options: Options, budget: Budget
) -> Indices:
    pool, directions = problem.pool, _directions(name, problem)
    if directions is None or diversity == 0:
        return pool.best_by_score()
    return sequential_picks(
        name, directions, pool.relevance, diversity, pool.constraints, options, budget
    )


def _by_topics(
    name: str, problem: Problem, diversity: float, options: Options, budget: Budget
) -> Indices:
    pool = problem.pool
    if not pool.topics.names:
        message = f"{name} needs the query's aspects; send `subqueries` or `topics`, or use auto."
        raise InputError("algorithm", message)
    if diversity == 0 or not len(pool.topics.members):
        return pool.best_by_score()
    return aspect_picks(name, pool.topics, pool.relevance, diversity, pool.constraints, budget)


def _directions(name: str, problem: Problem) -> Directions | None:
    """None where the items have only scores and groups."""
    table, embeddings = problem.distances.table, problem.sources.embeddings
    if table.kind == COSINE32:
        return Directions(table.vectors32, table.features, table.scales)
    if table.kind == COSINE and embeddings is not None:
        return dense_directions(embeddings)
    if table.kind == TEXT:
        return sparse_directions(table.features)
    if table.blank.all():
        return None
    raise InputError(
        "algorithm",
        f"{name} compares embeddings or text by cosine; for another metric, `distances` or topics "
        "alone, use auto or greedy.",
    )


def _completed_by_score(problem: Problem, picks: Indices) -> Indices:
    order = problem.pool.relevance.order
    preference = np.concatenate((picks, order[~np.isin(order, picks)]))
    return first_admitted(problem.pool.constraints.quota, preference)


def _heuristic(name: str, summary: str, *options: Option) -> tuple[str, Algorithm[Problem]]:
    return name, Algorithm(partial(_run, name), summary, options)


_CLIP = Option("clip", bool, "Count a negative cosine as 0 (the default); LangChain does not.")
_WINDOW = Option("window", int, "How many of the latest picks count; all by default.", 1)

VECTOR_HEURISTICS = dict(
    (
        _heuristic("mmr", "Maximal marginal relevance: avoids the nearest pick.", _CLIP),
        _heuristic("msd", "Max-sum diversification: seeks distance from all picks."),
        _heuristic("dpp", "Greedy determinantal point process: adds the most volume."),
        _heuristic("ssd", "Sliding spectrum decomposition: leaves the picks' span.", _WINDOW),
        _heuristic("cover", "Covers the whole pool, with diminishing returns."),
    )
)
_ASPECT_AWARE = dict(
    (
        _heuristic("xquad", "xQuAD: favours the sub-queries or topics that are still unanswered."),
        _heuristic("pm2", "PM-2: gives sub-queries or topics places in proportion to weight."),
    )
)
HEURISTICS = VECTOR_HEURISTICS | _ASPECT_AWARE
