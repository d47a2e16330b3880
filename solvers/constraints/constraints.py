"""What a page must keep to: its pins and slots, the shown items, and the rules."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.constraints.check import OPEN, Breach, first_breach, meets_minimums
from solvers.constraints.limits import NO_LIMITS, Binding, Limits, stacked
from solvers.constraints.minimums import (
    RULED_OUT,
    TOO_FEW_ITEMS,
    Cause,
    lowered,
    refuse_contradictions,
)
from solvers.constraints.quota import Quota
from solvers.constraints.rules.counts import GroupLimits, Groups, group_rule
from solvers.constraints.rules.rule import Rule
from solvers.core.checks import integer
from solvers.core.errors import InputError, Notice, quoted
from solvers.kernels.arrays import Flags, Floats, Indices

Slots = Sequence[Mapping[str, int]]

MOST_SLOTS = 100
_FARTHEST_SLOT = 100_000
_log = logging.getLogger("solvers")


class Slot(NamedTuple):
    # From 0.
    place: int
    item: int


@dataclass(frozen=True, slots=True)
class Constraints:
    """A page is the `pinned` items and `quota.picks` free ones. It follows the `shown` items.

    The quota is one rule that counts separate groups. Any others are in `limits` after presolve.
    """

    shown: Indices
    # Every item that is sure of a place: pins, then those in slots, then the leader once pinned.
    pinned: Indices
    quota: Quota
    # How many picks there would be without rules.
    wanted: int
    rules: tuple[Rule, ...] = ()
    # In the order of their places.
    slots: tuple[Slot, ...] = ()
    # Whether the last of `pinned` was pinned by us, as the leader, and not by the caller.
    has_leader: bool = False
    limits: Limits = NO_LIMITS
    # Under a total, a page may have fewer picks than the quota.
    any_length: bool = False
    # From presolve: feasible picks with good scores, and whether no better one could come first.
    by_score: Indices | None = None
    knows_leader: bool = True
    # If presolve ran out of time: constraints that the best page surely meets.
    loosest: "Constraints | None" = None

    @property
    def size(self) -> int:
        return len(self.pinned) + self.quota.picks

    @property
    def fewest(self) -> int:
        """No feasible page has fewer picks."""
        if not self.any_length:
            return self.quota.picks
        owed = -self.limits.room[self.limits.minimums]
        return int(max(self.quota.low.sum(), owed.max(initial=0)))

    @property
    def limits_groups(self) -> bool:
        return len(self.quota.low) > 1

    @property
    def sent_pins(self) -> Indices:
        """The items that the caller pinned or gave a slot."""
        return self.pinned[: len(self.pinned) - self.has_leader]

    def page(self, picks: Indices) -> Indices:
        """The pins, then `picks`, with each slot at its place, or last if the page is too short."""
        page = np.concatenate((self.pinned, picks))
        if not self.slots:
            return page
        slotted = {slot.item for slot in self.slots}
        items = [item for item in page.tolist() if item not in slotted]
        for place, item in self.slots:
            items.insert(min(place, len(items)), item)
        return np.array(items, np.int64)

    def breach(self, rules: Sequence[Rule], picks: Indices) -> Breach | None:
        """Where the page of `picks` first goes over a max."""
        return first_breach(rules, self.shown, self.page(picks), self.sent_pins)

    def checked_page(
        self, picks: Indices, notices: list[Notice], first_copy: int | None = None
    ) -> Indices:
        """The finished page, cut off where it would break a rule, which is always our fault.

        `first_copy` is the first place that breaks `duplicate_distance`, if one does.
        """
        page = self.page(picks)
        if not self.rules:
            return page
        breach = self.breach(self.rules, picks)
        places = [place for place in (breach and breach.place, first_copy) if place is not None]
        if places or not meets_minimums(self.rules, self.shown, page):
            _log.error("A finished page breaks a rule")
            message = (
                "The page broke a rule, which is a fault in the solver. It was cut back to keep "
                "every max, and may miss a min or a slot; please report the request."
            )
            notices.append(Notice("check_failed", message))
        return page[: min(places, default=None)]

    def with_leader(self, item: int, barred: Indices | None = None) -> "Constraints":
        """The pages whose first pick is `item`, and that lack `barred`."""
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
            has_leader=True,
            quota=Quota(picks - 1, free, group, low, high),
            wanted=self.wanted - 1,
            limits=self.limits.after(item),
            by_score=None if self.by_score is None else self.by_score[1:],
            loosest=self.loosest and self.loosest.with_leader(item),
        )

    def within_reach(self, rule: Rule, free: Flags, cause: Cause, notices: list[Notice]) -> Rule:
        """`rule`, with no min above what the `free` items or the page's places can give."""
        if rule.low is None:
            return rule
        counted = rule.load_of(rule.counted(self.shown, self.pinned)).astype(np.int64)
        rule = lowered(rule, counted + rule.load(free).astype(np.int64), cause, notices)
        return lowered(rule, counted + self.wanted, RULED_OUT, notices)

    def under(self, rules: Sequence[Rule]) -> "Constraints":
        """With `rules` as one quota and one table of limits. No page exceeds the quota's picks."""
        free = self.quota.free.copy()
        counted = [rule.counted(self.shown, self.pinned) for rule in rules]
        rooms = [rule.room(items) for rule, items in zip(rules, counted, strict=True)]
        for rule, room in zip(rules, rooms, strict=True):
            free[rule.items[rule.costs > room[rule.limits]]] = False
        active = []
        for rule, room, items in zip(rules, rooms, counted, strict=True):
            binding, owed = Binding.of(rule, room, items, free), rule.owed(items)
            if rule.is_total or rule.min_distance or binding.is_tight.any() or owed.any():
                active.append((binding, owed))
        picks = min(self.wanted, int(np.count_nonzero(free)))
        picks = min([picks, *(_most_that_fit(total) for total, _ in active if total.rule.is_total)])

        # The rule with the most minimums, since each one in the table takes a column of its own.
        partitions = [pair for pair in active if pair[0].rule.is_partition]
        partition = max(partitions, key=lambda pair: np.count_nonzero(pair[1]), default=None)
        quota = _quota_of(*partition, picks) if partition else _any_of(free, picks)
        limits = NO_LIMITS
        if any(pair is not partition for pair in active):
            minimums = [
                Binding.of_minimum(pair[0].rule, limit, pair[1][limit], free)
                for pair in active
                for limit in (np.flatnonzero(pair[1]).tolist() if pair is not partition else ())
            ]
            layout = np.concatenate((self.shown, self.page(np.full(picks + 1, OPEN))))
            limits = stacked([*(binding for binding, _ in active), *minimums], layout, len(free))
        any_length = any(rule.is_total for rule in rules)
        return replace(self, quota=quota, rules=tuple(rules), limits=limits, any_length=any_length)


