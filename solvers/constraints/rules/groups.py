"""`max_per_group` and `group_limits`: a cap on `group`, with a range of their own for some."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from types import NoneType

import numpy as np

from solvers.constraints.rules.cap import cap_on
from solvers.constraints.rules.rule import Rule
from solvers.core.checks import integer
from solvers.core.errors import InputError, Notice
from solvers.inputs.coercion import as_name
from solvers.inputs.names import absent_names, did_you_mean, doubtful_names, one_form

Groups = Sequence[Hashable | None]
GroupLimits = Mapping[str, tuple[int, int | None]] | Mapping[int, tuple[int, int | None]]


def group_rule(groups: Groups, cap: int | None, ranges: GroupLimits, notices: list[Notice]) -> Rule:
    if not set(map(type, groups)) <= {str, int, NoneType} or "" in groups:
        groups = [_name(item, group) for item, group in enumerate(groups)]
    if len(groups) and all(group is None for group in groups):
        notices.append(Notice("no_groups", "No item has a group, so no group cap applies."))
    sent = ["max_per_group"] * (cap is not None) + ["group_limits"] * bool(ranges)
    items = [item for item, group in enumerate(groups) if group is not None]
    most = len(groups) if cap is None else min(integer("max_per_group", cap, 0), len(groups))
    rule = cap_on("groups", " with ".join(sent), items, [groups[item] for item in items], most)
    notices += doubtful_names("groups", rule.labels)
    if not ranges:
        return rule

    numbers = {one_form(group): limit for limit, group in enumerate(rule.labels)}
    absent = [group for group in ranges if one_form(group) not in numbers and items]
    notices += absent_names("group", "limit", absent, rule.labels)
    sizes, fewest = np.bincount(rule.limits), np.zeros(len(numbers), np.int64)
    for group, (low, high) in ranges.items():
        key, limit = str(group), numbers.get(one_form(group))
        integer("group_limits", low, 0, key=key)
        if high is not None and integer("group_limits", high, 0, key=key) < low:
            raise InputError("group_limits", "min is above max; lower min or raise max.", key)
        if low > (size := 0 if limit is None else sizes[limit]):
            hint = "" if size else did_you_mean(group, rule.labels)
            message = f"min is above the {size} items in this group{hint}; lower it or send more."
            raise InputError("group_limits", message, key)
        if limit is not None:
            fewest[limit], rule.most[limit] = low, size if high is None else min(high, size)
    return replace(rule, fewest=fewest)


def _name(item: int, sent: object) -> Hashable | None:
    if isinstance(name := as_name(sent), Hashable):
        return name
    raise InputError("groups", "must be one name; to count several, use `rules`.", item)
