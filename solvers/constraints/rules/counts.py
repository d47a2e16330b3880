"""Rules that count items by value: `max` and `min`, and the shorthands for `group`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.constraints.rules.statement import Statement
from solvers.constraints.rules.values import FALSE, Values, group_values, label_of
from solvers.core.checks import integer
from solvers.core.errors import InputError, Notice
from solvers.inputs.names import absent_names, did_you_mean

Groups = Sequence[Hashable | None]
GroupLimits = Mapping[str, tuple[int, int | None]] | Mapping[int, tuple[int, int | None]]

# More than any page holds, and still exact in sums of floats and integers.
_UNLIMITED = 10**9


def count_rules(statement: Statement, values: Values, notices: list[Notice]) -> list[Rule]:
    """One rule; or two for a `min` beside a window, since the `min` counts the whole page."""
    low, window = statement.integer("min", 0), statement.integer("window", 1)
    high = statement.integer("max", 0) if statement.has("max") else max(low, _UNLIMITED)
    if window and not statement.has("max"):
        raise statement.fault("window applies to max, and min counts the whole page; leave it out")
    if low > high and not window:
        raise statement.fault("min is above max; lower min or raise max")
    rule = replace(
        _cap("rules", statement.index, statement.name, statement.field, values, high),
        window=min(window, len(statement.values)),
        across_pages=statement.flag("across_pages"),
        soft=statement.flag("soft") and statement.has("max"),
    )
    if not statement.has("value"):
        if statement.has("min"):
            raise statement.fault("min needs a value; send the value of which you want that many")
        return [_without_false(rule, values)]

    label = label_of(statement.sent["value"])
    if label is None or not isinstance(label, Hashable):
        raise statement.fault("value must be one string, number or boolean, and not empty")
    items = values.items[values.numbers == values.labels.get(label, -1)]
    if len(values.items) and not len(items) and (low or did_you_mean(label, values.sample)):
        notices += absent_names("value", "rule", [label], values.sample)
    rule = replace(
        rule,
        items=items,
        limits=np.zeros(len(items), np.int64),
        costs=np.ones(len(items)),
        high=np.full(1, float(min(high, _UNLIMITED))),
        labels=[label],
    )
    if not low:
        return [rule]
    minimum = replace(rule, low=np.array([min(low, _UNLIMITED)]))
    if not window:
        return [minimum]
    return [rule, replace(minimum, high=np.full(1, float(_UNLIMITED)), window=0, soft=False)]


def group_rule(groups: Groups, cap: int | None, ranges: GroupLimits, notices: list[Notice]) -> Rule:
    """`max_per_group` and `group_limits` as one rule on `group`."""
    values = group_values(groups, notices)
    if len(groups) and not len(values.items):
        notices.append(Notice("no_groups", "No item has a group, so no group cap applies."))
    named = {label_of(group): _range(str(group), *ends) for group, ends in ranges.items()}
    absent = [group for group in named if group not in values.labels]
    if len(values.items):
        notices += absent_names("group", "limit", absent, values.sample)
    for group in absent:
        values.labels[group] = len(values.labels)

    name = " with ".join(["max_per_group"] * (cap is not None) + ["group_limits"] * bool(ranges))
    high = _UNLIMITED if cap is None else integer("max_per_group", cap, 0)
    rule = _cap("group_limits", None, name, "group", values, high)
    rule = rule if FALSE in named else _without_false(rule, values)
    low = np.zeros(len(rule.high), np.int64)
    for group, ends in named.items():
        low[values.labels[group]], rule.high[values.labels[group]] = ends
    return replace(rule, low=low) if low.any() else rule


def _range(group: str, low: int, high: int | None) -> tuple[int, int]:
    low = min(integer("group_limits", low, 0, key=group), _UNLIMITED)
    high = _UNLIMITED if high is None else integer("group_limits", high, 0, key=group)
    if low > high:
        raise InputError("group_limits", "min is above max; lower min or raise max.", group)
    return low, min(high, _UNLIMITED)


def _cap(argument: str, index: int | None, name: str, field: str, values: Values, cap: int) -> Rule:
    items, limits, labels, _ = values
    high = np.full(len(labels), float(min(cap, _UNLIMITED)))
    is_single_valued = bool((items[1:] > items[:-1]).all())
    return Rule(
        argument, index, name, items, limits, np.ones(len(items)), high,
        labels=list(labels), field=field, is_single_valued=is_single_valued,
    )  # fmt: skip


def _without_false(rule: Rule, values: Values) -> Rule:
    """A flag that is off is no value: a cap on `sponsored` is not a cap on all the rest."""
    if FALSE not in values.labels:
        return rule
    kept, high = rule.limits != values.labels[FALSE], rule.high.copy()
    high[values.labels[FALSE]] = _UNLIMITED
    return replace(
        rule, items=rule.items[kept], limits=rule.limits[kept], costs=rule.costs[kept], high=high
    )