def needs_presolve(rules: Sequence[Rule]) -> bool:
    """One hard rule on separate groups is a quota as it stands."""
    return len(rules) > 1 or any(rule.soft or not rule.is_partition for rule in rules)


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
    slots: Sequence[Slot] = (),
) -> Constraints:
    """Refuses a request that contradicts itself. The group limits become one more rule here."""
    k = integer("k", k, 0)
    roles: dict[int, str] = {}
    shown_items = _set_aside("shown", shown, count, roles)
    pins = _set_aside("pinned", pinned, count, roles)
    if len(pins) > k:
        raise InputError("pinned", f"has {len(pins)} items but k is {k}; pin fewer or raise k.")
    if slots:
        pins = np.append(pins, _set_aside("slots", [slot.item for slot in slots], count, roles))
        if len(pins) > k:
            needs = "and pinned items need" if len(pinned) else "need"
            raise InputError("slots", f"{needs} {len(pins)} places, but k is {k}; raise k.")
    free = np.ones(count, np.bool_)
    if roles:
        free[shown_items] = free[pins] = False
    wanted = min(k, count - len(shown_items)) - len(pins)
    request = Constraints(
        shown_items, pins, _any_of(free, wanted), wanted, (), tuple(sorted(slots))
    )
    if max_per_group is not None or group_limits:
        names = [None] * count if groups is None else list(groups)
        rules = [group_rule(names, max_per_group, group_limits or {}, notices), *rules]
    if not rules:
        return request

    if len(pins):
        _refuse_pins_that_break(rules, request, k, len(pinned))
    refuse_contradictions(rules, pins, k)
    rules = [request.within_reach(rule, free, TOO_FEW_ITEMS, notices) for rule in rules]
    if needs_presolve(rules):
        return replace(request, rules=tuple(rules))
    constraints = request.under(rules)
    if constraints.quota.picks < wanted:
        notices.append(short_answer(constraints, constraints.quota.picks, rules))
    return constraints


