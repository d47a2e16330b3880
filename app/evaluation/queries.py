"""A saved request, read as the service reads it and joined with its judgments."""

from collections.abc import Mapping
from typing import Any

import solvers
from solvers.fitting.judged import JudgedPool, judged_pool, model_of

from ..errors import RequestError
from ..schemas.parsing import validate
from ..schemas.requests import SelectRequest
from ..services.arguments import call_solver
from ..services.select import select_arguments
from ..settings import Limits
from .files import SavedRequest
from .judgments import NOT_RELEVANT, Judgments

# A request's own values for these would clash with those of the setting that is tried.
_SET_ASIDE = ("diversity", "breadth", "profile", "weights", "algorithm", "options")


class Query:
    """Raises `FileError` for a request that `/v1/select` would refuse."""

    def __init__(self, saved: SavedRequest, judgments: Judgments | None, limits: Limits) -> None:
        self.id = _query_id(saved, is_needed=judgments is not None)
        self.text = saved.body.get("query")
        self.set_aside = [name for name in _SET_ASIDE if saved.body.get(name) is not None]
        # A `query` that is no string, such as an engine's own, is only a label for the report.
        unread = ("query_id", *_SET_ASIDE, *["query"] * (not isinstance(self.text, str)))
        body = {name: value for name, value in saved.body.items() if name not in unread}
        self._saved = saved
        try:
            request = validate(SelectRequest, body, limits)
            self._items, self.arguments = select_arguments(request, limits)
        except RequestError as error:
            raise saved.error(error.detail) from None
        self._budget_ms = min(request.time_budget_ms, limits.max_time_budget_ms)
        self.notices = self._items.notices
        self.ids = [str(item_id).strip() for item_id in self._items.ids]
        self.texts = self._items.texts() or [None] * len(self.ids)

        known = judgments.by_query.get(self.id, {}) if judgments else {}
        # Both are by position among the items. A shown item can be on no page, ideal or not.
        self.judged = {item: known[id_] for item, id_ in enumerate(self.ids) if id_ in known}
        eligible = self.judged.keys() - self.arguments["shown"] if self.arguments["k"] else ()
        self.relevant = {i: self.judged[i] for i in sorted(eligible) if self.judged[i].aspects}

    def select(self, fields: Mapping[str, Any]) -> solvers.Result:
        """With these fields added. Raises `RequestError`."""
        deadline = solvers.Deadline(self._budget_ms)
        return call_solver(solvers.select, self.arguments | dict(fields), self._items, deadline)

    def judged_pool(self, with_grades: bool) -> JudgedPool | None:
        """For the fitter. None if no item is relevant."""
        if not self.relevant:
            return None
        try:
            # The solver finds the faults that validation cannot.
            self.select({"diversity": 0})
        except RequestError as error:
            raise self._saved.error(error.detail) from None
        judged = [self.relevant.get(item, NOT_RELEVANT) for item in range(len(self.ids))]
        grades = [judgment.grade for judgment in judged] if with_grades else None
        return judged_pool(model_of(self.arguments), [j.aspects for j in judged], grades)


def _query_id(saved: SavedRequest, is_needed: bool) -> str:
    query_id = saved.body.get("query_id")
    if query_id is None and not is_needed:
        return f"#{saved.number}"
    if isinstance(query_id, float) and query_id.is_integer():
        query_id = int(query_id)
    if type(query_id) not in (str, int):
        cure = "give each query the id that its judgments use"
        raise saved.error(f"query_id: must be a string or an integer; {cure}.")
    return str(query_id).strip()
