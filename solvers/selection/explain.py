"""Why each item that scores above one on the page was left off it."""

from dataclasses import replace

import numpy as np

from solvers.constraints.check import OPEN
from solvers.constraints.constraints import Constraints
from solvers.constraints.rules.rule import Rule
from solvers.core.result import Dropped
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.problem import Problem
from solvers.selection.similar import StandIns


def dropped_items(problem: Problem, page: Indices, stand_ins: StandIns) -> tuple[Dropped, ...]:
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
    repeats = _repeats(problem, stand_ins, np.flatnonzero(is_listed))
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


def _repeats(problem: Problem, stand_ins: StandIns, items: Indices) -> dict[int, Dropped]:
    """For those of `items` that are blank, or repeat an item of the page or a shown one."""
    owners, _, is_duplicate = stand_ins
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
    picks, sent = _picks(constraints, page), replace(constraints, pinned=constraints.sent_pins)
    before = constraints.shown if rule.across_pages else page[:0]
    layout = np.concatenate((before, sent.page(np.full(len(picks) + 1, OPEN))))
    places = np.flatnonzero(layout == OPEN)
    layout[places[1:]] = picks
    starts = rule.items.searchsorted(np.arange(len(listed) + 1))
    uses = Sparse(starts, rule.limits, rule.costs, len(rule.high))
    items = np.flatnonzero(listed)
    return _among(_blocked(uses, rule.high, rule.window, layout, places, items), len(listed))


@kernel
def _blocked(
    uses: Sparse, high: Floats, window: int, layout: Indices, places: Indices, items: Indices
) -> Indices:
    """Those of `items` that fit in none of `places`. The open place moves along `layout`."""
    counts, full_at = np.zeros(uses.width), np.zeros(uses.width, np.int64) - 1
    left = len(items)
    for turn in range(len(places)):
        place = places[turn]
        if turn > 0:
            layout[places[turn - 1]], layout[place] = layout[place], OPEN
        # Slide a window over the open place, and on until it is empty again.
        first, stop = max(place - window + 1, 0), min(place + window, len(layout))
        for end in range(first, stop + window):
            if end - window >= first and layout[end - window] >= 0:
                for entry in entries(uses.starts, layout[end - window]):
                    counts[uses.columns[entry]] -= 1
            if end < stop and layout[end] >= 0:
                for entry in entries(uses.starts, layout[end]):
                    limit = uses.columns[entry]
                    counts[limit] += 1
                    full_at[limit] = turn if counts[limit] >= high[limit] else full_at[limit]
        kept = 0
        for item in items[:left]:
            for entry in entries(uses.starts, item):
                if full_at[uses.columns[entry]] == turn or high[uses.columns[entry]] == 0:
                    items[kept], kept = item, kept + 1
                    break
        if not (left := kept):
            break
    return items[:left]


def _breaks_a_min(rule: Rule, constraints: Constraints, page: Indices, scores: Floats) -> Flags:
    """The items that could replace none of the picks that they outscore, for a min needs those."""
    assert rule.low is not None
    is_tight = rule.load_of(rule.counted(constraints.shown, page)) <= rule.low
    # A rule with minimums gives each item one limit at most.
    needed_for = np.full(len(scores), -1)
    needed_for[rule.items] = np.where(is_tight[rule.limits], rule.limits, -1)
    picks = _picks(constraints, page)
    # For each limit, the worst pick that counts toward it; and in the last entry, toward none.
    worst = np.full(len(rule.high) + 1, np.inf)
    np.minimum.at(worst, needed_for[picks], scores[picks])
    replaceable = np.minimum(worst[needed_for], worst[-1])
    breaks: Flags = (scores > scores[picks].min(initial=np.inf)) & (scores <= replaceable)
    return breaks


def _picks(constraints: Constraints, page: Indices) -> Indices:
    return page[~np.isin(page, constraints.sent_pins)]


def _among(items: Indices, count: int) -> Flags:
    flags = np.zeros(count, np.bool_)
    flags[items] = True
    return flags
