"""The argument `rules`, each entry of which names its kind by one of its keys."""

from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from numpy.typing import NDArray

from solvers.constraints.rules.cap import read_cap
from solvers.constraints.rules.rule import Rule
from solvers.constraints.rules.statement import Statement
from solvers.constraints.rules.total import read_total
from solvers.core.errors import InputError, Notice, quoted, unknown_name
from solvers.inputs.names import doubtful_names

Fields = Mapping[str, Sequence[Any] | NDArray[Any] | None]
Statements = Sequence[Mapping[str, Any]]

MOST_RULES = 16
_KINDS: dict[str, Callable[[Statement], Rule]] = {"max": read_cap, "max_total": read_total}
_KEYS = ("field", *_KINDS, "window", "across_pages", "soft")


def read_rules(sent: Statements, fields: Fields, count: int, notices: list[Notice]) -> list[Rule]:
    if isinstance(sent, str) or not isinstance(sent, Sequence):
        raise InputError("rules", "must be a list of rules, even if there is only one.")
    if len(sent) > MOST_RULES:
        raise InputError("rules", f"has {len(sent):,} entries; send at most {MOST_RULES}.")
    rules = []
    for position, entry in enumerate(sent):
        statement = _statement(position, entry, fields, count)
        kinds = [kind for kind in _KINDS if entry.get(kind) is not None]
        if len(kinds) != 1:
            has = f"both {' and '.join(kinds)}" if kinds else f"neither {' nor '.join(_KINDS)}"
            raise statement.fault(f"the rule on {quoted(statement.field)} has {has}; send one")
        rules.append(rule := _KINDS[kinds[0]](statement))
        if count and not len(rule.most):
            notices.append(_idle(statement, fields))
        # Those of topics are looked at whatever the rules are.
        if statement.field != "topics":
            doubts = doubtful_names(f"values of {quoted(statement.field)}", rule.labels)
            notices += [notice for notice in doubts if notice not in notices]
    return rules


def _statement(position: int, entry: object, fields: Fields, count: int) -> Statement:
    if not isinstance(entry, Mapping) or not isinstance(field := entry.get("field"), str):
        example = "{'field': 'brand', 'max': 2}"
        raise InputError("rules", f"must name its field, as in {example}.", position)
    for key in entry:
        if key not in _KEYS:
            raise InputError("rules", unknown_name(key, _KEYS), position)
    values = fields.get(field)
    if values is None:
        return Statement(position, entry, field, [None] * count)
    if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or len(values) != count:
        raise InputError("fields", f"must have one entry for each of the {count} items.", field)
    listed = values.tolist() if hasattr(values, "tolist") else values
    return Statement(position, entry, field, listed)


def _idle(statement: Statement, fields: Fields) -> Notice:
    others = [name for name in fields if name != statement.field]
    nearest = get_close_matches(statement.field[:40], others, n=1)
    hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
    return Notice("no_field", f"No item has a value for {statement.name}, so it is idle.{hint}")
