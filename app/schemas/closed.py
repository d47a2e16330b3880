"""The base of every request object whose keys are fixed."""

from functools import cache
from itertools import islice
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from solvers.core.errors import unknown_name

from .fields import complaint

MOST_FAULTS = 5


def _allow_null(schema: dict[str, Any]) -> None:
    for name, field in schema["properties"].items():
        if name not in schema.get("required", ()) and "default" in field:
            if field["default"] is None:
                del field["default"]
                continue
            notes = ("title", "description", "default")
            kind = {key: field.pop(key) for key in list(field) if key not in notes}
            field["anyOf"] = [kind, {"type": "null"}]


class Closed(BaseModel):
    """Null means absent, and an unknown key is an error that says what to send."""

    model_config = ConfigDict(strict=True, extra="forbid", json_schema_extra=_allow_null)

    # Keys that other systems use, and what to do about each.
    advice: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, sent: object) -> object:
        if not isinstance(sent, dict):
            return sent
        if not sent.keys() <= _fields(cls):
            unknown = islice((key for key in sent if key not in _fields(cls)), MOST_FAULTS)
            raise ValidationError.from_exception_data(cls.__name__, [*map(cls._refuse, unknown)])
        return {key: value for key, value in sent.items() if value is not None}

    @classmethod
    def _refuse(cls, key: str) -> InitErrorDetails:
        advice = cls.advice.get(key)
        message = f"is not a field; {advice}" if advice else unknown_name(key, cls.model_fields)
        return {"type": complaint(message, key), "input": None}


@cache
def _fields(model: type[BaseModel]) -> frozenset[str]:
    return frozenset(model.model_fields)
