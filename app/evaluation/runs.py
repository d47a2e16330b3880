"""The settings that are tried, and one query's run under them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solvers import Profile
from solvers.core.errors import quoted
from solvers.kernels.arrays import Floats

from ..errors import RequestError
from ..settings import Limits
from .files import SavedRequest
from .judgments import Judgment, Judgments
from .measures import JudgedMeasures, PageMeasures
from .queries import Query

_LABEL_CHARS = 200


class Setting(NamedTuple):
    name: str
    # Shared by the settings that differ only in `diversity`.
    family: str
    # What to add to a request.
    fields: dict[str, Any]


def _family(name: str, **fields: Any) -> list[Setting]:
    steps = (0.25, 0.5, 0.75)
    return [Setting(f"{name}, diversity {d}", name, fields | {"diversity": d}) for d in steps]


# Every list of settings starts with the first two. `fit` has only the third beside them.
INPUT_ORDER, DEFAULT, PROFILE = 0, 1, 2
BASELINES = (
    Setting("input order", "input order", {"diversity": 0}),
    Setting("default", "breadth auto", {}),
)
GRID = (
    *BASELINES,
    *(Setting(f"diversity {d}", "breadth auto", {"diversity": d}) for d in (0.1, 0.25, 0.75, 0.9)),
    *_family("breadth 0", breadth=0),
    *_family("breadth 0.5", breadth=0.5),
    *_family("breadth 1", breadth=1),
    *_family("MMR", algorithm="mmr"),
    *_family("DPP", algorithm="dpp"),
)


class Hit(NamedTuple):
    """An item on a page, as the report shows it."""

    id: str
    text: str
    judgment: Judgment | None
    is_repeat: bool


@dataclass
class Run:
    """What is kept of one query. It has no embeddings, so it is small."""

    line: int
    progress: float | None
    query_id: str
    query: str
    set_aside: list[str]
    # How many of its items have a judgment.
    judged_items: int
    # One for each setting. Where a setting refused the query, the page is empty and values are NaN.
    pages: list[list[Hit]] = field(default_factory=list)
    # By measure. Those that need judgments are absent unless an item is relevant.
    values: dict[str, Floats] = field(default_factory=dict)
    # By kind, so that the same note on many queries is told once.
    notes: dict[str, str] = field(default_factory=dict)


def run_query(
    saved: SavedRequest,
    settings: Sequence[Setting],
    profiles: Mapping[str, Profile],
    judgments: Judgments | None,
    limits: Limits,
) -> Run:
    query = Query(saved, judgments, limits)
    run = Run(
        saved.line, saved.progress, query.id, _label(query.text), query.set_aside, len(query.judged)
    )
    run.notes |= {n: f"`{n}` was set aside, since each row has its own." for n in query.set_aside}
    run.notes |= {notice.code: notice.message for notice in query.notices}
    pages: list[list[int] | None] = []
    for setting in settings:
        named = setting.fields.get("profile")
        try:
            result = query.select(setting.fields | {"profile": profiles[named] if named else None})
        except RequestError as error:
            if setting in BASELINES:
                raise saved.error(error.detail) from None
            family = setting.family
            run.notes[family] = f"{family} is left out, since it refuses this: {error.detail}"
            pages.append(None)
            continue
        pages.append(result.indices.tolist())
        if setting == BASELINES[DEFAULT] or named:
            run.notes |= {notice.code: notice.message for notice in result.notices}
        if result.stopped_by == "deadline":
            run.notes["deadline"] = "The time budget ended a solve, so another run may differ."

    page_measures = PageMeasures(query.arguments, pages[INPUT_ORDER] or [])
    measures: list[JudgedMeasures | PageMeasures] = [page_measures]
    if query.relevant:
        measures.insert(0, JudgedMeasures(query.ids, query.relevant, query.arguments["k"]))
    elif judgments is not None:
        run.notes |= _why_not_scored(query, judgments)
    for measure in measures:
        rows = [(np.nan,) * len(measure.NAMES) if p is None else measure(p) for p in pages]
        run.values |= zip(measure.NAMES, np.array(rows, float).T, strict=True)
    for page in (page or [] for page in pages):
        repeats = page_measures.repeats(page)
        run.pages.append(
            [
                Hit(query.ids[i], _label(query.texts[i]), query.judged.get(i), i in repeats)
                for i in page
            ]
        )
    return run


def _why_not_scored(query: Query, judgments: Judgments) -> dict[str, str]:
    if not (known := judgments.by_query.get(query.id)):
        return {"unjudged": f"Not scored, since no judgment names the query {quoted(query.id)}."}
    if query.judged or not query.ids:
        return {"irrelevant": "Not scored, since no page could hold a relevant item."}
    return {
        "unmatched": f"Not scored, since no judgment of {quoted(query.id)} matches an item: its "
        f"items have ids such as {quoted(query.ids[0])}, and its judgments such as "
        f"{quoted(next(iter(known)))}."
    }


def _label(text: object) -> str:
    whole = "" if text is None else str(text)
    return whole if len(whole) <= _LABEL_CHARS else whole[:_LABEL_CHARS] + "…"
