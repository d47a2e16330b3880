"""A rerank request's documents, as texts to compare and as objects to send back."""

from collections.abc import Sequence
from typing import Any

from pydantic_core import from_json, to_json

from solvers.inputs.coercion import is_missing

from ..errors import fault_at, invalid
from ..schemas.rerank import Document, RerankRequest
from ..settings import Limits
from .candidates import check_text_size


def read_texts(request: RerankRequest, limits: Limits) -> list[str]:
    documents, (key,) = request.documents, request.candidate_fields
    fields = list(dict.fromkeys(request.rank_fields or ()))
    wanted = fields or ["text", "content"]
    if documents and not any(isinstance(d, str) or d.keys() & wanted for d in documents):
        named = "any of `rank_fields`" if fields else "`text`"
        message = f"no document has {named}; name the keys that hold the text in `rank_fields`."
        raise invalid(fault_at((key,), message))
    texts = [_text(document, (key, index), fields) for index, document in enumerate(documents)]
    check_text_size(key, texts, limits)
    return texts


def as_objects(request: RerankRequest) -> list[dict[str, Any]]:
    objects = [{"text": d} if isinstance(d, str) else d for d in request.documents]
    for index, document in enumerate(objects):
        try:
            from_json(to_json(document), allow_inf_nan=False)
        except ValueError:
            message = (
                "cannot be sent back, as it holds NaN or infinity; remove that, or leave out "
                "`return_documents`."
            )
            raise invalid(fault_at((*request.candidate_fields, index), message)) from None
    return objects


def _text(document: Document, path: tuple[str, int], fields: Sequence[str]) -> str:
    if isinstance(document, str):
        return document
    words: list[Any] = []
    for field in fields or ["text" if "text" in document else "content"]:
        value = document.get(field)
        entries = value if isinstance(value, list) else [value]
        if set(map(type, entries)) == {str}:
            words += entries
            continue
        for entry in entries:
            # A content part of another type, such as an image, has no text.
            part = entry.get("text") if isinstance(entry, dict) and "type" in entry else entry
            if isinstance(part, dict | list):
                message = "is not text; send a string, a number, content parts or a list of them."
                raise invalid(fault_at((*path, field), message))
            if not is_missing(part):
                words.append(str(part))
    return "\n".join(words)
