"""The scheme itself: for each prefix, solve the LP for the rest and round it; keep the best."""

from dataclasses import replace
from itertools import accumulate, islice
from typing import Any

import numpy as np

from solvers.core.algorithm import Options
from solvers.core.budget import Budget
from solvers.core.scheme_report import UNFINISHED, scheme_details
from solvers.core.solution import Solution
from solvers.kernels.arrays import Floats, Indices
from solvers.ranking.bounds.dual_bound import cells_per_stage
from solvers.ranking.bounds.stages import stage_ends
from solvers.ranking.branching.prefixes import PrefixSearch
from solvers.ranking.objective.instance import Instance
from solvers.ranking.objective.value import value_of
from solvers.ranking.search.greedy import NO_PREFIX, greedy
from solvers.schemes.ptas.parameters import OPTIONS, PtasParameters, choose_parameters
from solvers.schemes.ptas.residual_lp import ResidualLp
from solvers.schemes.ptas.rounding import draw_rounds, ranking_from_rounds, round_probabilities

_UNSOLVED = replace(
    UNFINISHED,
    message="The scheme's LP could not be solved at this size, so this is the greedy answer; "
    "lower `k` or use `auto`.",
)


def ptas(instance: Instance, budget: Budget, options: Options) -> Solution:
    parameters = choose_parameters(instance, budget, options)
    fallback = greedy(instance, budget, options)
    solution = Solution(NO_PREFIX, -np.inf, fallback.bound, "ptas")
    generator = np.random.default_rng(budget.seed)
    rounding_seconds = 3e-8 * cells_per_stage(instance) + 2e-7 * instance.quota.picks
    lp: ResidualLp | None = None

    def solve_and_round(prefix: Indices, rest: Instance) -> Floats | None:
        nonlocal lp
        if lp is None:
            if not budget.affords(4 * rounding_seconds):
                return None
            ends = stage_ends(instance.quota.picks, parameters.stages, parameters.prefix + 1)
            lp = ResidualLp(instance, ends, fallback.picks, budget)
        for ends, placed, bounds, is_optimal in lp.solutions(prefix, rest):
            if len(prefix) == 0:
                solution.tighten(float(bounds.max()))
            # Earlier solutions are rounded once, so that a deadline finds an answer in hand.
            for gamma in islice(parameters.gammas(), None if is_optimal else 1):
                if not lp.affords(rounding_seconds):
                    return None
                chances = round_probabilities(placed, ends, rest.discount, gamma)
                ranking = ranking_from_rounds(instance, prefix, draw_rounds(chances, generator))
                solution.offer(ranking, value_of(instance, ranking), "ptas")
                if gamma == parameters.last_gamma and not np.any((chances > 0) & (chances < 1)):
                    break
            if is_optimal:
                return bounds
        return None

    search = PrefixSearch(
        instance, solution, budget, solve_and_round, longest=parameters.prefix, name="ptas"
    )
    while search.advance():
        pass
    if solution.value == -np.inf:
        solution = fallback
        solution.notices.append(UNFINISHED if budget.was_cut else _UNSOLVED)
    solution.details = _details(instance, parameters, search)
    return solution


def _details(
    instance: Instance, parameters: PtasParameters, search: PrefixSearch
) -> dict[str, Any]:
    count, longest = len(instance.relevance), parameters.prefix
    # How many prefixes start with any one of each length, itself included.
    choices = range(count - longest + 1, count + 1)
    family = list(accumulate(choices, lambda size, items: 1 + items * size, initial=1))[::-1]
    ratio, reason = None, "The enumeration did not finish."
    if longest < instance.quota.picks:
        reason = "The prefix is shorter than the theorem's, which is longer than any ranking."
    elif search.is_complete():
        ratio, reason = 1.0, "Every prefix as long as the ranking was tried or ruled out."
    return scheme_details(
        {option.name: getattr(parameters, option.name) for option in OPTIONS},
        visited=search.visited,
        pruned=sum(number * family[length] for length, number in search.pruned().items()),
        total=family[0],
        complete=search.is_complete(),
        ratio=ratio,
        reason=reason,
    )
