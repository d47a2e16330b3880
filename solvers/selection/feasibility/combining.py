"""Any set of rules as one quota and one table of limits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.constraints.constraints import Constraints, any_of, quota_of
from solvers.constraints.limits import NO_LIMITS, Binding, stacked
from solvers.constraints.rules.rule import Rule


def under(request: Constraints, rules: Sequence[Rule]) -> Constraints:
    """The picks of `request` under just `rules`. The quota is then no less than what fits."""
    shown, pinned, free = request.shown, request.pinned, request.quota.free.copy()
    rooms = [rule.room(shown, pinned) for rule in rules]
    for rule, room in zip(rules, rooms, strict=True):
        free[rule.items[rule.costs > room[rule.limits]]] = False
    bindings = [
        Binding.of(rule, room, rule.counted(shown, pinned), free)
        for rule, room in zip(rules, rooms, strict=True)
    ]
    bindings = [binding for binding in bindings if _has_effect(binding)]
    picks = min(request.wanted, int(np.count_nonzero(free)))
    picks = min([picks, *(_most_that_fit(b) for b in bindings if b.rule.is_total)])

    # The group rule comes first, and only a quota can hold its minimums.
    partition = next((binding for binding in bindings if binding.rule.is_partition), None)
    if partition is None:
        quota = any_of(free, picks)
    else:
        quota = quota_of(partition.rule, partition.room, free, picks)
    limits = NO_LIMITS
    if any(binding is not partition for binding in bindings):
        limits = stacked(bindings, np.concatenate((shown, pinned)), len(free))
    any_length = any(rule.is_total for rule in rules)
    return replace(request, quota=quota, rules=tuple(rules), limits=limits, any_length=any_length)


def _has_effect(binding: Binding) -> bool:
    rule = binding.rule
    return bool(rule.is_total or rule.apart or rule.fewest is not None or binding.is_tight.any())


def _most_that_fit(total: Binding) -> int:
    costs = np.sort(total.rule.costs[total.users[total.rule.items]])
    too_many = np.count_nonzero(costs.cumsum() > total.room[0])
    return int(np.count_nonzero(total.users) - too_many)
