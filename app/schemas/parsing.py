"""From a body to a valid request, within the limits. Every fault is worded for the caller."""

import re
from typing import Any, TypeVar, cast

from pydantic import ValidationError
from pydantic_core import ErrorDetails, from_json

from ..errors import Fault, fault_at, invalid, past_limit, unreadable
from ..settings import Limits
from .base import MAX_FAULTS, SolveRequest
from .decoding import to_utf8
from .json_size import check_parsed, count_values
from .rerank import RerankRequest, TextsRequest

Model = TypeVar("Model", bound=SolveRequest)

# A snippet cut inside an emoji ends in half of a surrogate pair, which the parser would refuse.
_LONE_SURROGATE = re.compile(
    rb"\\u(?<!\\\\u)(?i:d[89ab]\w\w(?!\\ud[c-f])|d[c-f]\w\w(?<!\\ud[89ab]\w\w\\u\w{4}))"
)

_OBJECT = "must be a JSON object."
_MESSAGES = {
    "missing": "is required; add it.",
    "model_type": _OBJECT,
    "dict_type": _OBJECT,
    "list_type": "must be a list.",
    "float_type": "must be a number that a 64-bit float can hold.",
    "int_type": "must be an integer.",
    "bool_type": "must be true or false.",
    "finite_number": "is NaN or infinite; send a finite number.",
}
# Where a search engine's response has its hits.
_ENGINES = {"an Elasticsearch or OpenSearch": ("hits", "hits"), "a Solr": ("response", "docs")}


def parse_request(
    model: type[Model], body: bytes, limits: Limits, charset: str | None = None
) -> Model:
    request = validate(model, parse_json(to_utf8(body, charset), limits), limits)
    if (budget := request.time_budget_ms) > (limit := limits.max_time_budget_ms):
        found = f"is {budget:,g}"
        raise past_limit("time_budget_ms", found, "max_time_budget_ms", limit, "lower it")
    return request


def parse_json(body: bytes, limits: Limits) -> Any:
    """`body` is UTF-8."""
    values = count_values(body, limits)
    if b"\\" in body:
        body = _LONE_SURROGATE.sub(rb"\\ufffd", body, 10 * limits.max_items)
    try:
        document = from_json(body, cache_strings="keys")
    except ValueError as error:
        cause = str(error).replace(" column ", ", column ") if body else "it is empty"
        raise unreadable(
            f"The body is not valid JSON: {cause}. Send one JSON object; unless it is plain "
            "UTF-8, name its charset or its Content-Encoding."
        ) from None
    if values:
        check_parsed(document, values, limits)
    return document


def validate(model: type[Model], document: Any, limits: Limits) -> Model:
    if not isinstance(document, dict):
        raise invalid(Fault("", "The body must be a JSON object, with the candidates in a field."))
    if model is RerankRequest and document.get("documents") is None and "texts" in document:
        model = cast(type[Model], TextsRequest)
    # Too many candidates are refused before any is validated.
    for field in model.candidate_fields:
        if isinstance(sent := document.get(field), list) and len(sent) > limits.max_items:
            found = f"has {len(sent):,} entries"
            raise past_limit(field, found, "max_items", limits.max_items, "send only the best")
    try:
        return model.model_validate(document)
    except ValidationError as error:
        faults = error.errors(include_url=False, include_input=False)[:MAX_FAULTS]
    raise invalid(*(_engine_response(document) or [_fault(each, document) for each in faults]))


def _engine_response(document: dict[str, Any]) -> list[Fault]:
    return [
        Fault(
            "",
            f"This is {engine} response; send its `{outer}.{inner}` as `items`, each with an "
            "`id`, as the recipe in docs/integrations.md does.",
        )
        for engine, (outer, inner) in _ENGINES.items()
        if isinstance(document.get(outer), dict) and inner in document[outer]
    ]


def _fault(details: ErrorDetails, document: dict[str, Any]) -> Fault:
    steps = (*details["loc"], *details.get("ctx", {}).get("within", ()))
    message = _MESSAGES.get(details["type"], details["msg"])
    if details["type"] == "too_long":
        message = f"has too many entries; send at most {details['ctx']['max_length']:,}."
    elif details["type"] not in (*_MESSAGES, "complaint"):
        message = message.replace("Input should", "must", 1) + "."
    item_id = None
    match steps:
        case ("items" | "history" as source, int(index), field, *_) if field != "id":
            item_id = document[source][index].get("id")
    return fault_at([step for step in steps if step != "[key]"], message, item_id)
