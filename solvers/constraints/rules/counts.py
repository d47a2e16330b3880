"""Rules that count items by value: `max` and `min`, and the shorthands for `group`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.constraints.rules.statement import Statement
from solvers.core.checks import integer
from solvers.core.errors import InputError, Notice, quoted
from solvers.inputs.coercion import as_name
from solvers.inputs.names import absent_names, did_you_mean, doubtful_names, one_form
from solvers.kernels.arrays import Indices

Groups = Sequence[Hashable | None]
GroupLimits = Mapping[str, tuple[int, int | None]] | Mapping[int, tuple[int, int | None]]

MOST_VALUES = 256
_LISTS = (list, tuple, set, np.ndarray)
# Equal values of these types have one label. Python also takes True for 1.
_PLAIN = {str, int, float, NoneType}
_FALSE = "false"
# More than any page holds, and still exact in sums of floats and integers.
_UNLIMITED = 10**9
_CHECKED_LABELS = 10_000


class Values(NamedTuple):
    """Item `items[e]` has the value `numbers[e]`. Items ascend, and have each value once."""

    items: Indices
    numbers: Indices
    labels: dict[Hashable, int]


def value_lists(statement: Statement) -> tuple[Indices, Sequence[Any]]:
    """How many values each item has, and all the values in one list."""
    column = statement.values
    if set(map(type, column)) <= {*_PLAIN, bool}:
        return np.ones(len(column), np.int64), column
    lists = [_as_list(statement, sent) for sent in column]
    sizes = np.fromiter(map(len, lists), np.int64, len(lists))
    if sizes.max() > MOST_VALUES:
        item, cure = int((sizes > MOST_VALUES).argmax()), f"send at most {MOST_VALUES}"
        raise statement.bad_value(item, f"has {sizes[item]:,} values", cure)
    return sizes, list(chain.from_iterable(lists))


def read_values(
    statement: Statement, sizes: Indices, flat: Sequence[Any], notices: list[Notice]
) -> Values:
    items = np.arange(len(sizes)).repeat(sizes)
    if not set(map(type, flat)) <= _PLAIN:
        flat = list(map(_label, flat))
        for item, label in zip(items.tolist(), flat, strict=True):
            if not isinstance(label, Hashable):
                raise _not_a_value(statement, item, label)
    values = _numbered(items, flat)
    # The names of topics are checked whatever the rules are.
    if statement.field != "topics":
        notices += _doubts(f"values of {quoted(statement.field)}", values)
    return values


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

    label = _label(statement.sent["value"])
    if label is None or not isinstance(label, Hashable):
        raise statement.fault("value must be one string, number or boolean, and not empty")
    items = values.items[values.numbers == values.labels.get(label, -1)]
    if len(values.items) and not len(items) and (low or did_you_mean(label, rule.labels)):
        notices += absent_names("value", "rule", [label], rule.labels)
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
    if not set(map(type, groups)) <= _PLAIN:
        groups = list(map(_label, groups))
        for item, group in enumerate(groups):
            if not isinstance(group, Hashable):
                raise InputError("groups", "must be one name; to count several, use `rules`.", item)
    values = _numbered(np.arange(len(groups)), groups)
    if len(groups) and not len(values.items):
        notices.append(Notice("no_groups", "No item has a group, so no group cap applies."))
    notices += _doubts("groups", values)
    named = {_label(group): _range(str(group), *ends) for group, ends in ranges.items()}
    absent = [group for group in named if group not in values.labels]
    if len(values.items):
        notices += absent_names("group", "limit", absent, list(values.labels))
    for group in absent:
        values.labels[group] = len(values.labels)

    name = " with ".join(["max_per_group"] * (cap is not None) + ["group_limits"] * bool(ranges))
    high = _UNLIMITED if cap is None else integer("max_per_group", cap, 0)
    rule = _cap("group_limits", None, name, "group", values, high)
    rule = rule if _FALSE in named else _without_false(rule, values)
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
    items, limits, labels = values
    high = np.full(len(labels), float(min(cap, _UNLIMITED)))
    is_single_valued = bool((items[1:] > items[:-1]).all())
    return Rule(
        argument, index, name, items, limits, np.ones(len(items)), high,
        labels=list(labels), field=field, is_single_valued=is_single_valued,
    )  # fmt: skip


def _without_false(rule: Rule, values: Values) -> Rule:
    """A flag that is off is no value: a cap on `sponsored` is not a cap on all the rest."""
    if _FALSE not in values.labels:
        return rule
    kept, high = rule.limits != values.labels[_FALSE], rule.high.copy()
    high[values.labels[_FALSE]] = _UNLIMITED
    return replace(
        rule, items=rule.items[kept], limits=rule.limits[kept], costs=rule.costs[kept], high=high
    )


def _numbered(items: Indices, flat: Sequence[Any]) -> Values:
    labels: dict[Hashable, int] = {}
    number_of = dict.fromkeys(flat, -1)
    for value in number_of:
        if (label := _label(value)) is not None:
            number_of[value] = labels.setdefault(label, len(labels))
    numbers = np.fromiter(map(number_of.__getitem__, flat), np.int64, len(flat))
    items, numbers = items[numbers >= 0], numbers[numbers >= 0]
    if (items[1:] == items[:-1]).any():
        pairs = np.sort(items * len(labels) + numbers)
        items, numbers = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(labels))
    return Values(items, numbers, labels)


def _label(sent: Any) -> Any:
    """A value as it is compared, or None for no value. 7, 7.0 and "7" are one value."""
    if type(sent) is str:
        return one_form(sent) or None
    if type(sent) is int:
        return str(sent)
    value = as_name(float(sent) if isinstance(sent, Decimal) else sent)
    if isinstance(value, bool | np.bool_):
        return "true" if value else _FALSE
    return one_form(str(value)) if isinstance(value, str | int | float | np.number) else value


def _as_list(statement: Statement, sent: Any) -> Any:
    if isinstance(sent, _LISTS):
        return sent
    if statement.field == "topics" and isinstance(sent, Mapping):
        return [topic for topic, strength in sent.items() if strength]
    return (sent,)


def _doubts(kind: str, values: Values) -> list[Notice]:
    return doubtful_names(kind, list(values.labels)[:_CHECKED_LABELS])


def _not_a_value(statement: Statement, item: int, sent: Any) -> InputError:
    cure = "send a string, a number, a boolean or a list of those"
    if isinstance(sent, Mapping) and sent:
        cure += (
            f", or name a key inside it, as in {quoted(f'{statement.field}.{next(iter(sent))}')}"
        )
    return statement.bad_value(item, "is not a single value", cure)
