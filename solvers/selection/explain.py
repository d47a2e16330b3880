"""Why each item that scores above one on the page was left off it."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from solvers.constraints.check import OPEN, running_loads
from solvers.constraints.constraints import Constraints
from solvers.constraints.rules.rule import Rule
from solvers.core.result import Dropped
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.selection.problem import Problem
from solvers.selection.similar import stand_ins


def dropped_items(problem: Problem, page: Indices) -> tuple[Dropped, ...]:
    """Best first. Of several true reasons each gets the one that is hardest to get around."""
    constraints, relevance = problem.pool.constraints, problem.pool.relevance
    scores, order = relevance.unscaled, (-relevance.unscaled).argsort(kind="stable")
    is_scored = relevance.is_scored
    is_listed = is_scored & (scores > scores[page[is_scored[page]]].min(initial=np.inf))
    is_listed[page] = False
    reasons: dict[int, Dropped] = {}

    def give(items: Flags, reason: str, rule: int | None = None) -> None:
        for item in np.flatnonzero(items & is_listed).tolist():
            reasons[item], is_listed[item] = Dropped(item, reason, rule=rule), False

    give(_among(constraints.shown, len(scores)), "shown")
    for rule in constraints.rules:
        if rule.argument == "min_score":
            give(_among(rule.items, len(scores)), "min_score")
    repeats = _repeats(problem, page, np.flatnonzero(is_listed))
    for item, repeat in repeats.items():
        if repeat.reason != "similar":
            reasons[item], is_listed[item] = repeat, False
    for rule in constraints.rules:
        if rule.binds_pins and is_listed.any():
            breaks = _has_no_place if rule.window else _goes_over
            give(breaks(rule, constraints, page, is_listed), "rule", rule.index)
    for rule in constraints.rules:
        if rule.low is not None and len(page) == len(constraints.pinned) + constraints.wanted:
            give(_breaks_a_min(rule, constraints, page, scores), "rule", rule.index)
    for item in np.flatnonzero(is_listed).tolist():
        reasons[item] = repeats.get(item) or Dropped(item, "outranked")
    return tuple(reasons[item] for item in order.tolist() if item in reasons)


def _repeats(problem: Problem, page: Indices, items: Indices) -> dict[int, Dropped]:
    """For those of `items` that are blank, or repeat an item of the page or a shown one."""
    owners, _, is_duplicate = stand_ins(problem, page)
    repeats = {
        item: Dropped(item, "duplicate" if is_duplicate[item] else "similar", int(owners[item]))
        for item in items[owners[items] >= 0].tolist()
    }
    blanks = items[problem.model.duplicates.blank[items]]
    return repeats | {item: Dropped(item, "blank") for item in blanks.tolist()}


def _goes_over(rule: Rule, constraints: Constraints, page: Indices, listed: Flags) -> Flags:
    """The items that would take the page past a max."""
    room = rule.room(rule.counted(constraints.shown, page))
    return _among(rule.items[rule.costs > room[rule.limits]], len(listed))


def _has_no_place(rule: Rule, constraints: Constraints, page: Indices, listed: Flags) -> Flags:
    """The `listed` items that would overfill a window wherever they went among the picks."""
    picks = page[~np.isin(page, constraints.sent_pins)]
    sent = replace(constraints, pinned=constraints.sent_pins)
    uses = sparse.csr_array(
        (np.ones(len(rule.items), np.float32), (rule.items, rule.limits)),
        shape=(len(listed), len(rule.high)),
    )
    items, gaps = (
        np.flatnonzero(listed),
        np.flatnonzero(sent.page(np.full(len(picks) + 1, OPEN)) < 0),
    )
    # One more pick pushes others past the slots, so each run of places has a page of its own.
    for run in np.split(np.arange(len(gaps)), np.flatnonzero(np.diff(gaps) > 1) + 1):
        if not len(items):
            break
        others = np.delete(sent.page(np.insert(picks, run[0], OPEN)), gaps[run[0]])
        limits, is_full = _full_gaps(rule, constraints.shown, others, gaps[run])
        clashes = uses[items][:, limits] @ is_full
        items = items[(np.diff(clashes.indptr) == len(run)) | (uses[items] @ (rule.high == 0) > 0)]
    return _among(items, len(listed))


def _full_gaps(
    rule: Rule, shown: Indices, page: Indices, gaps: Indices
) -> tuple[Indices, sparse.csr_array]:
    """Some limits, and for each whether one more user before `page[gap]` overfills a window."""
    limits, places, _ = running_loads(rule, shown, page)
    # Each run of `max` users that fits into a window beside one more item.
    last = np.arange(len(limits))
    first = last - rule.high[limits].astype(np.int64) + 1
    last, first = (ends[(first >= 0) & (first <= last)] for ends in (last, first))
    is_run = (limits[first] == limits[last]) & (places[last] - places[first] <= rule.window - 2)
    first, last = first[is_run], last[is_run]
    full, rows = np.unique(limits[last], return_inverse=True)
    steps = np.zeros((len(full), len(gaps) + 1), np.int16)
    np.add.at(steps, (rows, gaps.searchsorted(places[last] - rule.window + 2)), 1)
    np.add.at(steps, (rows, gaps.searchsorted(places[first] + rule.window)), -1)
    return full, sparse.csr_array(steps.cumsum(axis=1, dtype=np.int16)[:, :-1] > 0)


def _breaks_a_min(rule: Rule, constraints: Constraints, page: Indices, scores: Floats) -> Flags:
    """The items that could replace none of the picks that they outscore, for a min needs those."""
    assert rule.low is not None
    is_tight = rule.load_of(rule.counted(constraints.shown, page)) <= rule.low
    # A rule with minimums gives each item one limit at most.
    needed_for = np.full(len(scores), -1)
    needed_for[rule.items] = np.where(is_tight[rule.limits], rule.limits, -1)
    picks = page[~np.isin(page, constraints.sent_pins)]
    # For each limit, the worst pick that counts toward it; and in the last entry, toward none.
    worst = np.full(len(rule.high) + 1, np.inf)
    np.minimum.at(worst, needed_for[picks], scores[picks])
    replaceable = np.minimum(worst[needed_for], worst[-1])
    breaks: Flags = (scores > scores[picks].min(initial=np.inf)) & (scores <= replaceable)
    return breaks


def _among(items: Indices, count: int) -> Flags:
    flags = np.zeros(count, np.bool_)
    flags[items] = True
    return flags
