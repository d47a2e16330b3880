"""Tabu search over swaps of one pick for one other item."""

import numpy as np

from solvers.constraints.limits import Limits
from solvers.constraints.quota import Quota, allows_swap
from solvers.distances.table import Table, slot_of
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.randomness import Stream, below
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.feasibility.backtracking import Lengths, backtrack
from solvers.selection.feasibility.usage import Usage, bar_places, new_usage, record
from solvers.selection.objective.credits import two_best
from solvers.selection.objective.value import Objective

_NEVER = 2**62
# How long an item is left alone after the windows found no place for it.
_UNSPACED_STEPS = 20
# The dead ends that the search for that place may run into.
_SPACING_PATIENCE = 25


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
    """The best picks met after `kicks` random swaps, and their value. Their order is feasible.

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
    # With windows: the picks in a feasible order, and the swaps for which none was found.
    has_windows = len(limits.layout) > 0
    spaced = start.copy() if has_windows else picks
    refused = np.zeros((size, count if has_windows and patience == 0 else 0), np.bool_)
    for item in range(count):
        frozen_until[item] = 0 if quota.free[item] else _NEVER
        outside += quota.free[item]
    for place in range(size):
        frozen_until[picks[place]] = _NEVER
        taken[quota.group[picks[place]]] += 1
        if limits.bind:
            record(usage, limits.min_distance, table, picks[place], np.int64(1))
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
                best_picks[place] = spaced[place]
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
            least_change = 1e-13 * abs(value) if patience == 0 else -np.inf
            place, item = _best_swap(
                quota, taken, usage, picks, losses, refunds, direct, parts, frozen_until, step,
                refused, least_change, credits, best, second, owners,
            )  # fmt: skip
            if item < 0:
                continue
        if has_windows:
            if not _respace(limits, quota, table, spaced, picks[place], item, alarm):
                if patience > 0:
                    frozen_until[item] = step + _UNSPACED_STEPS
                else:
                    refused[place, item], last_gain = True, step
                continue
            refused.fill(False)
        if limits.bind:
            record(usage, limits.min_distance, table, picks[place], np.int64(-1))
            record(usage, limits.min_distance, table, item, np.int64(1))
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


@kernel
def _respace(
    limits: Limits,
    quota: Quota,
    table: Table,
    spaced: Indices,
    leaving: int,
    entering: int,
    alarm: Alarm,
) -> bool:
    """Make the swap in `spaced`, if a short search finds a feasible order for the result."""
    trial, size = spaced.copy(), len(spaced)
    for place in range(size):
        trial[place] = entering if trial[place] == leaving else trial[place]
    lengths, patience = Lengths(size, size, size), np.int64(_SPACING_PATIENCE)
    page, length, _ = backtrack(limits, quota, table, 0.0, trial, lengths, patience, alarm)  # type: ignore[arg-type]
    for place in range(length):
        spaced[place] = page[place]
    return length >= 0


@leaf
def _replace_part(table: Table, pick: int, spread: float, part: Floats, direct: Floats) -> None:
    distances = table.rows[slot_of(table, pick)]
    for item in range(len(part)):
        direct[item] += spread * distances[item] - part[item]
        part[item] = spread * distances[item]


@leaf
def _best_swap(
    quota: Quota,
    taken: Indices,
    usage: Usage,
    picks: Indices,
    losses: Floats,
    refunds: Floats,
    direct: Floats,
    parts: Floats,
    frozen_until: Indices,
    step: int,
    refused: Flags,
    least_change: float,
    credits: Sparse,
    best: Floats,
    second: Floats,
    owners: Indices,
) -> tuple[int, int]:
    """The place to empty and the item to put there; -1 if no swap gains over `least_change`.

    A swap is worth the item's gain, less the pick's loss, plus a refund for the pick's clients that
    the item takes over, less their distance (Resende and Werneck's decomposition).
    """
    least_loss = np.inf
    for loss in losses:
        least_loss = min(least_loss, loss)
    # Without credits, starting from the item that gains most rules out nearly all others at once.
    first, most, has_credits = -1, -np.inf, credits.width > 0
    for item in range(0 if has_credits else len(direct)):
        if direct[item] > most and frozen_until[item] <= step:
            first, most = item, direct[item]
    best_change, best_place, best_item = least_change, -1, -1
    for turn in range(-1 if first >= 0 else 0, len(direct)):
        item = first if turn < 0 else turn
        is_hopeless = not has_credits and direct[item] - least_loss <= best_change
        if is_hopeless or frozen_until[item] > step:
            continue
        gain, refund = direct[item], 0.0
        for entry in entries(credits.starts, item):
            client, credit = np.uint64(credits.columns[entry]), credits.values[entry]
            gain += max(credit - best[client], 0.0)
            regained = max(min(credit, best[client]) - second[client], 0.0)
            refunds[owners[client]] += regained
            refund += regained
        if refund == 0 and gain - least_loss <= best_change:
            continue
        if len(usage.clashes):
            bar_places(usage, item, picks, refunds)
        for place in range(len(picks)):
            change = gain - losses[place] + refunds[place]
            refunds[place] = 0.0
            if change > best_change and not (refused.shape[1] and refused[place, item]):
                change -= parts[place, item] if parts.shape[1] else 0.0
                leaving, entering = quota.group[picks[place]], quota.group[item]
                if change > best_change and allows_swap(quota, taken, leaving, entering):
                    best_change, best_place, best_item = change, place, item
    return best_place, best_item
