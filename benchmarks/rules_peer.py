"""Seeded requests of 50 to 100 items under every kind of rule, and a CP-SAT model of them.

The model is written from docs/rules.md and shares no code with the library. Its objective is
`relevance` plus `coverage`, which need nothing but the request.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

_TOPICS, _TOPIC_WORTH = 25, 20


class Optimum(NamedTuple):
    page: list[int]
    value: float
    is_proven: bool


def mixed_request(seed: int, longest: int = 30) -> dict:
    generator = np.random.default_rng([11, seed])
    between, chance = generator.integers, generator.random
    count, k = int(between(50, 101)), int(between(10, longest + 1))
    window = int(between(2, 6))
    sizes = {"author": window + between(3), "format": 4, "brand": between(k // 3, k), "origin": 5}
    fields = {field: between(size, size=count).tolist() for field, size in sizes.items()}
    fields["tags"] = [between(k, size=between(3)).tolist() for _ in range(count)]
    fields["eco"] = (generator.random(count) < 0.3).tolist()
    fields["tokens"] = between(10, 100, count).tolist()
    rules = [
        {"field": "author", "max": 1, "window": window, "across_pages": True},
        {"field": "format", "max": 2, "window": 4},
        {"field": "brand", "max": 2},
        {"field": "tags", "max": 2},
        {"field": "origin", "value": 0, "min": k // 5},
        {"field": "eco", "value": True, "min": k // 4, "max": k // 2},
        {"field": "tokens", "max_total": 45 * k},
    ]
    shown, slotted = generator.choice(count, 2, replace=False).tolist()
    return {
        "scores": between(100, size=count).tolist(),
        "score_scale": "none",
        "topics": [[f"t{topic}" for topic in between(_TOPICS, size=2)] for _ in range(count)],
        "weights": {"relevance": 1, "coverage": _TOPIC_WORTH},
        "k": k,
        "fields": fields,
        "rules": [rule for rule in rules if chance() < 0.65],
        "shown": [shown],
        "slots": [{"id": slotted, "position": int(between(window, 8))}],
    }


def solve_with_cp_sat(request: dict, seconds: float) -> Optimum | None:
    """The best page that reaches its slot; None if there is none. `seconds` are CP-SAT's own."""
    count, k, shown = len(request["scores"]), request["k"], request["shown"]
    model = cp_model.CpModel()
    at = [[model.new_bool_var("") for _ in range(k)] for _ in range(count)]
    picked, filled = ([model.new_bool_var("") for _ in range(size)] for size in (count, k))
    for item in range(count):
        model.add(sum(at[item]) == picked[item])
    for place in range(k):
        model.add(sum(row[place] for row in at) == filled[place])
        model.add_implication(filled[place], filled[max(place - 1, 0)])
    model.add(sum(picked[item] for item in shown) == 0)
    for slot in request["slots"]:
        model.add(at[slot["id"]][slot["position"] - 1] == 1)
    for rule in request["rules"]:
        _add_rule(model, rule, request["fields"][rule["field"]], shown, at, picked)

    value = sum(score * pick for score, pick in zip(request["scores"], picked, strict=True))
    for holders in _holders(request["topics"]).values():
        if not holders & set(shown):
            model.add((covered := model.new_bool_var("")) <= sum(picked[i] for i in holders))
            value += _TOPIC_WORTH * covered
    has_total = any("max_total" in rule for rule in request["rules"])
    model.maximize(value + (0 if has_total else 10_000 * sum(picked)))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_deterministic_time = seconds
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    page = [item for place in range(k) for item in range(count) if solver.value(at[item][place])]
    return Optimum(page, solver.value(value), status == cp_model.OPTIMAL)


def _add_rule(model, rule: dict, column: list, shown: list[int], at: list, picked: list) -> None:
    if "max_total" in rule:
        costs = (cost * pick for cost, pick in zip(column, picked, strict=True))
        model.add(sum(costs) <= rule["max_total"])
        return
    before, k = shown if rule.get("across_pages") else [], len(at[0])
    for value, holders in _holders(column).items():
        if value != rule.get("value", value):
            continue
        if not (window := rule.get("window")):
            total = sum(picked[item] for item in holders)
            model.add_linear_constraint(total, rule.get("min", 0), rule.get("max", k))
            continue
        places = [int(item in holders) for item in before]
        places += [sum(at[item][place] for item in holders) for place in range(k)]
        for end in range(len(before), len(places)):
            model.add(sum(places[max(end - window + 1, 0) : end + 1]) <= rule["max"])


def _holders(column: list) -> dict[object, set[int]]:
    holders = defaultdict(set)
    for item, values in enumerate(column):
        for value in values if isinstance(values, list) else [values]:
            holders[value].add(item)
    return holders
