"""Items, documents and distances. These are most of a request, so only one that fails is tidied."""

from collections.abc import Callable
from typing import Any

from solvers.inputs.coercion import as_id, as_name, as_names, as_number, as_text
from solvers.inputs.vectors import as_matrix, as_vector


def tidy_candidates(document: dict[str, Any]) -> dict[str, Any]:
    tidied = dict(document)
    for field, tidy in (("items", _item), ("documents", _document), ("texts", _document)):
        if isinstance(document.get(field), list):
            tidied[field] = list(map(tidy, document[field]))
    if "distances" in document:
        tidied["distances"] = as_matrix(document["distances"])
    return tidied


def _topics(sent: Any) -> Any:
    if isinstance(sent, dict):
        return {name: as_number(strength) for name, strength in sent.items()}
    # Settings name a topic by a JSON key, so 7 is "7".
    return [str(name) if type(name) is int else name for name in as_names(sent)]


_READINGS: dict[str, Callable[[Any], Any]] = {
    "id": as_id,
    "score": as_number,
    "embedding": as_vector,
    "text": as_text,
    "topics": _topics,
    "group": as_name,
}


def _item(sent: Any) -> Any:
    if not isinstance(sent, dict):
        return sent
    return sent | {key: read(sent[key]) for key, read in _READINGS.items() if key in sent}


def _document(sent: Any) -> Any:
    text = as_text(sent)
    return "" if text is None else text
