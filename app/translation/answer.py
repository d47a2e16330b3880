"""A result of the library, as the answer of select or rank."""

from collections.abc import Sequence
from typing import Any

from solvers import Notice, Result

from ..schemas.faults import few
from .candidates import Candidates


def page(
    items: Candidates, result: Result, elapsed_ms: float, notices: Sequence[Notice]
) -> dict[str, Any]:
    indices = result.indices.tolist()
    ids = [items.ids[index] for index in indices]
    picks = zip(ids, (items.places[index] for index in indices), result.gains.tolist(), strict=True)
    entries: list[dict[str, Any]] = [
        {"id": item_id, "index": index, "rank_score": 1 / position, "gain": gain}
        for position, (item_id, index, gain) in enumerate(picks, start=1)
    ]
    for entry, similar in zip(entries, result.similar, strict=False):
        entry["similar"] = [items.ids[index] for index in similar.tolist()]
    return {
        "ids": ids,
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
            "elapsed_ms": round(elapsed_ms, 3),
            **result.details,
        },
        "warnings": [_warning(notice, items) for notice in (*notices, *result.notices)],
    }


def _warning(notice: Notice, items: Candidates) -> dict[str, str]:
    message = notice.message
    if notice.indices:
        message += f" Ids: {few([items.ids[index] for index in notice.indices])}."
    return {"code": notice.code, "message": message}
