"""Minimums: which ones contradict the request, and how the others fall when out of reach."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.core.errors import InputError, Notice, quoted
from solvers.kernels.arrays import Indices

_MOST_NAMED = 3
# A warning's code, and the end of its message.
Cause = tuple[str, str]
TOO_FEW_ITEMS = "group_exhausted", "Too few such items are left"
RULED_OUT = "group_exhausted", "The other rules and k allow no more"
OUT_OF_TIME = "out_of_time", "No page with more was found in time; raise time_budget_ms"


def refuse_contradictions(rules: Sequence[Rule], pinned: Indices, k: int) -> None:
    """Refuse minimums that no pool of items could meet."""
    owed_by_field: dict[str, dict[Hashable, int]] = defaultdict(dict)
    for rule in rules:
        if rule.low is None:
            continue
        wanted = np.flatnonzero(rule.low).tolist()
        _refuse_above_a_max(rule, {rule.labels[at]: int(rule.low[at]) for at in wanted}, rules)
        if rule.across_pages:
            continue
        owed, by_label = rule.owed(pinned), owed_by_field[rule.field]
        for limit in wanted:
            by_label[rule.labels[limit]] = max(by_label.get(rule.labels[limit], 0), owed[limit])
        places = len(pinned) + (sum if rule.is_single_valued else max)(by_label.values())
        if places > k:
            needs = "the minimums, with the pinned items and slots," if len(pinned) else "minimums"
            message = f"{needs} need {places} places, but k is {k}; lower a min or raise k."
            raise InputError(rule.argument, message, rule.index)


def _refuse_above_a_max(rule: Rule, lows: dict[Hashable, int], rules: Sequence[Rule]) -> None:
    for cap in rules:
        is_strict = not (cap.soft or cap.window) and cap.across_pages >= rule.across_pages
        for limit, label in enumerate(cap.labels if is_strict and cap.field == rule.field else ()):
            if label in lows and lows[label] > cap.high[limit]:
                message = (
                    f"the min for {quoted(label)} is above the max of {cap.name}; "
                    "lower min or raise max."
                )
                raise InputError(rule.argument, message, rule.index)


def lowered(rule: Rule, reach: Indices, cause: Cause, notices: list[Notice]) -> Rule:
    """`rule` with no min above its `reach`, and a warning if one fell."""
    if rule.low is None or not len(fallen := np.flatnonzero(rule.low > reach)):
        return rule
    falls = ", ".join(
        f"from {rule.low[limit]} to {reach[limit]} for {quoted(rule.labels[limit])}"
        for limit in fallen[:_MOST_NAMED]
    )
    more = f" and for {len(fallen) - _MOST_NAMED:,} more" if len(fallen) > _MOST_NAMED else ""
    notices.append(Notice(cause[0], f"In {rule.name}, min fell {falls}{more}. {cause[1]}."))
    return replace(rule, low=np.minimum(rule.low, reach))
