"""`max`: at most so many items share a value, on the page or within a window."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.constraints.rules.statement import Statement
from solvers.inputs.coercion import as_name
from solvers.inputs.names import Names, one_form

MOST_VALUES = 256
_LISTS = (list, tuple, set, np.ndarray)


def read_cap(statement: Statement) -> Rule:
    count = len(statement.values)
    most, window = statement.integer("max", 0), statement.integer("window", 1)
    return replace(
        cap_on("rules", statement.name, *_held(statement), min(most, count)),
        window=min(window, count),
        across_pages=statement.flag("across_pages"),
        soft=statement.flag("soft"),
    )


def cap_on(
    argument: str, name: str, items: Sequence[int], values: Sequence[Hashable], most: int
) -> Rule:
    """A limit for each value. `items` ascend, and each has the value beside it in `values`."""
    numbers = Names()
    limits = np.fromiter(map(numbers.__getitem__, values), np.int64, len(values))
    costs, mosts = np.ones(len(values)), np.full(len(numbers.spellings), float(most))
    return Rule(argument, name, np.array(items, np.int64), limits, costs, mosts, numbers.spellings)


def _held(statement: Statement) -> tuple[Sequence[int], Sequence[Hashable]]:
    """Each item once for each of its distinct values, and those values."""
    if set(map(type, statement.values)) in ({str}, {int}) and "" not in statement.values:
        return range(len(statement.values)), statement.values
    held = {
        (item, one_form(value)): value
        for item, sent in enumerate(statement.values)
        for each in _several(statement, item, sent)
        if (value := _value(statement, item, each)) is not None
    }
    return [item for item, _ in held], list(held.values())


def _several(statement: Statement, item: int, sent: Any) -> Collection[Any]:
    if statement.field == "topics" and isinstance(sent, Mapping):
        sent = [topic for topic, strength in sent.items() if strength]
    several = sent if isinstance(sent, _LISTS) else (sent,)
    if len(several) > MOST_VALUES:
        cure = f"send at most {MOST_VALUES}"
        raise statement.bad_value(item, f"has {len(several):,} values", cure)
    return several


def _value(statement: Statement, item: int, sent: Any) -> Hashable | None:
    if type(sent) is str:
        return sent or None
    if isinstance(sent, bool | np.bool_):
        # Python would take True for 1.
        return "true" if sent else "false"
    value = as_name(sent)
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        # As with groups, 7 and "7" are one value.
        return str(value)
    cure = "send a string, an integer, a boolean or a list of those, or sum it with max_total"
    raise statement.bad_value(item, "is not a name", cure)
