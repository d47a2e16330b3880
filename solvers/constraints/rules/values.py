"""The values that rules count, numbered. 7, 7.0 and "7" are one value, and True is not 1."""

from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from itertools import chain, islice
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from solvers.constraints.rules.statement import Statement
from solvers.core.errors import InputError, Notice, quoted
from solvers.inputs.coercion import as_name
from solvers.inputs.names import doubtful_names, one_form
from solvers.kernels.arrays import Indices

FALSE = "false"
# On one item. All rules together count at most the next two, or in a large pool so many an item.
MOST_VALUES = 256
MOST_COUNTED, _MOST_COUNTED_PER_ITEM = 500_000, 50
MOST_DISTINCT, _MOST_DISTINCT_PER_ITEM = 50_000, 20
_LISTS = (list, tuple, set, np.ndarray)
_PLAIN = {str, int, float, NoneType}
_FLAGS = {True: "true", False: FALSE}


class Values(NamedTuple):
    """Item `items[e]` has the value `numbers[e]`. Items ascend, and have each value once."""

    items: Indices
    numbers: Indices
    labels: dict[Hashable, int]
    # As many labels as there are items, for warnings, which take long to compare them.
    sample: list[Hashable]


def field_values(
    statements: Sequence[Statement], count: int, notices: list[Notice]
) -> dict[str, Values]:
    """Each field is read once, however many rules name it."""
    most_counted = max(MOST_COUNTED, _MOST_COUNTED_PER_ITEM * count)
    most_distinct = max(MOST_DISTINCT, _MOST_DISTINCT_PER_ITEM * count)
    read, counted, distinct = {}, 0, 0
    for statement in statements:
        if statement.field not in read:
            read[statement.field] = _flattened(statement, most_counted)
            distinct += len(read[statement.field][2])
        counted += len(read[statement.field][1])
        if counted > most_counted:
            raise _too_many(statement, f"{most_counted:,} values in all")
        if distinct > most_distinct:
            raise _too_many(statement, f"{most_distinct:,} distinct values")
    values = {field: _numbered(*parts, count) for field, parts in read.items()}
    # The names of topics are checked whatever the rules are.
    for field in values:
        if field != "topics":
            notices += doubtful_names(f"values of {quoted(field)}", values[field].sample)
    return values


def group_values(groups: Sequence[Any], notices: list[Notice]) -> Values:
    if not set(map(type, groups)) <= _PLAIN:
        groups = list(map(label_of, groups))
        for item, group in enumerate(groups):
            if not isinstance(group, Hashable):
                raise InputError("groups", "must be one name; to count several, use `rules`.", item)
    values = _numbered(np.arange(len(groups)), groups, dict.fromkeys(groups, -1), len(groups))
    notices += doubtful_names("groups", values.sample)
    return values


def label_of(sent: Any) -> Any:
    """A value as it is compared, or None for no value."""
    if type(sent) is str:
        return one_form(sent) or None
    if type(sent) is int:
        return str(sent)
    value = as_name(float(sent) if isinstance(sent, Decimal) else sent)
    if isinstance(value, bool | np.bool_):
        return _FLAGS[bool(value)]
    return one_form(str(value)) if isinstance(value, str | int | float | np.number) else value


def _flattened(statement: Statement, most: int) -> tuple[Indices, Sequence[Any], dict[Any, int]]:
    """Each item once for each of its values, those values, and the distinct ones."""
    flat, items = statement.values, np.arange(len(statement.values))
    if not (types := set(map(type, flat))) <= {*_PLAIN, bool}:
        lists = [_as_list(statement, sent) for sent in flat]
        sizes = np.fromiter(map(len, lists), np.int64, len(lists))
        if sizes.max() > MOST_VALUES:
            item, cure = int((sizes > MOST_VALUES).argmax()), f"send at most {MOST_VALUES}"
            raise statement.bad_value(item, f"has {sizes[item]:,} values", cure)
        if sizes.sum() > most:
            raise _too_many(statement, f"{most:,} values in all")
        flat, items = list(chain.from_iterable(lists)), items.repeat(sizes)
        types = set(map(type, flat))
    if types & {bool, np.bool_, list}:
        # As keys of a dict, True and 1 would be one.
        flat = [_FLAGS[value] if type(value) is bool else value for value in flat]
        flat = list(map(label_of, flat)) if types & {np.bool_, list} else flat
    try:
        return items, flat, dict.fromkeys(flat, -1)
    except TypeError:
        at = next((at for at, value in enumerate(flat) if not isinstance(value, Hashable)), 0)
        cure = "send a string, a number, a boolean or a list of those"
        if isinstance(flat[at], Mapping) and flat[at]:
            path = f"{statement.field}.{next(iter(flat[at]))}"
            cure += f", or name a key inside it, as in {quoted(path)}"
        raise statement.bad_value(int(items[at]), "is not a single value", cure) from None


def _as_list(statement: Statement, sent: Any) -> Any:
    if isinstance(sent, _LISTS):
        return sent
    if statement.field == "topics" and isinstance(sent, Mapping):
        return [topic for topic, strength in sent.items() if strength]
    return (sent,)


def _numbered(items: Indices, flat: Sequence[Any], number_of: dict[Any, int], count: int) -> Values:
    labels: dict[Hashable, int] = {}
    for value in number_of:
        if (label := label_of(value)) is not None:
            number_of[value] = labels.setdefault(label, len(labels))
    numbers = np.fromiter(map(number_of.__getitem__, flat), np.int64, len(flat))
    items, numbers = items[numbers >= 0], numbers[numbers >= 0]
    if (items[1:] == items[:-1]).any():
        pairs = np.sort(items * len(labels) + numbers)
        items, numbers = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(labels))
    return Values(items, numbers, labels, list(islice(labels, max(count, MOST_VALUES))))


def _too_many(statement: Statement, limit: str) -> InputError:
    cure = "send fewer rules, or fewer values on each item"
    return statement.fault(f"with this one, the rules count more than {limit}; {cure}")
