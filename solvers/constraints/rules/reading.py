"""Reads the argument `rules`."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from solvers.constraints.rules.counts import count_rules
from solvers.constraints.rules.fields import Fields, column, known_paths
from solvers.constraints.rules.rule import Rule
from solvers.constraints.rules.statement import Statement
from solvers.constraints.rules.total import read_total
from solvers.constraints.rules.values import field_values
from solvers.core.errors import InputError, Notice, quoted, unknown_name

Statements = Sequence[Mapping[str, Any]]

MOST_RULES = 16
_KEYS = ("field", "value", "min", "max", "max_total", "window", "across_pages", "soft")


def read_rules(
    sent: Statements, fields: Fields, count: int, notices: list[Notice], shown: Sequence[int] = ()
) -> list[Rule]:
    if isinstance(sent, str) or not isinstance(sent, Sequence):
        raise InputError("rules", "must be a list of rules, even if there is only one.")
    if len(sent) > MOST_RULES:
        raise InputError("rules", f"has {len(sent):,} entries; send at most {MOST_RULES}.")
    statements = [_statement(index, entry, fields, count) for index, entry in enumerate(sent)]
    values = field_values([s for s in statements if not s.has("max_total")], count, notices)
    rules = []
    for statement in statements:
        if statement.has("max_total"):
            rules.append(read_total(statement, shown))
            continue
        rules += count_rules(statement, values[statement.field], notices)
        if count and not values[statement.field].labels:
            notices.append(_no_field(statement, fields))
    return rules


def _statement(index: int, entry: object, fields: Fields, count: int) -> Statement:
    if not isinstance(entry, Mapping) or not isinstance(field := entry.get("field"), str):
        example = "{'field': 'brand', 'max': 2}"
        raise InputError("rules", f"must name its field, as in {example}.", index)
    for key in entry:
        if key not in _KEYS:
            raise InputError("rules", unknown_name(key, _KEYS), index)
    statement = Statement(index, entry, field, column(fields, field, count))
    counts = [key for key in ("max", "min") if statement.has(key)]
    if bool(counts) == statement.has("max_total"):
        has = f"both {counts[0]} and max_total" if counts else "neither max nor max_total nor min"
        raise statement.fault(f"the rule on {quoted(field)} has {has}; send one")
    return statement


def _no_field(statement: Statement, fields: Fields) -> Notice:
    # An object on the way to the field is no cure, as a rule cannot count it.
    others = [
        path for path in known_paths(fields) if not f"{statement.field}.".startswith(f"{path}.")
    ]
    nearest = get_close_matches(statement.field[:40], [path[:40] for path in others], n=1)
    hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
    return Notice("no_field", f"No item has a value for {statement.name}, so it is idle.{hint}")
