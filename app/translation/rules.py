"""A request's rules, with the values that they read, as arguments of `solvers.select`."""

from typing import Any

from ..schemas.rules import PageRules
from .candidates import Candidates


def ruled_keys(request: PageRules) -> list[str]:
    return [rule.field for rule in request.rules or ()]


def rule_arguments(request: PageRules, items: Candidates) -> dict[str, Any]:
    arguments: dict[str, Any] = {
        "min_score": request.min_score,
        "duplicate_distance": request.duplicate_distance,
        "similar": request.similar,
    }
    if request.rules:
        # Other keys go by name alone, so that a misspelt field can be told the nearest.
        unread = dict.fromkeys(sorted(items.keys - {"group", "topics"})[:100])
        arguments["fields"] = unread | {key: items.column(key) for key in ruled_keys(request)}
        arguments["rules"] = [rule.model_dump() for rule in request.rules]
    return arguments
