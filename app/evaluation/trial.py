"""One query, answered under every setting and measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

import solvers
from solvers.kernels.arrays import Floats

from ..errors import Fault, RequestError, invalid
from ..reading.document import read_document
from ..schemas.select import SelectRequest
from ..settings import Limits
from ..translation.candidates import Candidates
from ..translation.common import solving
from ..translation.request import validate_request
from ..translation.select import select_arguments
from .grid import DEFAULT, GRID, INPUT_ORDER, VARIED_FIELDS
from .judging.measures import JUDGED, Judge
from .judging.traits import TRAITS, Traits
from .reading.qrels import Judgment, Qrels
from .reading.queries import Entry

_LABEL_CHARS = 200


class Place(NamedTuple):
    """An item on a page, as the report shows it."""

    id: str
    text: str
    judgment: Judgment | None
    is_repeat: bool


@dataclass
class Trial:
    query_id: str
    query: str
    # These two have an entry for each setting: no page and NaN, where it refused the query.
    pages: list[list[Place]] = field(default_factory=list)
    # By measure. Those that need judgments are absent unless an item is relevant.
    values: dict[str, Floats] = field(default_factory=dict)
    # What the user should be told, by kind.
    notes: dict[str, str] = field(default_factory=dict)
    first_item: str = ""
    matched_judgments: int = 0


def try_settings(entry: Entry, qrels: Qrels | None, limits: Limits) -> Trial:
    """Raises `RequestError` for a query that `/v1/select` would refuse."""
    document = read_document(entry.body, limits)
    if not isinstance(document, dict):
        raise invalid(Fault("", "A query is one JSON object, with `query_id` and `items`."))
    trial = _named_trial(document, entry.line, needs_id=qrels is not None)
    for name in VARIED_FIELDS:
        if document.pop(name, None) is not None:
            trial.notes[name] = f"`{name}` was set aside, since each row has its own settings."
    request = validate_request(SelectRequest, document, limits)
    items, arguments = select_arguments(request, limits)
    budget_ms = min(request.time_budget_ms, limits.max_time_budget_ms)
    pages = [_page(trial, items, arguments, setting, budget_ms) for setting in range(len(GRID))]
    _measure(trial, items, arguments, pages, (qrels or {}).get(trial.query_id, {}))
    return trial


def _named_trial(document: dict[str, Any], line: int, needs_id: bool) -> Trial:
    """Takes the two fields that are not select's out of `document`."""
    query_id, query = document.pop("query_id", None), document.pop("query", None)
    if query_id is None and not needs_id:
        query_id = f"line {line}"
    if isinstance(query_id, float) and query_id.is_integer():
        query_id = int(query_id)
    if type(query_id) not in (str, int):
        message = "must be a string or an integer; give each query the id that its judgments use."
        raise invalid(Fault("query_id", message))
    return Trial(str(query_id).strip(), _label(query))


def _page(
    trial: Trial, items: Candidates, arguments: dict[str, Any], setting: int, budget_ms: float
) -> list[int] | None:
    _, family, fields = GRID[setting]
    solve = solving(solvers.select, arguments | fields, items)
    try:
        result = solve(solvers.Deadline(budget_ms))
    except RequestError as error:
        if setting in (INPUT_ORDER, DEFAULT):
            raise
        trial.notes[family] = f"{family} is left out, since it refuses this: {error.detail}"
        return None
    if setting == DEFAULT:
        trial.notes |= {n.code: n.message for n in (*items.notices, *result.notices)}
    if result.stopped_by == "deadline":
        trial.notes["deadline"] = (
            "The time budget ended a solve, so another run may differ a little."
        )
    page: list[int] = result.indices.tolist()
    return page


def _measure(
    trial: Trial,
    items: Candidates,
    arguments: dict[str, Any],
    pages: list[list[int] | None],
    judgments: Mapping[str, Judgment],
) -> None:
    ids = [str(item_id).strip() for item_id in items.ids]
    trial.first_item = ids[0] if ids else ""
    trial.matched_judgments = len(judgments.keys() & ids)
    traits = Traits(arguments, len(ids), pages[INPUT_ORDER] or [])
    measurers: dict[tuple[str, ...], Traits | Judge] = {TRAITS: traits}
    eligible = set(range(len(ids))).difference(arguments["shown"])
    judged = {item: judgments[ids[item]] for item in eligible if ids[item] in judgments}
    relevant = {item: judgment for item, judgment in judged.items() if judgment.aspects}
    if relevant and arguments["k"]:
        measurers[JUDGED] = Judge(ids, relevant, min(arguments["k"], len(ids)))
    for names, measurer in measurers.items():
        rows = [(np.nan,) * len(names) if p is None else measurer.measure(p) for p in pages]
        trial.values |= zip(names, np.array(rows, float).T, strict=True)

    texts = items.texts() or [None] * len(ids)
    labels = {item: _label(texts[item]) for item in set[int]().union(*filter(None, pages))}
    for page in pages:
        repeats = traits.repeats(page or [])
        trial.pages.append(
            [Place(ids[i], labels[i], judged.get(i), i in repeats) for i in page or []]
        )


def _label(text: object) -> str:
    whole = "" if text is None else str(text)
    return whole if len(whole) <= _LABEL_CHARS else whole[:_LABEL_CHARS] + "…"
