"""The arguments that `solvers.select` and `solvers.rank` share, and their errors as 422s."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from solvers import Deadline, InputError, Result
from solvers.constraints.rules.statement import BadValueError

from ..core.profiles import Profiles, find_profile
from ..errors import Fault, RequestError, fault_at, invalid
from ..schemas.requests import RankRequest, SelectRequest
from ..schemas.subqueries import Subquery
from ..schemas.types import EmbeddingType
from ..settings import Limits
from .candidates import Candidates
from .embeddings import one_embedding

_ITEM_FIELDS = {
    "embeddings": "embedding",
    "scores": "score",
    "named_scores": "scores",
    "texts": "text",
    "topics": "topics",
    "groups": "group",
}
_TOPIC_FIELDS = {"topic_weights": "weight", "topic_required": "required"}


def shared_arguments(
    request: SelectRequest | RankRequest, items: Candidates, limits: Limits, profiles: Profiles
) -> dict[str, Any]:
    topics, ranges = _present(request.topics), _present(request.group_limits)
    return {
        "scores": items.column("score"),
        "named_scores": items.named_scores(),
        "subqueries": subquery_arguments(request.subqueries, request.embedding_type, limits),
        "query": request.query,
        "profile": find_profile(request.profile, profiles),
        "k": request.k,
        "diversity": request.diversity,
        "weights": request.weights,
        "topic_weights": {name: topic.weight for name, topic in topics.items()},
        "score_scale": request.score_scale,
        "lower_score_is_better": request.lower_score_is_better,
        "pinned": items.indices_of("pinned", request.pinned or ()),
        "shown": items.shown(request.shown or ()),
        "groups": items.groups(),
        "max_per_group": request.max_per_group,
        "group_limits": {name: (limit.min, limit.max) for name, limit in ranges.items()},
        "algorithm": request.algorithm,
        "options": request.options,
        "epsilon": request.epsilon,
        "seed": request.seed,
    }


def subquery_arguments(
    subqueries: Sequence[Subquery] | None, kind: EmbeddingType, limits: Limits
) -> list[dict[str, Any]] | None:
    return [
        dict(each) | {"embedding": one_embedding(("subqueries", n), each.embedding, kind, limits)}
        for n, each in enumerate(subqueries or ())
    ] or None


def call_solver(
    solver: Callable[..., Result], arguments: dict[str, Any], items: Candidates, deadline: Deadline
) -> Result:
    """An `InputError` is raised as a 422 that points into the request."""
    try:
        return solver(**arguments, time_budget_ms=deadline)
    except InputError as error:
        raise _in_request_terms(error, arguments, items) from None


def _present(members: Mapping[str, Any] | None) -> dict[str, Any]:
    return {name: value for name, value in (members or {}).items() if value is not None}


def _in_request_terms(
    error: InputError, arguments: dict[str, Any], items: Candidates
) -> RequestError:
    argument, key, message = error.argument, error.key, error.message
    if isinstance(error, BadValueError):
        return items.error(error.item, error.field, error.complaint)
    if argument in _ITEM_FIELDS:
        if isinstance(key, int):
            return items.error(key, _ITEM_FIELDS[argument], message)
        return invalid(Fault("items", f"{argument}: {message}"))
    if key is None:
        return invalid(Fault("topics" if argument in _TOPIC_FIELDS else argument, message))
    if argument in _TOPIC_FIELDS:
        return invalid(fault_at(("topics", key, _TOPIC_FIELDS[argument]), message))
    item_id = None
    if argument in ("pinned", "slots"):
        listed = arguments[argument][key]
        item_id = items.ids[listed["id"] if argument == "slots" else listed]
    return invalid(fault_at((argument, key), message, item_id))
