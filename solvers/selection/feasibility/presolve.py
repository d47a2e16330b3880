"""Decides what the rules leave open, before anything is valued. In order of priority: which
minimums can be met, how full the page is, how far soft rules rise, and which item can lead."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.constraints.check import OPEN, largest_excess
from solvers.constraints.constraints import Constraints, needs_presolve, short_answer
from solvers.constraints.minimums import OUT_OF_TIME, RULED_OUT, lowered
from solvers.constraints.quota import first_admitted
from solvers.constraints.rules.rule import Rule
from solvers.core.budget import Budget
from solvers.core.errors import Notice
from solvers.distances.pairwise import Distances
from solvers.kernels.arrays import Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.pool import Pool
from solvers.selection.feasibility.backtracking import FREE_WORK, Lengths
from solvers.selection.feasibility.duplicates import copies_of, measured
from solvers.selection.feasibility.pages import (
    LONG_SEARCH,
    Found,
    exactly,
    first_feasible,
    fullest,
    grace_seconds,
    minimums_first,
    part_of,
    starting_with,
    with_grace,
)

# Of the time that is left: for presolve, and for one of its trials.
_SHARE, _TRIAL_SHARE = 0.6, 0.25
# To set up a search is as much work as to read each entry this often, and this many numbers more.
_READS_PER_ENTRY, _READS_PER_SEARCH = 20, 10_000


def presolved(pool: Pool, distances: Distances, budget: Budget | None) -> Pool:
    """`pool`, with constraints that say all of its rules, and a page that meets them."""
    if budget is None or not needs_presolve(pool.constraints.rules):
        return pool
    return replace(pool, constraints=_Presolve(pool, distances, budget).constraints())


def pinning_leader(pool: Pool, distances: Distances) -> Pool:
    """A presolved `pool`, with its leader as one more pinned item."""
    if (leader := pool.leader()) is None:
        return pool
    return replace(pool, constraints=_led_by(leader, pool.constraints, distances))


def _led_by(item: int, constraints: Constraints, distances: Distances) -> Constraints:
    min_distance = constraints.limits.min_distance
    copies = copies_of(np.array([item]), distances, min_distance) if min_distance else None
    return constraints.with_leader(item, copies)


class _Presolve:
    """Each step starts from a feasible page, which is the answer if time runs out."""

    def __init__(self, pool: Pool, distances: Distances, budget: Budget) -> None:
        self._pool, self._request, self._notices = pool, pool.constraints, pool.notices
        self._distances, self._order = distances, pool.relevance.order
        self._rules = self._measured()
        # CP-SAT stops first, so that backtracking still has time for the steps after it.
        self._solver_budget = part_of(replace(budget, alarm=with_grace(budget.alarm, 0)), _SHARE)
        at, flags = self._solver_budget.alarm
        self._alarm = Alarm(at + grace_seconds(len(pool)) / 2, flags)
        entries = len(pool) + sum(len(rule.items) for rule in self._rules)
        self._free_searches = FREE_WORK // (_READS_PER_ENTRY * entries + _READS_PER_SEARCH)
        self._is_proven = True

    def _measured(self) -> list[Rule]:
        pool, distances = replace(self._pool, constraints=self._request), self._distances
        return [measured(r, pool, distances) if r.min_distance else r for r in self._request.rules]

    def constraints(self) -> Constraints:
        request, rules, warnings = self._request, self._rules, len(self._notices)
        has_soft, hard = any(rule.soft for rule in rules), request.under(_soft_off(rules))
        rules = [request.within_reach(r, hard.quota.free, RULED_OUT, self._notices) for r in rules]
        if len(self._notices) > warnings:
            hard = request.under(_soft_off(rules))
        # Under a total any page will do, unless soft rules must allow the longest.
        enough = 1 if hard.any_length and not has_soft else request.wanted
        is_certain = self._is_proven
        found = self._search(hard, Lengths(0, enough, request.wanted))
        if (picks := found.picks) is None:
            if (settled := self._with_minimums_in_reach(rules)) is None:
                # What was decided so far counted on the slots.
                del self._notices[warnings:]
                self._drop_slots(_soft_off(rules))
                return self.constraints()
            rules, picks = settled
            hard, is_certain = request.under(_soft_off(rules)), self._is_proven
            found = self._fuller_than(picks, hard, enough)
            picks = picks if found.picks is None else found.picks
        # If time lowered a min or dropped a slot, the best page need not even meet `hard`.
        constraints, loosest = hard, hard if is_certain else self._without_rules()
        if has_soft:
            rules, picks = self._relaxed(rules, picks)
            constraints = request.under(rules)
        most = self._most_picks(constraints, Found(picks, found.is_proven))
        constraints = replace(constraints, quota=constraints.quota._replace(picks=most))
        is_proven = self._is_proven
        picks, is_best_led = self._best_led(constraints, picks)
        top_hit = self._order[loosest.quota.free[self._order]][:1]
        return replace(
            constraints,
            by_score=picks,
            knows_leader=(is_best_led and is_proven) or np.array_equal(picks[:1], top_hit),
            loosest=None if is_proven else replace(loosest, any_length=True),
        )

    def _search(
        self,
        constraints: Constraints,
        lengths: Lengths,
        order: Indices | None = None,
        budget: Budget | None = None,
    ) -> Found:
        order, table = self._order if order is None else order, self._distances.table
        budget = budget or self._solver_budget
        found = fullest(constraints, table, order, lengths, self._alarm, budget)
        self._is_proven &= found.is_proven
        return found

    def _has_time(self) -> bool:
        """For one more search. A small request gets a number of them whatever the clock says."""
        self._free_searches -= 1
        return self._free_searches >= 0 or not has_expired(self._alarm)

    def _trial(
        self, rules: Sequence[Rule], lengths: Lengths, order: Indices | None = None
    ) -> Indices | None:
        """One of many searches, so it leaves time for the others."""
        if not self._has_time():
            self._is_proven = False
            return None
        budget = part_of(self._solver_budget, _TRIAL_SHARE)
        return self._search(self._request.under(rules), lengths, order, budget).picks

    def _fuller_than(self, picks: Indices, constraints: Constraints, enough: int) -> Found:
        if len(picks) >= enough:
            return Found(None, True)
        lengths = Lengths(len(picks) + 1, enough, self._request.wanted)
        return self._search(constraints, lengths, starting_with(picks, self._order))

    def _with_minimums_in_reach(self, rules: Sequence[Rule]) -> tuple[list[Rule], Indices] | None:
        """Each min in turn falls by the least that those before it need. Returns a page too.

        None if there is no page even without minimums, which only slots can cause.
        """
        met = [rule if rule.low is None else replace(rule, low=0 * rule.low) for rule in rules]
        start, order, enough = self._page_toward(_soft_off(rules), _soft_off(met))
        if start is None:
            return None
        picks = start
        request, lengths = self._request, Lengths(0, enough, self._request.wanted)

        def allows(low: Indices, limit: int, wanted: int, fall: int) -> bool:
            nonlocal picks
            low[limit] = wanted - fall
            page = self._trial(_soft_off(met), lengths, order)
            picks = picks if page is None else page
            return page is not None

        settled = list(rules)
        for index, (rule, trial) in enumerate(zip(rules, met, strict=True)):
            if rule.low is None or trial.low is None:
                continue
            counted = None
            for limit in np.flatnonzero(rule.low).tolist():
                if counted is not picks:
                    counts = rule.load_of(rule.counted(request.shown, request.page(picks)))
                    counted = picks
                wanted = int(rule.low[limit])
                short = max(wanted - int(counts[limit]), 0)
                trial.low[limit] = wanted - _least(partial(allows, trial.low, limit, wanted), short)
            cause = RULED_OUT if self._is_proven else OUT_OF_TIME
            settled[index] = lowered(rule, trial.low, cause, self._notices)
        return settled, picks

    def _page_toward(
        self, rules: Sequence[Rule], without_minimums: Sequence[Rule]
    ) -> tuple[Indices | None, Indices, int]:
        """A page that meets many minimums; an order with items for those first; and how many."""
        table, request = self._distances.table, self._request.under(rules)
        free = self._order[request.quota.free[self._order]]
        # The search for all the minimums may have spent the time, and found no page.
        self._alarm = with_grace(self._alarm, len(self._order), 0.5)
        first = minimums_first(request, table, free, self._alarm)
        order, wanted = starting_with(first, self._order), request.wanted
        easy = self._request.under(without_minimums)
        picks = fullest(easy, table, order, Lengths(0, wanted, wanted), self._alarm, None).picks
        if picks is None:
            picks = self._search(easy, Lengths(0, 0, wanted), order).picks
        return picks, order, len(first)

    def _drop_slots(self, rules: Sequence[Rule]) -> None:
        """On a short page the slots move up, and may come too close for a window.

        The last one goes. With no time to search again, so do all that a page without picks lacks
        the room for.
        """
        self._is_proven &= self._has_time()
        request, no_picks = self._request, self._request.pinned[:0]
        dropped = np.array([request.slots[-1].item])
        if not self._is_proven and (breach := request.breach(rules, no_picks)):
            dropped = request.page(no_picks)[breach.place :]
        self._request = replace(
            request,
            pinned=request.pinned[~np.isin(request.pinned, dropped)],
            slots=request.slots[: -len(dropped)],
            wanted=min(request.wanted + len(dropped), int(np.count_nonzero(request.quota.free))),
        )
        if any(rule.min_distance for rule in self._rules):
            self._rules = self._measured()
        cause = "Too few items fit" if self._is_proven else "No page was found in time"
        message = f"{cause} to keep these slots apart as a window asks, so they were left out."
        self._notices.append(Notice("slot_dropped", message, tuple(dropped.tolist())))

    def _without_rules(self) -> Constraints:
        """Allows every page of the request as it was sent, with or without its dropped slots."""
        sent = self._pool.constraints
        free, pinned = sent.quota.free.copy(), self._request.pinned
        free[np.setdiff1d(sent.pinned, pinned)] = True
        wanted = sent.wanted + len(sent.pinned) - len(pinned)
        return replace(self._request, quota=sent.quota._replace(free=free), wanted=wanted).under([])

    def _relaxed(self, rules: Sequence[Rule], picks: Indices) -> tuple[list[Rule], Indices]:
        """Each soft rule in turn rises by the least that allows as many picks. Later ones are off
        meanwhile. Returns such a page too."""

        def allows(index: int, rise: int) -> bool:
            nonlocal picks
            raised = replace(rules[index], high=rules[index].high + rise)
            trial = [*rules[:index], raised, *_soft_off(rules[index + 1 :])]
            page = self._trial(trial, exactly(len(picks)))
            picks = picks if page is None else page
            return page is not None

        rules, request = list(rules), self._request
        for index, rule in enumerate(rules):
            if not rule.soft:
                continue
            excess = int(largest_excess(rule, request.shown, request.page(picks)))
            if rise := _least(partial(allows, index), excess):
                rules[index], was = replace(rule, high=rule.high + rise), int(rule.high.min())
                message = f"To fill the page, max rose from {was} to {was + rise} in {rule.name}."
                if not self._is_proven:
                    message += " Time ran out, so less may do; raise time_budget_ms."
                self._notices.append(Notice("rule_relaxed", message))
        return rules, picks

    def _best_led(self, constraints: Constraints, picks: Indices) -> tuple[Indices, bool]:
        """A feasible page that starts with the best score that any can; and is that proven?"""
        table, most = self._distances.table, constraints.quota.picks
        order = self._order[constraints.quota.free[self._order]]
        lengths = Lengths(1, 1, most) if constraints.any_length else exactly(most)
        if not constraints.limits.bind:
            return first_admitted(constraints.quota, order), True
        if not len(picks) or picks[0] == order[0]:
            return picks, True
        found = first_feasible(constraints, table, order, lengths, self._alarm, LONG_SEARCH)
        if found.picks is not None:
            return found.picks, True
        rest = Lengths(*(length - 1 for length in lengths))
        for item in order[: (order == picks[0]).argmax()].tolist():
            if not self._has_time():
                return picks, False
            if constraints.breach(constraints.rules, np.append(item, np.full(most - 1, OPEN))):
                continue
            others = starting_with(picks, order)
            found = self._search(_led_by(item, constraints, self._distances), rest, others)
            if found.picks is not None:
                return np.append(item, found.picks), True
            if not found.is_proven:
                return picks, False
        return picks, True

    def _most_picks(self, constraints: Constraints, found: Found) -> int:
        """A bound on the picks. If they are short, a warning names the rules that cause that."""
        causes, wanted = (
            [rule for rule in constraints.rules if not rule.is_total],
            self._request.wanted,
        )
        # Under a total, `found` is not the fullest page, and the total is no cause for a warning.
        if constraints.any_length and found.length < wanted:
            found = self._fullest_under(causes, part_of(self._solver_budget, _TRIAL_SHARE))
            if not found.is_proven:
                return constraints.quota.picks
        if found.length < wanted:
            for rule in reversed(causes if len(causes) > 1 else []):
                others = [other for other in causes if other is not rule]
                without = self._fullest_under(others, None)
                if without.is_proven and without.length <= found.length:
                    causes = others
            notice = short_answer(constraints, found.length, causes, is_proven=found.is_proven)
            self._notices.append(notice)
        return min(found.length, constraints.quota.picks)

    def _fullest_under(self, rules: Sequence[Rule], budget: Budget | None) -> Found:
        if not self._has_time():
            return Found(None, False)
        trial, wanted = self._request.under(rules), self._request.wanted
        lengths = Lengths(0, wanted, wanted)
        return fullest(trial, self._distances.table, self._order, lengths, self._alarm, budget)


def _soft_off(rules: Sequence[Rule]) -> list[Rule]:
    """Of a soft rule only its min stays."""
    return [
        replace(rule, high=rule.high + np.inf, soft=False) if rule.soft else rule
        for rule in rules
        if not rule.soft or rule.low is not None
    ]


def _least(holds: Callable[[int], bool], most: int) -> int:
    """The least number that `holds`, as `most` does. It is usually small, so those come first."""
    low, high, step = 0, most, 0
    while low < high:
        trial = min(low + step, (low + high) // 2)
        low, high, step = (low, trial, step) if holds(trial) else (trial + 1, high, 2 * step + 1)
    return low
