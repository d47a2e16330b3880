"""All the limits of a request's rules in one table, as kernels take them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.sparse import Sparse, empty_sparse


class Limits(NamedTuple):
    # False where the quota says all that there is to say. The rest is then empty.
    bind: bool
    # A row for each item, and a column for each limit.
    uses: Sparse
    # For each limit: what the picks may use of it, within so many places (0 for all of them).
    room: Floats
    window: Indices
    # The items before the picks, in order, as far back as a window sees.
    placed: Indices
    # The least distance between two picks, in the unit of the table.
    apart: float
    # A row for each rule: the items, cheapest first; and each item's first entry in `uses`, or -1.
    cheapest: Indices
    first_use: Indices
    # The share of the totals that each item takes up, and never 0.
    costs: Floats

    def after(self, item: int) -> "Limits":
        """What is left for the others once `item` has the next place."""
        if not self.bind:
            return self
        entries = slice(self.uses.starts[item], self.uses.starts[item + 1])
        limits, room = self.uses.columns[entries], self.room.copy()
        room[limits] -= self.uses.values[entries] * (self.window[limits] == 0)
        return self._replace(room=room, placed=np.append(self.placed, item))


_NONE, _EMPTY, _NO_ROWS = np.empty(0, np.int64), np.empty(0), np.empty((0, 0), np.int64)
NO_LIMITS = Limits(False, empty_sparse(0), _EMPTY, _NONE, _NONE, 0.0, _NO_ROWS, _NO_ROWS, _EMPTY)


class Binding(NamedTuple):
    """A rule, once shown and pinned items are set aside."""

    rule: Rule
    room: Floats
    # The items whose uses matter; and the limits that those could overfill.
    users: Flags
    is_tight: Flags

    @classmethod
    def of(cls, rule: Rule, room: Floats, counted: Indices, free: Flags) -> "Binding":
        users = free
        if rule.window:
            users = free.copy()
            users[counted] = True
        is_tight = rule.load(users) > room
        return cls(rule, room, users, is_tight & (room < rule.window) if rule.window else is_tight)


def stacked(bindings: Sequence[Binding], placed: Indices, count: int) -> Limits:
    parts, width = [], 0
    for number, (rule, room, users, is_tight) in enumerate(bindings):
        kept = is_tight[rule.limits] & users[rule.items]
        columns = (is_tight.cumsum() + (width - 1))[rule.limits[kept]]
        room = room[is_tight]
        owner, window = np.full(len(columns), number), np.full(len(room), rule.window)
        parts.append((rule.items[kept], columns, rule.costs[kept], owner, room, window))
        width += len(room)
    items, columns, costs, owner, room, window = map(np.concatenate, zip(*parts, strict=True))
    order = items.argsort(kind="stable")
    starts = items[order].searchsorted(np.arange(count + 1))
    uses = Sparse(starts, columns[order], costs[order], width)

    first_use = np.full((len(bindings), count), -1)
    first_use[owner[order][::-1], items[order][::-1]] = np.arange(len(order))[::-1]
    cheapest = np.append(uses.values, 0.0)[first_use].argsort(axis=1, kind="stable")
    seen = placed[max(len(placed) - int(window.max(initial=0)), 0) :]
    apart = max(binding.rule.apart for binding in bindings)
    return Limits(True, uses, room, window, seen, apart, cheapest, first_use, _shares(bindings))


def _shares(bindings: Sequence[Binding]) -> Floats:
    shares = np.full(len(bindings[0].users), 1e-6)
    for rule, room, _, is_tight in bindings:
        if rule.is_total and is_tight[0]:
            shares[rule.items] += rule.costs / room[0]
    return shares
