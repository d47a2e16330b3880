"""First-order steps on the paper's LP, which find good multipliers long before a simplex would.

The method is the primal-dual hybrid gradient, with reflection and Halpern's pull toward the start.
All knapsack-cover rows of a topic are held in one compact form:
need × covered + Σ surplus ≤ Σ placed, with surplus ≥ placed - covered for each of its items.
"""

import numpy as np

from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.ranking.bounds.dual_bound import Prices
from solvers.ranking.bounds.iterate import Point
from solvers.ranking.bounds.stages import Stages
from solvers.ranking.bounds.step_sizes import StepSizes
from solvers.ranking.objective.instance import Instance

STEPS = 24


@kernel
def take_steps(
    instance: Instance,
    stages: Stages,
    sizes: StepSizes,
    point: Point,
    multipliers: Prices,
    start: Point,
    start_prices: Prices,
    alarm: Alarm,
) -> None:
    """Move `point` and `multipliers`, which begin as copies of `start` and `start_prices`."""
    quota, need, mass = instance.quota, instance.need, stages.mass
    starts, topics, count = instance.starts, instance.topics, len(mass)
    placed, covered, surplus, carry, rebates = point
    offer, rebate, rent, group_rent = multipliers
    # Prices answer to the variables as they would be one step further on.
    covered_ahead = np.zeros((len(need), count), np.float64)
    shortfall = np.zeros((len(need), count), np.float64)
    placed_ahead = np.zeros(count, np.float64)
    pull = np.zeros(count, np.float64)
    filled = np.zeros(count, np.float64)
    group_filled = np.zeros(len(group_rent), np.float64)

    for step in range(STEPS):
        # The last step is a plain one, which leaves every variable in its range.
        blend = (step + 1) / (step + 2) if step < STEPS - 1 else 0.0
        mix = (2 * blend, -blend, 1 - blend) if step < STEPS - 1 else (1.0, 0.0, 0.0)
        for topic in range(len(need)):
            for stage in range(count if need[topic] > 0 else 0):
                old = covered[topic, stage]
                paid = need[topic] * offer[topic, stage] - rebates[topic, stage]
                new = old + sizes.covered[topic, stage] * (instance.weight[topic] - paid)
                new = min(max(new, 0.0), 1.0 if need[topic] <= stages.ends[stage] else 0.0)
                covered[topic, stage] = _mixed(mix, new, old, start.covered[topic, stage])
                covered_ahead[topic, stage] = 2 * new - old
                shortfall[topic, stage] = need[topic] * (2 * new - old)
                rebates[topic, stage] = 0

        for turn in range(len(sizes.items)):
            if turn % 64 == 0 and has_expired(alarm):
                return
            item = sizes.items[turn]
            first, group = sizes.entry[item], quota.group[item]
            for at in range(starts[item], starts[item + 1]):
                topic = topics[at]
                for stage in range(first, count if need[topic] > 0 else 0):
                    pull[stage] += offer[topic, stage] - (
                        rebate[at, stage] if need[topic] > 1 else 0.0
                    )
            carried_in = 0.0
            for stage in range(first, count):
                carried_out = carry[item, stage] if stage < count - 1 else group_rent[group]
                slope = pull[stage] + instance.relevance[item] - rent[stage]
                slope += (carried_in - carried_out) / mass[stage]
                old = placed[item, stage]
                new = min(max(old + sizes.placed[item] * slope, 0.0), 1.0)
                placed[item, stage] = _mixed(mix, new, old, start.placed[item, stage])
                placed_ahead[stage] = 2 * new - old
                filled[stage] += 2 * new - old
                if stage > first:
                    fall = placed_ahead[stage - 1] - placed_ahead[stage]
                    new = max(carried_in + sizes.carry[stage - 1] * fall, 0.0)
                    carry[item, stage - 1] = _mixed(
                        mix, new, carried_in, start.carry[item, stage - 1]
                    )
                carried_in, pull[stage] = carried_out, 0
            group_filled[group] += placed_ahead[count - 1]

            for at in range(starts[item], starts[item + 1]):
                topic = topics[at]
                scale = sizes.topic_scale[topic]
                for stage in range(first, count if need[topic] > 0 else 0):
                    useful = placed_ahead[stage]
                    if need[topic] > 1:
                        old, given = surplus[at, stage], rebate[at, stage]
                        new = max(old + (given - offer[topic, stage]) * (0.5 / scale), 0.0)
                        surplus[at, stage] = _mixed(mix, new, old, start.surplus[at, stage])
                        useful -= 2 * new - old
                        new = max(given + (useful - covered_ahead[topic, stage]) * (scale / 3), 0.0)
                        rebate[at, stage] = _mixed(mix, new, given, start_prices.rebate[at, stage])
                        rebates[topic, stage] += rebate[at, stage]
                    shortfall[topic, stage] -= useful

        for topic in range(len(need)):
            for stage in range(count if need[topic] > 0 else 0):
                old = offer[topic, stage]
                new = max(old + sizes.offer[topic, stage] * shortfall[topic, stage], 0.0)
                offer[topic, stage] = _mixed(mix, new, old, start_prices.offer[topic, stage])
        for stage in range(count):
            new = rent[stage] + sizes.rent[stage] * (filled[stage] - stages.size[stage])
            rent[stage], filled[stage] = _mixed(mix, new, rent[stage], start_prices.rent[stage]), 0
        for group in range(len(group_rent)):
            old, size = group_rent[group], sizes.group_rent[group]
            new = max(old + size * (group_filled[group] - quota.high[group]), 0.0)
            new += min(old + size * (group_filled[group] - quota.low[group]), 0.0)
            group_rent[group] = _mixed(mix, new, old, start_prices.group_rent[group])
            group_filled[group] = 0


@leaf
def _mixed(mix: tuple[float, float, float], new: float, old: float, start: float) -> float:
    return mix[0] * new + mix[1] * old + mix[2] * start
