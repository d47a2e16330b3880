"""Tabu search over swaps of one pick for one other item."""

import numpy as np

from solvers.constraints.limits import Limits
from solvers.constraints.quota import allows_swap
from solvers.distances.table import Table, slot_of
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.randomness import Stream, below
from solvers.selection.feasibility.backtracking import can_be_spaced
from solvers.selection.feasibility.usage import bar_places, new_usage, record
from solvers.selection.objective.credits import two_best
from solvers.selection.objective.value import Objective
from solvers.selection.search.swaps import best_swap

_NEVER = 2**62
# How long an item is left alone after the windows found no place for it.
_UNSPACED_STEPS = 20


@kernel
def tabu_search(
    objective: Objective,
    limits: Limits,
    start: Indices,
    kicks: int,
    patience: int,
    enough: float,
    stream: Stream,
    alarm: Alarm,
) -> tuple[Indices, float]:
    """The best answer met after `kicks` random swaps, and its value.

    Stops after `patience` swaps in a row that find none better, so 0 is a plain descent; or at a
    value of `enough`.
    """
    quota, credits, spread = objective.quota, objective.credits, objective.spread
    count, size = len(objective.linear), len(start)
    picks, best_picks, best_value = start.copy(), start.copy(), -np.inf
    # What each item would earn beside all the picks, but for credits; and each pick's part in it.
    direct, parts = objective.linear.copy(), np.zeros((size, count if spread > 0 else 0))
    frozen_until, taken = np.zeros(count, np.int64), np.zeros(len(quota.low), np.int64)
    held_until, outside = np.zeros(size, np.int64), -size
    usage, table = new_usage(limits, size), objective.table
    for item in range(count):
        frozen_until[item] = 0 if quota.free[item] else _NEVER
        outside += quota.free[item]
    for place in range(size):
        frozen_until[picks[place]] = _NEVER
        taken[quota.group[picks[place]]] += 1
        if limits.bind:
            record(usage, limits.apart, table, picks[place], np.int64(1))
        if spread > 0:
            _replace_part(table, picks[place], spread, parts[place], direct)
            if has_expired(alarm):
                return best_picks, best_value

    best, second = np.empty(credits.width), np.empty(credits.width)
    owners, losses, refunds = np.empty(credits.width, np.int64), np.empty(size), np.zeros(size)
    step, last_gain = 0, kicks
    while True:
        two_best(credits, picks, best, second, owners)
        value = objective.constant
        for place in range(size):
            losses[place] = direct[picks[place]]
            value += (objective.linear[picks[place]] + losses[place]) / 2
        for client in range(credits.width):
            value += best[client]
            losses[owners[client]] += best[client] - second[client]
        if step >= kicks and value - best_value > 1e-13 * abs(value):
            best_value, last_gain = value, step
            for place in range(size):
                best_picks[place] = picks[place]
        if best_value >= enough or step - last_gain > patience or has_expired(alarm):
            return best_picks, best_value

        step += 1
        if step <= kicks:
            place, item = below(stream, size), below(stream, count)
            leaving, entering = quota.group[picks[place]], quota.group[item]
            if limits.bind:
                bar_places(usage, item, picks, losses)
            is_barred = frozen_until[item] == _NEVER or losses[place] == -np.inf
            if is_barred or not allows_swap(quota, taken, leaving, entering):
                continue
        else:
            for place in range(size):
                if held_until[place] > step:
                    losses[place] = np.inf
            place, item = best_swap(
                quota, taken, usage, picks, losses, refunds, direct, parts, frozen_until, step,
                credits, best, second, owners,
            )  # fmt: skip
            if item < 0:
                continue
        if limits.bind:
            trial = picks.copy()
            trial[place] = item
            if not can_be_spaced(limits, quota, table, trial):
                frozen_until[item] = step + _UNSPACED_STEPS
                continue
            record(usage, limits.apart, table, picks[place], np.int64(-1))
            record(usage, limits.apart, table, item, np.int64(1))
        if patience > 0:
            frozen_until[picks[place]] = step + 2 + below(stream, min(20, outside // 2) + 1)
            held_until[place] = step + 1 + below(stream, min(10, size // 2) + 1)
        else:
            frozen_until[picks[place]] = 0
        taken[quota.group[picks[place]]] -= 1
        taken[quota.group[item]] += 1
        picks[place], frozen_until[item] = item, _NEVER
        if spread > 0:
            _replace_part(table, item, spread, parts[place], direct)


@leaf
def _replace_part(table: Table, pick: int, spread: float, part: Floats, direct: Floats) -> None:
    distances = table.rows[slot_of(table, pick)]
    for item in range(len(part)):
        direct[item] += spread * distances[item] - part[item]
        part[item] = spread * distances[item]
