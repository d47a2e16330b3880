"""Decides what the rules leave open before anything is valued: how full a page is, and which
soft rules give way."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.constraints.constraints import Constraints, group_exhausted, short_answer
from solvers.constraints.rules.rule import Rule
from solvers.core.budget import Budget
from solvers.core.errors import InputError, Notice
from solvers.distances.pairwise import Distances
from solvers.kernels.clock import Alarm
from solvers.pool import Pool
from solvers.selection.feasibility.combining import under
from solvers.selection.feasibility.duplicates import copies_of, measured
from solvers.selection.feasibility.pages import NO_TIME, Found, best_led, fullest


def presolved(pool: Pool, distances: Distances, budget: Budget | None) -> Pool:
    """`pool`, with constraints that say all of its rules. It may take half of the `budget`."""
    if all(rule.argument == "groups" for rule in pool.constraints.rules):
        return pool
    alarm = budget.ending_early(budget.seconds / 2).alarm if budget else NO_TIME
    return replace(pool, constraints=_Presolve(pool, distances, alarm).constraints())


def pinning_leader(pool: Pool, distances: Distances) -> Pool:
    """A presolved `pool`, with its leader as one more pinned item."""
    leader, apart = pool.leader(), pool.constraints.limits.apart
    if leader is None:
        return pool
    copies = copies_of(np.array([leader]), distances, apart) if apart else None
    return replace(pool, constraints=pool.constraints.with_pin(leader, copies))


class _Presolve:
    def __init__(self, pool: Pool, distances: Distances, alarm: Alarm) -> None:
        self._request, self._notices, self._alarm = pool.constraints, pool.notices, alarm
        self._table, self._order = distances.table, pool.relevance.order
        self._rules = [
            measured(rule, pool, distances) if rule.apart else rule for rule in self._request.rules
        ]
        self._is_proven = True

    def constraints(self) -> Constraints:
        rules, wanted = self._rules, self._request.wanted
        hard = [rule for rule in rules if not rule.soft]
        if rules[0].fewest is not None:
            rules[0] = hard[0] = self._with_minimums_in_reach(hard)
        known = Found(None, False)
        if len(hard) < len(rules):
            rules, known = self._relaxed(rules, self._fill(under(self._request, hard)))

        constraints = under(self._request, rules)
        found = self._fill(constraints, 1 if constraints.any_length else wanted)
        if known.length > found.length and not found.is_proven:
            found = known
        if found.picks is None:
            message = "no page that meets the minimums was found in time; raise time_budget_ms."
            raise InputError("group_limits", message)
        picks = constraints.quota.picks if constraints.any_length else found.length
        self._warn_if_short(constraints, found)
        loosest = None if self._is_proven else replace(under(self._request, hard), any_length=True)
        quota = constraints.quota._replace(picks=picks)
        by_score = best_led(constraints, self._table, self._order, found.picks)
        return replace(constraints, quota=quota, by_score=by_score, loosest=loosest)

    def _fill(self, constraints: Constraints, enough: int | None = None) -> Found:
        """The fullest page, or the first that has `enough` picks."""
        most = constraints.quota.picks
        return self._search(constraints, 0, most if enough is None else min(enough, most))

    def _search(self, constraints: Constraints, shortest: int, longest: int) -> Found:
        found = fullest(constraints, self._table, self._order, (shortest, longest), self._alarm)
        self._is_proven &= found.is_proven
        return found

    def _with_minimums_in_reach(self, hard: Sequence[Rule]) -> Rule:
        """The group rule. On a later page its minimums fall to what the others still allow."""
        groups, *others = hard
        assert groups.fewest is not None
        if self._fill(under(self._request, hard), 0).picks is not None:
            return groups
        if self._is_proven and not len(self._request.shown):
            names = " and ".join(rule.name for rule in others)
            message = f"no page meets the minimums under {names}; lower a min or loosen a rule."
            raise InputError("group_limits", message)

        def is_too_many(limit: int, fewest: int) -> bool:
            met[limit] = fewest
            trial = under(self._request, [replace(groups, fewest=met), *others])
            return self._fill(trial, 0).picks is None

        met = np.zeros_like(groups.fewest)
        for limit in np.flatnonzero(groups.fewest).tolist():
            counts = range(1, groups.fewest[limit] + 1)
            met[limit] = bisect_left(counts, True, key=partial(is_too_many, limit))
            if met[limit] < len(counts):
                self._notices.append(group_exhausted(groups.labels[limit]))
        return replace(groups, fewest=met)

    def _relaxed(self, rules: list[Rule], page: Found) -> tuple[list[Rule], Found]:
        """Each soft rule in turn rises by the least that allows a page as long as `page`.

        Later ones are off meanwhile, as all were for `page`. Returns such a page too.
        """

        def allows(position: int, rise: int) -> bool:
            nonlocal page
            raised = replace(rules[position], most=rules[position].most + rise)
            later = [rule for rule in rules[position + 1 :] if not rule.soft]
            trial = under(self._request, [*rules[:position], raised, *later])
            found = self._search(trial, page.length, page.length)
            page = page if found.picks is None else found
            return found.picks is not None

        rules, off = list(rules), len(self._request.shown) + self._request.size
        for position, rule in enumerate(rules):
            if rule.soft and len(rule.most) and (rise := _least(partial(allows, position), off)):
                rules[position] = replace(rule, most=rule.most + rise)
                was = int(rule.most[0])
                message = f"To fill the page, max rose from {was} to {was + rise} in {rule.name}."
                self._notices.append(Notice("rule_relaxed", message))
        return rules, page

    def _warn_if_short(self, constraints: Constraints, found: Found) -> None:
        """Name rules, other than totals, that together leave the page short; and no idle one."""
        causes = [rule for rule in constraints.rules if not rule.is_total]
        if constraints.any_length and not (found := self._fullest_under(causes)).is_proven:
            return
        if (length := found.length) < self._request.wanted:
            for rule in reversed(causes):
                others = [other for other in causes if other is not rule]
                if self._fullest_under(others).length <= length:
                    causes = others
            notice = short_answer(constraints, length, causes, is_proven=found.is_proven)
            self._notices.append(notice)

    def _fullest_under(self, rules: Sequence[Rule]) -> Found:
        trial = under(self._request, rules)
        return fullest(trial, self._table, self._order, (0, trial.quota.picks), NO_TIME)


def _least(holds: Callable[[int], bool], most: int) -> int:
    """The least number that `holds`, as `most` does. It is usually small, so those come first."""
    low, high = 0, 0
    while high < most and not holds(high):
        low, high = high + 1, min(2 * high or 1, most)
    return bisect_left(range(high), True, low, key=holds)
