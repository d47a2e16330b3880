"""The library's call for a submodular function of the caller's own."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.constraints.constraints import build_constraints
from solvers.core.algorithm import Options
from solvers.core.budget import Deadline, read_budget
from solvers.core.checks import integer, item_count
from solvers.core.errors import InputError
from solvers.core.result import Result, build_result
from solvers.core.solution import Solution
from solvers.distances.sources import Metric, Sources
from solvers.inputs.scores import scale_scores
from solvers.inputs.topics import index_topics
from solvers.pool import Pool
from solvers.schemes.driver.attempt import Attempt
from solvers.schemes.objective.oracle import Oracle, OracleFunction
from solvers.schemes.objective.subsets import EMPTY
from solvers.schemes.oracle_greedy import ORACLE_SLACK, oracle_greedy
from solvers.schemes.submodular.scheme import SUBMODULAR
from solvers.selection.algorithms import ALGORITHMS
from solvers.selection.closing import before_closing
from solvers.selection.problem import build_problem


def select_with_oracle(
    oracle: Oracle,
    count: int,
    *,
    k: int = 10,
    embeddings: ArrayLike | None = None,
    distances: ArrayLike | None = None,
    metric: Metric = "cosine",
    options: Options | None = None,
    epsilon: float = 0.01,
    time_budget_ms: float | Deadline = 1000,
    seed: int = 0,
) -> Result:
    """Choose `k` of `count` items to maximise `oracle` plus the sum of their distances.

    `oracle` takes an ascending list of positions and returns a number of at least 0. It must be
    monotone and submodular, or the bound is void. The algorithm is `submodular`, the other
    arguments are those of `select`, and the answer's positions ascend.

    Raises `InputError` for input that cannot be solved.
    """
    budget = read_budget(time_budget_ms, epsilon, seed)
    options = ALGORITHMS[SUBMODULAR.name].check_options(options)
    if not callable(oracle):
        raise InputError("oracle", "must be a function from a list of positions to a number.")
    count = item_count(count=range(integer("count", count, 0)), embeddings=embeddings)
    relevance, topics = (
        scale_scores(None, count, "rank", False),
        index_topics(None, count, None, None),
    )
    pool = Pool(relevance, topics, build_constraints(count, k, []), [])
    weights = {} if embeddings is None and distances is None else {"dispersion": 1.0}
    problem = build_problem(pool, Sources(distances, embeddings, None, metric), weights, ())

    hurried = before_closing(problem, budget) if count else budget
    function = OracleFunction(oracle, np.arange(count), problem.unit, hurried)
    if pool.constraints.size:
        greedy = oracle_greedy(problem, function, budget)
        solution = Attempt(SUBMODULAR, problem, function, options, hurried).solution(greedy)
        # An oracle that rounds is submodular only to within that, and so is the bound.
        if solution.bound < solution.value <= solution.bound * (1 + ORACLE_SLACK):
            solution.bound = solution.value
    else:
        solution = Solution(EMPTY, function.ask([]), function.ask([]))

    indices = np.sort(solution.picks)
    prefixes = [function.ask(indices[:end].tolist()) for end in range(len(indices) + 1)]
    gains, terms = np.diff(prefixes) * problem.unit, {"oracle": prefixes[-1] * problem.unit}
    for name, term in problem.terms.items():
        earned = term.gains(indices, EMPTY) * term.unit
        gains, terms[name] = gains + earned, float(earned.sum())
    return build_result(
        solution,
        budget,
        algorithm=SUBMODULAR.name,
        unit=problem.unit,
        # Nothing is negative here, so nothing cancels.
        finest=lambda: 0.0,
        indices=indices,
        gains=gains,
        terms=terms,
        weights=dict.fromkeys(terms, 1.0),
        notices=pool.notices,
    )
