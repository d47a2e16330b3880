"""The schemes as algorithms of `select`, and as a source of seeds for `auto`."""

from collections import deque
from dataclasses import replace

import numpy as np

from solvers.core.algorithm import Options
from solvers.core.budget import Budget
from solvers.core.errors import InputError
from solvers.core.solution import Solution
from solvers.kernels.arrays import Indices
from solvers.schemes.driver.attempt import Attempt, Scheme
from solvers.schemes.objective.checkpoint import first_part_of
from solvers.schemes.objective.credit_function import CreditFunction
from solvers.schemes.qptas import QPTAS
from solvers.schemes.submodular.scheme import SUBMODULAR
from solvers.selection.bounds.prover import prove
from solvers.selection.closing import before_closing
from solvers.selection.problem import Problem
from solvers.selection.search.greedy import greedy_solution

# Seeding sizes its work as a run with this budget would, and makes the first few guesses only.
_SEEDING_SECONDS, _SEEDS = 0.05, 2
_SEEDING = {"pairs": 1, "partitions": 3, "guesses": 2}


def qptas(problem: Problem, budget: Budget, options: Options) -> Solution:
    return _solve(QPTAS, problem, budget, options)


def submodular(problem: Problem, budget: Budget, options: Options) -> Solution:
    return _solve(SUBMODULAR, problem, budget, options)


def scheme_seeds(problem: Problem, known: Indices, budget: Budget) -> list[Indices]:
    """The fitting scheme's best answers, best first, from an amount of work that is fixed.

    There are none under limits. A `known` answer only helps to shortlist a large pool.
    """
    if problem.pool.constraints.limits_groups or problem.pool.constraints.limits.bind:
        return []
    scheme = SUBMODULAR if len(problem.objective.credits.values) else QPTAS
    attempt = _attempt(scheme, problem, replace(budget, seconds=_SEEDING_SECONDS), _SEEDING)
    return [picks for picks, _ in reversed(deque(attempt.answers(known), _SEEDS))]


def _solve(scheme: Scheme, problem: Problem, budget: Budget, options: Options) -> Solution:
    if problem.pool.constraints.limits_groups:
        message = f"{scheme.name} cannot honour group limits; use auto, greedy or exact."
        raise InputError("algorithm", message)
    greedy = greedy_solution(problem, budget)
    prove(problem, greedy, first_part_of(budget))
    return _attempt(scheme, problem, budget, options).solution(greedy)


def _attempt(scheme: Scheme, problem: Problem, budget: Budget, options: Options) -> Attempt:
    budget = before_closing(problem, budget)
    function = CreditFunction(problem.objective.credits, np.arange(len(problem.pool)), budget)
    return Attempt(scheme, problem, function, options, budget)
