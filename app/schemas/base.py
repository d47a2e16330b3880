"""The base classes of the request models."""

from abc import abstractmethod
from functools import cache
from itertools import islice
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from solvers.core.errors import unknown_name

from .types import Weight, complaint

DEFAULT_BUDGET_MS = 50
MAX_FAULTS = 5


def _allow_null(schema: dict[str, Any]) -> None:
    for name, field in schema["properties"].items():
        if name not in schema.get("required", ()) and "default" in field:
            if field["default"] is None:
                del field["default"]
                continue
            notes = ("title", "description", "default")
            kind = {key: field.pop(key) for key in list(field) if key not in notes}
            field["anyOf"] = [*kind.get("anyOf", [kind]), {"type": "null"}]


class StrictModel(BaseModel):
    """Null means absent. Unless extra keys are allowed, one is an error that says what to send."""

    model_config = ConfigDict(strict=True, extra="forbid", json_schema_extra=_allow_null)

    # Keys that other systems use, and what to do about each.
    advice: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, sent: object) -> object:
        if not isinstance(sent, dict):
            return sent
        if cls.model_config["extra"] == "forbid" and not sent.keys() <= _fields(cls):
            unknown = islice((key for key in sent if key not in _fields(cls)), MAX_FAULTS)
            raise ValidationError.from_exception_data(cls.__name__, [*map(cls._refuse, unknown)])
        return {key: value for key, value in sent.items() if value is not None}

    @classmethod
    def _refuse(cls, key: str) -> InitErrorDetails:
        advice = cls.advice.get(key)
        message = f"is not a field; {advice}" if advice else unknown_name(key, cls.model_fields)
        return {"type": complaint(message, key), "input": None}


class SolveRequest(StrictModel):
    """The body of a solving route."""

    # The lists that `max_items` applies to.
    candidate_fields: ClassVar[tuple[str, ...]]

    time_budget_ms: Weight = Field(
        DEFAULT_BUDGET_MS,
        description="Counted from the body's last byte, so queueing and parsing are inside it.",
    )

    @property
    @abstractmethod
    def item_count(self) -> int: ...


@cache
def _fields(model: type[BaseModel]) -> frozenset[str]:
    return frozenset(model.model_fields)
