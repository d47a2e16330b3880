"""The paper's constants as options, with defaults from the size and the budget."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from solvers.core.algorithm import Option, Options
from solvers.core.budget import Budget
from solvers.ranking.bounds.dual_bound import cells_per_stage
from solvers.ranking.objective.instance import Instance

_LONGEST_PREFIX = 64
_LEAST_EPSILON = 1e-4
# More would take longer than the LP that they round.
_MOST_ROUNDINGS = 128
# Holds the multipliers of one LP to a few hundred megabytes.
_MOST_CELLS = 5_000_000

OPTIONS = (
    Option(
        "prefix", int, "The paper's u: how many first positions to enumerate.", 0, _LONGEST_PREFIX
    ),
    Option("gamma", float, "The paper's γ: the smaller, the more items a round takes.", 1e-6, 100),
    Option("roundings", int, "How many times each LP solution is rounded.", 1, 10_000),
    Option("stages", int, "The LP's time steps; fewer than `k` merges late positions.", 3, 256),
)


class PtasParameters(NamedTuple):
    prefix: int
    gamma: float
    roundings: int
    stages: int
    # γ grows to this over the first draws from each LP solution.
    last_gamma: float

    def gammas(self) -> Iterator[float]:
        """One for each draw."""
        gamma = self.gamma
        for _ in range(self.roundings):
            yield gamma
            gamma = min(4 * gamma, self.last_gamma)


def choose_parameters(instance: Instance, budget: Budget, options: Options) -> PtasParameters:
    """Each constant is what ε asks for, without the proof's factors, or what the budget affords."""
    epsilon, seconds = min(max(budget.epsilon, _LEAST_EPSILON), 0.5), budget.seconds
    picks, solves = instance.quota.picks, affordable_solves(instance, seconds)
    # The paper's u is (1/ε)^(1/ε); pruning leaves a few extensions of each prefix to pay for.
    wanted = math.ceil((1 / epsilon) ** min(1 / epsilon, 4))
    # A short ranking is enumerated to its end.
    prefix = picks if picks <= 6 else min(wanted, 1 + int(math.log(max(solves, 1), 3)))
    most = max(_MOST_CELLS // max(cells_per_stage(instance), 1), 3)
    # Each position of the prefix is a stage, and what follows takes three.
    prefix = min(options.get("prefix", prefix), picks if picks <= most else min(most - 3, picks))
    # Stages that each end 1 + ε times later than the last lose at most ε.
    fine_enough = 1 + math.ceil(math.log(max(picks, 1), 1 + epsilon))
    stages = min(fine_enough, _default_stages(instance, seconds))
    return PtasParameters(
        prefix=prefix,
        gamma=options.get("gamma", epsilon / math.log(1 / epsilon)),
        # By Markov's inequality, one draw in 1/ε comes within ε of the mean.
        roundings=options.get("roundings", min(math.ceil(1 / epsilon), _MOST_ROUNDINGS)),
        stages=min(max(options.get("stages", stages), prefix + 3), picks, most),
        # The paper's γ suits a ranking of every item; on a page, one round of it fills the page.
        last_gamma=options.get("gamma", 1.0),
    )


def affordable_solves(instance: Instance, seconds: float) -> float:
    """About how many LPs fit in `seconds`."""
    return seconds / _solve_seconds(instance, _default_stages(instance, seconds))


def _default_stages(instance: Instance, seconds: float) -> int:
    fitting = (stages for stages in (24, 16, 10) if 4 * _solve_seconds(instance, stages) <= seconds)
    return next(fitting, 6)


def _solve_seconds(instance: Instance, stages: int) -> float:
    """From the size that the model grows to: a few columns for each position, and their topics."""
    count, picks = len(instance.relevance), instance.quota.picks
    columns = min(count, 3 * picks + 4 * math.isqrt(count))
    memberships = columns * len(instance.topics) / max(count, 1)
    rows = (columns + min(len(instance.need), 2 * memberships)) * min(stages, picks)
    return 1e-3 + 2e-5 * rows + 1.5e-9 * math.pow(rows, 2.5)
