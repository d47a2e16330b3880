"""Pinned items, shown items and rules, checked against each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.constraints.limits import NO_LIMITS, Limits
from solvers.constraints.quota import Quota
from solvers.constraints.rules.groups import GroupLimits, Groups, group_rule
from solvers.constraints.rules.rule import Rule
from solvers.core.checks import integer
from solvers.core.errors import InputError, Notice, quoted
from solvers.kernels.arrays import Flags, Floats, Indices


@dataclass(frozen=True, slots=True)
class Constraints:
    """An answer is `pinned`, then `quota.picks` free items; it follows the `shown` items.

    The quota is one rule that counts separate groups. Any others are in `limits`, once selection
    has settled them.
    """

    shown: Indices
    pinned: Indices
    quota: Quota
    # How many picks there would be without rules.
    wanted: int
    rules: tuple[Rule, ...] = ()
    limits: Limits = NO_LIMITS
    # Where limits bind: the feasible picks that come first in the order of the scores.
    by_score: Indices | None = None
    # Under a total, an answer may have fewer picks than the quota.
    any_length: bool = False
    # If time ran out before the fullest page was proven: constraints that it surely meets.
    loosest: "Constraints | None" = None

    @property
    def size(self) -> int:
        return len(self.pinned) + self.quota.picks

    @property
    def fewest(self) -> int:
        return int(self.quota.low.sum()) if self.any_length else self.quota.picks

    @property
    def limits_groups(self) -> bool:
        return len(self.quota.low) > 1

    def with_pin(self, item: int, barred: Indices | None = None) -> "Constraints":
        """The answers that start with `item` and lack `barred`. It must be the first by score."""
        picks, free, group, low, high = self.quota
        free, low, high = free.copy(), low.copy(), high.copy()
        free[item] = False
        if barred is not None:
            free[barred] = False
        low[group[item]] -= low[group[item]] > 0
        high[group[item]] -= 1
        return replace(
            self,
            pinned=np.array([*self.pinned, item]),
            quota=Quota(picks - 1, free, group, low, high),
            wanted=self.wanted - 1,
            limits=self.limits.after(item),
            by_score=None if self.by_score is None else self.by_score[1:],
            loosest=self.loosest and self.loosest.with_pin(item),
        )


def build_constraints(
    count: int,
    k: int,
    notices: list[Notice],
    pinned: Sequence[int] = (),
    shown: Sequence[int] = (),
    groups: Groups | None = None,
    max_per_group: int | None = None,
    group_limits: GroupLimits | None = None,
    rules: Sequence[Rule] = (),
) -> Constraints:
    k = integer("k", k, 0)
    free = np.ones(count, np.bool_)
    shown_items = _set_aside("shown", shown, free)
    pinned_items = _set_aside("pinned", pinned, free)
    if len(pinned) > k:
        raise InputError("pinned", f"has {len(pinned)} items but k is {k}; pin fewer or raise k.")
    wanted = min(k, count - len(shown)) - len(pinned)
    for rule in rules:
        rule.check_pins(shown_items, pinned_items)
    if max_per_group is None and not group_limits:
        return Constraints(shown_items, pinned_items, any_of(free, wanted), wanted, tuple(rules))

    names = [None] * count if groups is None else list(groups)
    rule = group_rule(names, max_per_group, group_limits or {}, notices)
    rule.check_pins(shown_items, pinned_items)
    rule = _with_minimums_left(rule, pinned_items, free, notices)
    quota = quota_of(rule, rule.room(shown_items, pinned_items), free, wanted)
    if (claimed := int(quota.low.sum())) > wanted:
        raise InputError(
            "group_limits",
            f"the minimums and pinned items need {claimed + len(pinned)} places, but k is {k}; "
            "lower a min or raise k.",
        )
    constraints = Constraints(shown_items, pinned_items, quota, wanted, (rule, *rules))
    if quota.picks < wanted and not rules:
        notices.append(short_answer(constraints, quota.picks, [rule]))
    return constraints


def any_of(free: Flags, picks: int) -> Quota:
    group = np.zeros(len(free), np.int64)
    return Quota(picks, free, group, np.zeros(1, np.int64), np.array([picks]))


def quota_of(rule: Rule, room: Floats, free: Flags, wanted: int) -> Quota:
    """For a `rule` that is a partition."""
    available = rule.load(free)
    low = np.zeros(len(room), np.int64) if rule.fewest is None else rule.fewest
    binds = (low > 0) | (room < available)
    group = np.zeros(len(free), np.int64)
    group[rule.items] = (binds.cumsum() * binds)[rule.limits]
    unlimited = np.count_nonzero(free & (group == 0))
    high = np.append(unlimited, np.minimum(room, available)[binds]).astype(np.int64)
    return Quota(min(wanted, int(high.sum())), free, group, np.append(0, low[binds]), high)


def short_answer(
    constraints: Constraints, picks: int, causes: Sequence[Rule], *, is_proven: bool = True
) -> Notice:
    names, pins = " and ".join(rule.name for rule in causes), len(constraints.pinned)
    share = f"{pins + picks} of the {pins + constraints.wanted} items wanted"
    if is_proven:
        # A total may then leave the page shorter still.
        message = f"{'At most' if constraints.any_length else 'Only'} {share} fit under {names}."
    else:
        message = f"Only {share} were fitted under {names} in time; raise time_budget_ms."
    return Notice("short_answer", message)


def group_exhausted(group: object) -> Notice:
    message = f"Group {quoted(group)} has too few items left after `shown` to meet its min."
    return Notice("group_exhausted", message)


def _set_aside(argument: str, items: Sequence[int], free: Flags) -> Indices:
    for position, item in enumerate(items):
        if not free[integer(argument, item, 0, len(free) - 1, position)]:
            repeated = item in list(items[:position])
            cause = "is listed twice" if repeated else "is both pinned and shown"
            raise InputError(argument, f"{cause}; list each item once.", position)
        free[int(item)] = False
    return np.array(items, np.int64)


def _with_minimums_left(rule: Rule, pinned: Indices, free: Flags, notices: list[Notice]) -> Rule:
    """`rule`, with the minimums that fall to the picks and that they can meet."""
    if rule.fewest is None:
        return rule
    is_pinned = np.zeros(len(free), np.bool_)
    is_pinned[pinned] = True
    owed, available = np.maximum(rule.fewest - rule.load(is_pinned), 0), rule.load(free)
    for limit in np.flatnonzero(owed > available).tolist():
        notices.append(group_exhausted(rule.labels[limit]))
    return replace(rule, fewest=np.minimum(owed, available).astype(np.int64))
