"""All the limits of a request's rules in one table, as kernels take them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.constraints.check import OPEN
from solvers.constraints.rules.rule import Rule
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.sparse import Sparse, empty_sparse


class Limits(NamedTuple):
    # False where the quota says all that there is to say. The rest is then empty.
    bind: bool
    # A row for each item, and a column for each limit. The columns of a row ascend.
    uses: Sparse
    # For each limit: what the picks may use of it, within so many places (0 for all of them).
    room: Floats
    window: Indices
    # The limits that stand for a min. "At least m of these" is "at most picks - m of the others",
    # so the others use such a limit, and its room is -m plus the number of picks.
    minimums: Indices
    # Empty without windows. The shown items, then the page with OPEN for each pick, and one more.
    layout: Indices
    # The least distance between two picks, in the unit of the table.
    min_distance: float
    # A row for each rule: the items, cheapest first; and each item's first entry in `uses`, or -1.
    cheapest: Indices
    first_use: Indices
    # The share of the totals that each item takes up, and never 0.
    costs: Floats

    def after(self, item: int) -> "Limits":
        """What is left for the others once `item` is the first pick."""
        if not self.bind:
            return self
        entries = slice(self.uses.starts[item], self.uses.starts[item + 1])
        limits, room, layout = self.uses.columns[entries], self.room.copy(), self.layout.copy()
        room[limits] -= self.uses.values[entries] * (self.window[limits] == 0)
        room[self.minimums] += 1
        layout[np.flatnonzero(layout == OPEN)[:1]] = item
        return self._replace(room=room, layout=layout)


_NONE, _EMPTY, _NO_ROWS = np.empty(0, np.int64), np.empty(0), np.empty((0, 0), np.int64)
NO_LIMITS = Limits(
    False, empty_sparse(0), _EMPTY, _NONE, _NONE, _NONE, 0.0, _NO_ROWS, _NO_ROWS, _EMPTY
)


class Binding(NamedTuple):
    """A rule, once shown and pinned items are set aside."""

    rule: Rule
    room: Floats
    # The items whose uses matter; and the limits that those could overfill.
    users: Flags
    is_tight: Flags
    is_minimum: bool = False

    @classmethod
    def of(cls, rule: Rule, room: Floats, counted: Indices, free: Flags) -> "Binding":
        users = free
        if rule.window:
            users = free.copy()
            users[counted] = True
        is_tight = rule.load(users) > room
        return cls(rule, room, users, is_tight & (room < rule.window) if rule.window else is_tight)

    @classmethod
    def of_minimum(cls, rule: Rule, limit: int, owed: int, free: Flags) -> "Binding":
        lacks_value = free.copy()
        lacks_value[rule.items[rule.limits == limit]] = False
        others = np.flatnonzero(lacks_value)
        cap = replace(rule, items=others, limits=np.zeros_like(others), costs=np.ones(len(others)))
        return cls(cap, np.array([-1.0 * owed]), free, np.ones(1, np.bool_), is_minimum=True)


def stacked(bindings: Sequence[Binding], layout: Indices, count: int) -> Limits:
    parts, minimums, width = [], [], 0
    for rule, room, users, is_tight, is_minimum in bindings:
        kept = is_tight[rule.limits] & users[rule.items]
        columns = (is_tight.cumsum() + (width - 1))[rule.limits[kept]]
        parts.append((rule.items[kept], columns, rule.costs[kept], room[is_tight]))
        minimums += [width] * is_minimum
        width += len(parts[-1][-1])
    items, columns, costs, room = map(np.concatenate, zip(*parts, strict=True))
    windows = [binding.rule.window for binding in bindings]
    window = np.repeat(windows, [len(part[-1]) for part in parts])
    sizes = np.array([np.bincount(part[0], minlength=count) for part in parts])
    starts = np.append(0, sizes.sum(axis=0).cumsum())
    order = items.argsort(kind="stable")
    uses = Sparse(starts, columns[order], costs[order], width)

    first_use = np.where(sizes > 0, starts[:-1] + sizes.cumsum(axis=0) - sizes, -1)
    cheapest = np.append(uses.values, 0.0)[first_use].argsort(axis=1, kind="stable")
    return Limits(
        True,
        uses,
        room,
        window,
        np.array(minimums, np.int64),
        layout if window.any() else _NONE,
        max(binding.rule.min_distance for binding in bindings),
        cheapest,
        first_use,
        _shares(bindings),
    )


def _shares(bindings: Sequence[Binding]) -> Floats:
    shares = np.full(len(bindings[0].users), 1e-6)
    for rule, room, _, is_tight, _ in bindings:
        if rule.is_total and is_tight[0]:
            shares[rule.items] += rule.costs / room[0]
    return shares