def short_answer(
    constraints: Constraints, picks: int, causes: Sequence[Rule], *, is_proven: bool = True
) -> Notice:
    names, pins = " and ".join(dict.fromkeys(r.name for r in causes)), len(constraints.pinned)
    share = f"{pins + picks} of the {pins + constraints.wanted} items wanted"
    if is_proven:
        # A total may then leave the page shorter still.
        message = f"{'At most' if constraints.any_length else 'Only'} {share} fit under {names}."
    else:
        message = f"Only {share} were fitted under {names} in time; raise time_budget_ms."
    return Notice("short_answer", message)


def read_slots(sent: Slots, count: int) -> list[Slot]:
    if isinstance(sent, str) or not isinstance(sent, Sequence):
        raise InputError("slots", "must be a list of slots, even if there is only one.")
    if len(sent) > MOST_SLOTS:
        raise InputError("slots", f"has {len(sent):,} entries; send at most {MOST_SLOTS}.")
    slots: list[Slot] = []
    for index, entry in enumerate(sent):
        if not isinstance(entry, Mapping) or set(entry) != {"id", "position"}:
            raise InputError("slots", "must be like {'id': 7, 'position': 3}.", index)
        item = integer("slots", entry["id"], 0, count - 1, index)
        try:
            place = integer("slots", entry["position"], 1) - 1
        except InputError:
            raise InputError("slots", "position must be an integer, from 1.", index) from None
        if any(slot.place == place for slot in slots):
            raise InputError("slots", "has an earlier slot's position; give each its own.", index)
        slots.append(Slot(place, item))
    return slots


def _set_aside(argument: str, items: Sequence[int], count: int, roles: dict[int, str]) -> Indices:
    role = "in a slot" if argument == "slots" else argument
    for index, sent in enumerate(items):
        if (item := integer(argument, sent, 0, count - 1, index)) in roles:
            cause = "listed twice" if roles[item] == role else f"both {role} and {roles[item]}"
            raise InputError(argument, f"is {cause}; list each item once.", index)
        roles[item] = role
    return np.array(items, np.int64)


def _refuse_pins_that_break(
    rules: Sequence[Rule], request: Constraints, k: int, slots_from: int
) -> None:
    """On a page of `k` items, however few were sent. On a shorter one, presolve drops slots."""
    last = request.slots[-1].place if request.slots else 0
    page = request.page(np.full(min(k - len(request.pinned), last, _FARTHEST_SLOT), OPEN))
    if breach := first_breach(rules, request.shown, page, request.pinned):
        place, rule, limit = breach
        on = f" for {quoted(rule.labels[limit])}" if rule.labels else ""
        counting = ", counting the shown items" if rule.across_pages else ""
        cause, index = (
            f"breaks {rule.name}{on}{counting}",
            request.pinned.tolist().index(page[place]),
        )
        if index < slots_from:
            cure = "pin fewer, reorder them" if rule.window else "pin fewer"
            raise InputError("pinned", f"{cause}; {cure} or raise the limit.", index)
        cure = "move the slot" if rule.window else "send fewer slots"
        raise InputError("slots", f"{cause}; {cure} or raise the limit.", index - slots_from)


def _any_of(free: Flags, picks: int) -> Quota:
    group = np.zeros(len(free), np.int64)
    return Quota(picks, free, group, np.zeros(1, np.int64), np.array([picks]))


def _quota_of(partition: Binding, low: Indices, picks: int) -> Quota:
    rule, room, free = partition.rule, partition.room, partition.users
    available = rule.load(free)
    binds = (low > 0) | (room < available)
    group = np.zeros(len(free), np.int64)
    group[rule.items] = (binds.cumsum() * binds)[rule.limits]
    unlimited = np.count_nonzero(free & (group == 0))
    high = np.append(unlimited, np.minimum(room, available)[binds]).astype(np.int64)
    return Quota(min(picks, int(high.sum())), free, group, np.append(0, low[binds]), high)


def _most_that_fit(total: Binding) -> int:
    costs: Floats = np.sort(total.rule.costs[total.users[total.rule.items]])
    too_many = np.count_nonzero(costs.cumsum() > total.room[0])
    return int(np.count_nonzero(total.users) - too_many)
