"""Validation errors, worded for the caller."""

from collections.abc import Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solvers.core.errors import quoted

from ..errors import Fault, invalid
from .closed import MOST_FAULTS
from .fields import UNREAD

Model = TypeVar("Model", bound=BaseModel)

_MOST_NAMED = 10
_OBJECT = "must be a JSON object."
_MESSAGES = {
    "missing": "is required; add it.",
    "model_type": _OBJECT,
    "dict_type": _OBJECT,
    "list_type": "must be a list.",
    "float_type": "must be a number that a 64-bit float can hold.",
    "int_type": "must be an integer.",
    "bool_type": "must be true or false.",
    "string_unicode": "has half of a surrogate pair; send whole characters.",
    "finite_number": "is NaN or infinite; send a finite number.",
}


def validate(model: type[Model], document: Any) -> Model:
    if not isinstance(document, dict):
        raise invalid(Fault("", "The body must be a JSON object, with the candidates in a field."))
    try:
        return model.model_validate(document)
    except ValidationError as error:
        found = error.errors(include_url=False, include_input=False)
    found = [details for details in found if details["type"] != "is_instance_of"]
    raise invalid(*(_fault(details, document) for details in found[:MOST_FAULTS]))


def fault_at(steps: Sequence[int | str], message: str, item_id: object = None) -> Fault:
    """A fault at `items[3].embedding`, say, that also names the item when it has an id."""
    path = "".join(map(_step, steps)).removeprefix(".")
    if type(item_id) in (str, int):
        message = f"{message} (The item's id is {show_id(item_id)}.)"
    return Fault(path, message)


def show_id(item_id: object) -> str:
    return quoted(item_id) if isinstance(item_id, str) else str(item_id)[:40]


def few(names: Sequence[str | int]) -> str:
    """The first few of a caller's ids or keys, for a message."""
    listed = ", ".join(map(show_id, names[:_MOST_NAMED]))
    return listed if len(names) <= _MOST_NAMED else f"{listed} and {len(names) - _MOST_NAMED} more"


def _step(step: int | str) -> str:
    if isinstance(step, int):
        return f"[{step}]"
    return f".{step}" if len(step) <= 40 and step.isidentifier() else f"[{quoted(step)}]"


def _fault(details: ErrorDetails, document: dict[str, Any]) -> Fault:
    steps = (*details["loc"], *details.get("ctx", {}).get("within", ()))
    message = _MESSAGES.get(details["type"], details["msg"])
    if details["type"] not in (*_MESSAGES, "complaint"):
        message = message.replace("Input should", "must", 1) + "."
    item_id = None
    match steps:
        case ("items", int(index), field, *_) if field != "id":
            item_id = document["items"][index].get("id")
    if steps[2:4] == ("embedding", UNREAD):
        steps = (*steps[:3], *steps[4:])
    return fault_at([step for step in steps if step != "[key]"], message, item_id)
