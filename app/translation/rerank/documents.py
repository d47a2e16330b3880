"""The protocol's documents, as texts to compare and as objects to send back."""

from collections.abc import Sequence
from typing import Any

from pydantic_core import from_json, to_json

from solvers.inputs.coercion import is_missing

from ...errors import invalid
from ...schemas.faults import fault_at
from ...schemas.rerank import Document, RerankRequest
from ...settings import Limits
from ..candidates import check_text_size


def read_texts(request: RerankRequest, limits: Limits) -> list[str]:
    documents, rank_fields, key = request.documents, request.rank_fields, _key(request)
    fields = list(dict.fromkeys(rank_fields or ["text"]))
    if documents and not any(isinstance(d, str) or d.keys() & fields for d in documents):
        wanted = "any of `rank_fields`" if rank_fields else "`text`"
        message = f"no document has {wanted}; name the keys that hold the text in `rank_fields`."
        raise invalid(fault_at((key,), message))
    texts = [_text(document, (key, index), fields) for index, document in enumerate(documents)]
    check_text_size(key, texts, limits)
    return texts


def echoes(request: RerankRequest) -> list[dict[str, Any]]:
    objects = [{"text": d} if isinstance(d, str) else d for d in request.documents]
    for index, document in enumerate(objects):
        # Python reads some things that no JSON answer may hold.
        try:
            from_json(to_json(document), allow_inf_nan=False)
        except ValueError:
            message = (
                "cannot be sent back, as it holds NaN, infinity, half of a surrogate pair or very "
                "deep nesting; remove that, or leave out `return_documents`."
            )
            raise invalid(fault_at((_key(request), index), message)) from None
    return objects


def _key(request: RerankRequest) -> str:
    return type(request).model_fields["documents"].alias or "documents"


def _text(document: Document, place: tuple[str, int], fields: Sequence[str]) -> str:
    if isinstance(document, str):
        return document
    words = []
    for field in fields:
        value = document.get(field)
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, dict | list):
                message = "is not text; send a string, a number or a flat list of them."
                raise invalid(fault_at((*place, field), message))
            if not is_missing(part):
                words.append(str(part))
    return "\n".join(words)
