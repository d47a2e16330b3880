"""A result of the library, as the fields of select's or rank's answer."""

from typing import Any

from pydantic_core import to_jsonable_python

from solvers import Notice, Result

from ..core.context import RequestContext
from ..errors import few
from .candidates import Candidates


def answer_fields(items: Candidates, result: Result, context: RequestContext) -> dict[str, Any]:
    ids, places = items.ids, items.places
    picks = zip(result.indices.tolist(), result.gains.tolist(), strict=True)
    entries: list[dict[str, Any]] = [
        {"id": ids[index], "index": places[index], "rank_score": 1 / position, "gain": gain}
        for position, (index, gain) in enumerate(picks, start=1)
    ]
    for entry, similar in zip(entries, result.similar, strict=False):
        entry["similar"] = [ids[index] for index in similar.tolist()]
    for entry, subquery in zip(entries, result.subqueries, strict=False):
        entry["subquery"] = subquery
    return {
        "ids": [entry["id"] for entry in entries],
        "items": entries,
        "objective": {
            "value": result.value,
            "upper_bound": result.upper_bound,
            "gap": result.gap,
            "terms": result.terms,
            "weights": result.weights,
            **({} if result.breadth is None else {"breadth": result.breadth}),
        },
        "solver": {
            "algorithm": result.algorithm,
            "stopped_by": result.stopped_by,
            "elapsed_ms": round(context.elapsed_ms, 3),
            # A scheme's details may hold NumPy values.
            **to_jsonable_python(result.details, fallback=lambda value: value.tolist()),
        },
        "warnings": [_warning(notice, items) for notice in context.notices],
    }


def dropped_entries(items: Candidates, result: Result) -> list[dict[str, Any]]:
    return [
        {"id": items.ids[dropped.index], "reason": dropped.reason}
        | ({} if dropped.because_of is None else {"because_of": items.ids[dropped.because_of]})
        | ({} if dropped.rule is None else {"rule": dropped.rule})
        for dropped in result.dropped
    ]


def _warning(notice: Notice, items: Candidates) -> dict[str, str]:
    message = notice.message
    if notice.indices:
        message += f" Ids: {few([items.ids[index] for index in notice.indices])}."
    return {"code": notice.code, "message": message}
