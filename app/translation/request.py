"""From a body, or a JSON document, to a valid request."""

from contextlib import suppress
from typing import Any, cast

from ..errors import RequestError, past_limit
from ..leniency.candidates import tidy_candidates
from ..leniency.fields import tidy_fields
from ..reading.document import HeavyBodyError, read_document
from ..reading.encoding import Bytes
from ..schemas.faults import Model, validate
from ..schemas.request import Request
from ..schemas.rerank import RerankRequest, TextsRequest
from ..settings import Limits


def read_request(
    model: type[Model], body: Bytes, limits: Limits, *, light_only: bool = False
) -> Model:
    """`body` is UTF-8. With `light_only`, raises `HeavyBodyError` rather than take long."""
    has_vectors = issubclass(model, Request)
    document = read_document(body, limits, has_vectors=has_vectors, light_only=light_only)
    return validate_request(model, document, limits, light_only=light_only)


def validate_request(
    model: type[Model], document: Any, limits: Limits, *, light_only: bool = False
) -> Model:
    """Too many candidates are refused first, at no cost. `document` is left as it is."""
    if not isinstance(document, dict):
        return validate(model, document)
    field = "items" if issubclass(model, Request) else "documents"
    if model is RerankRequest and document.get(field) is None and "texts" in document:
        model, field = cast(type[Model], TextsRequest), "texts"
    candidates = document.get(field)
    if isinstance(candidates, list) and len(candidates) > limits.max_items:
        found = f"has {len(candidates):,} entries"
        raise past_limit(field, found, "max_items", limits.max_items, "send only the best")
    document = tidy_fields(model, document)
    with suppress(RequestError):
        return validate(model, document)
    if light_only:
        # One string may be a printed vector, of thousands of numbers.
        raise HeavyBodyError
    return validate(model, tidy_candidates(document))
