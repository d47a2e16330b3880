"""Decides what the rules leave open, before anything is valued. In order of priority: which
minimums can be met, how full the page is, how far soft rules rise, and which item can lead."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.constraints.check import OPEN, first_breach, running_loads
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
    starting_with,
    with_grace,
)

# Of the time that is left. The rest is for the value of the page.
_SHARE = 0.6
# To set up a search is as much work as to read each entry this often, and this many numbers more.
_READS_PER_ENTRY, _READS_PER_SEARCH = 20, 20_000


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
    apart = constraints.limits.apart
    copies = copies_of(np.array([item]), distances, apart) if apart else None
    return constraints.with_leader(item, copies)


class _Presolve:
    """Each step starts from a feasible page, which is the answer if time runs out."""

    def __init__(self, pool: Pool, distances: Distances, budget: Budget) -> None:
        self._request, self._notices = pool.constraints, pool.notices
        self._distances, self._order = distances, pool.relevance.order
        self._rules = [
            measured(rule, pool, distances) if rule.min_distance else rule
            for rule in pool.constraints.rules
        ]
        # CP-SAT stops first, so that backtracking still has time for the steps after it.
        share = budget.ending_early((1 - _SHARE) * min(budget.remaining(), 1e9)).alarm
        self._solver_budget = replace(budget, alarm=with_grace(share, 0))
        self._alarm = Alarm(self._solver_budget.alarm.at + grace_seconds(len(pool)), share.flags)
        entries = len(pool) + sum(len(rule.items) for rule in self._rules)
        self._free_searches = FREE_WORK // (_READS_PER_ENTRY * entries + _READS_PER_SEARCH)
        self._is_proven = True

    def constraints(self) -> Constraints:
        request, rules = self._request, self._rules
        has_soft = any(rule.soft for rule in rules)
        hard = request.under(_soft_off(rules))
        if any(rule.low is not None for rule in rules):
            notices = len(self._notices)
            free = hard.quota.free
            rules = [request.within_reach(rule, free, RULED_OUT, self._notices) for rule in rules]
            hard = request.under(_soft_off(rules)) if len(self._notices) > notices else hard
        # Under a total any page will do, unless soft rules must allow the longest.
        enough = 1 if hard.any_length and not has_soft else request.wanted
        lengths = Lengths(0, enough, request.wanted)
        found, loosest = self._search(hard, lengths), hard
        if found.picks is None:
            rules, picks = self._with_minimums_in_reach(rules)
            hard = self._request.under(_soft_off(rules))
            loosest = hard if self._is_proven else self._without_rules(request)
            found = self._fuller_than(picks, hard, enough)
        assert found.picks is not None
        picks, constraints = found.picks, hard
        if has_soft:
            rules, picks = self._relaxed(rules, picks)
            constraints = self._request.under(rules)
        self._warn_if_short(constraints, found)
        if not constraints.any_length:
            constraints = replace(constraints, quota=constraints.quota._replace(picks=len(picks)))
        is_proven = self._is_proven
        picks, knows_leader = self._best_led(constraints, picks)
        best = self._order[loosest.quota.free[self._order].argmax()] if len(picks) else None
        return replace(
            constraints,
            by_score=picks,
            knows_leader=(knows_leader and is_proven) or (best is not None and picks[0] == best),
            loosest=None if is_proven else replace(loosest, any_length=True),
        )

    def _search(
        self, constraints: Constraints, lengths: Lengths, order: Indices | None = None
    ) -> Found:
        order = self._order if order is None else order
        table = self._distances.table
        found = fullest(constraints, table, order, lengths, self._alarm, self._solver_budget)
        self._is_proven &= found.is_proven
        return found

    def _has_time(self) -> bool:
        """For one more search. A small request gets a number of them whatever the clock says."""
        self._free_searches -= 1
        return self._free_searches >= 0 or not has_expired(self._alarm)

    def _page_under(
        self, rules: Sequence[Rule], lengths: Lengths, order: Indices | None = None
    ) -> Indices | None:
        if not self._has_time():
            self._is_proven = False
            return None
        return self._search(self._request.under(rules), lengths, order).picks

    def _fuller_than(self, picks: Indices, constraints: Constraints, enough: int) -> Found:
        if len(picks) >= enough:
            return Found(picks, True)
        lengths = Lengths(len(picks) + 1, enough, self._request.wanted)
        found = self._search(constraints, lengths, starting_with(picks, self._order))
        return found if found.picks is not None else Found(picks, found.is_proven)

    def _with_minimums_in_reach(self, rules: Sequence[Rule]) -> tuple[list[Rule], Indices]:
        """Each min in turn falls by the least that those before it need. Returns a page too."""
        table = self._distances.table
        while True:
            request = self._request
            hard = request.under(_soft_off(rules))
            free = self._order[hard.quota.free[self._order]]
            first = minimums_first(hard, table, free, self._alarm)
            order = starting_with(first, free)
            met = [rule if rule.low is None else replace(rule, low=0 * rule.low) for rule in rules]
            lengths = Lengths(0, len(first), request.wanted)
            picks = self._search(request.under(_soft_off(met)), lengths, order).picks
            if picks is not None:
                break
            self._drop_last_slot()

        def reached(rule: Rule) -> Indices:
            assert picks is not None
            return rule.load_of(rule.counted(request.shown, request.page(picks))).astype(np.int64)

        def allows(low: Indices, limit: int, fall: int) -> bool:
            nonlocal picks
            low[limit] = wanted - fall
            page = self._page_under(_soft_off(met), lengths, order)
            picks = picks if page is None else page
            return page is not None

        settled = list(rules)
        for index, (rule, trial) in enumerate(zip(rules, met, strict=True)):
            if rule.low is None or trial.low is None:
                continue
            counts, counted = reached(rule), picks
            for limit in np.flatnonzero(rule.low).tolist():
                if counted is not picks:
                    counts, counted = reached(rule), picks
                wanted = int(rule.low[limit])
                short = max(wanted - int(counts[limit]), 0)
                trial.low[limit] = wanted - _least(partial(allows, trial.low, limit), short)
            cause = RULED_OUT if self._is_proven else OUT_OF_TIME
            settled[index] = lowered(rule, trial.low, cause, self._notices)
        return settled, picks

    def _drop_last_slot(self) -> None:
        """On a short page the slots move up, and may come too close for a window."""
        request = self._request
        *slots, (place, item) = request.slots
        free = int(np.count_nonzero(request.quota.free))
        self._request = replace(
            request,
            pinned=request.pinned[request.pinned != item],
            slots=tuple(slots),
            wanted=min(request.wanted + 1, free),
        )
        cause = "Too few items fit" if self._is_proven else "No page was found in time"
        message = f"{cause} to keep the windows with the slot at {place + 1}, so it was left out."
        self._notices.append(Notice("slot_dropped", message, (item,)))

    def _without_rules(self, sent: Constraints) -> Constraints:
        """Allows every page of the request that was `sent`, with or without its dropped slots."""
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
            page = self._page_under(trial, exactly(len(picks)))
            picks = picks if page is None else page
            return page is not None

        rules, request = list(rules), self._request
        for index, rule in enumerate(rules):
            if not rule.soft:
                continue
            limits, places, loads = running_loads(rule, request.shown, request.page(picks))
            excess = int((loads - rule.high[limits])[places >= 0].max(initial=0))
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
            start = constraints.page(np.append(item, np.full(most - 1, OPEN)))
            if first_breach(constraints.rules, constraints.shown, start, constraints.pinned):
                continue
            others = starting_with(picks, order)
            found = self._search(_led_by(item, constraints, self._distances), rest, others)
            if found.picks is not None:
                return np.append(item, found.picks), True
            if not found.is_proven:
                return picks, False
        return picks, True

    def _warn_if_short(self, constraints: Constraints, found: Found) -> None:
        """Name the rules, other than totals, that together leave the page short."""
        causes = [rule for rule in constraints.rules if not rule.is_total]
        if found.length >= self._request.wanted:
            return
        if constraints.any_length and not (found := self._fullest_under(causes)).is_proven:
            return
        if 0 <= found.length < self._request.wanted:
            for rule in reversed(causes if len(causes) > 1 else []):
                others = [other for other in causes if other is not rule]
                without = self._fullest_under(others)
                if without.is_proven and without.length <= found.length:
                    causes = others
            notice = short_answer(constraints, found.length, causes, is_proven=found.is_proven)
            self._notices.append(notice)

    def _fullest_under(self, rules: Sequence[Rule]) -> Found:
        if not self._has_time():
            return Found(None, False)
        trial, wanted = self._request.under(rules), self._request.wanted
        lengths = Lengths(0, wanted, wanted)
        return fullest(trial, self._distances.table, self._order, lengths, self._alarm, None)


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
