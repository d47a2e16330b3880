"""What a scorer is asked, and how its reply is read. Both are in Cohere's protocol."""

from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import to_json

from ...errors import Fault, invalid, scorer_failed
from ...reading.encoding import Bytes
from ...schemas.fields import Number
from ...schemas.rerank import RerankRequest
from ...settings import Limits
from .documents import read_texts

# Some scorers repeat each document, and JSON can spell one byte in six.
_REPLY_BYTES, _REPLY_BYTES_PER_DOCUMENT, _ECHO = 2**16, 512, 6
_PROTOCOL = "scorer_url must speak Cohere's rerank protocol"


class Question(NamedTuple):
    body: bytes
    documents: int
    longest_reply: int


class _Score(BaseModel):
    model_config = ConfigDict(strict=True)

    index: int
    relevance_score: Number


class _Reply(BaseModel):
    results: list[_Score] = Field(fail_fast=True)


def scorer_question(request: RerankRequest, model: str | None, limits: Limits) -> Question:
    if not (request.query and request.query.strip()):
        message = "is missing or empty, but this service has a scorer, which needs it; send it."
        raise invalid(Fault("query", message))
    texts = read_texts(request, limits)
    fields = {
        "query": _encodable(request.query),
        "documents": [_encodable(text) for text in texts],
        "top_n": len(texts),
    }
    body = to_json(fields if model is None else {"model": model, **fields})
    longest = _REPLY_BYTES + _REPLY_BYTES_PER_DOCUMENT * len(texts) + _ECHO * len(body)
    return Question(body, len(texts), min(longest, limits.max_body_bytes))


def read_scores(reply: Bytes, count: int) -> list[float]:
    """In the order of the documents."""
    try:
        results = _Reply.model_validate_json(reply).results
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "the body"
        raise scorer_failed(
            f"sent a malformed reply ({place}: {fault['msg']})", _PROTOCOL
        ) from None
    scores = {result.index: result.relevance_score for result in results}
    if len(scores) < len(results) or not all(0 <= index < count for index in scores):
        raise scorer_failed("sent an index twice, or one that is no document's", _PROTOCOL)
    if len(scores) < count:
        cause = f"scored only {len(scores):,} of {count:,} documents"
        raise scorer_failed(cause, "send fewer, or lift its limit on results")
    return [scores[index] for index in range(count)]


def _encodable(text: str) -> str:
    """A text that was cut in the middle of an emoji has half of a surrogate pair."""
    return text.encode(errors="replace").decode()
