"""One entry of `rules` as the caller sent it, with the values of its field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.core import checks
from solvers.core.errors import InputError, quoted


class BadValueError(InputError):
    """One item's value in a field that a rule reads."""

    def __init__(self, field: str, item: int, complaint: str) -> None:
        super().__init__("fields", f"entry {item} {complaint}", field)
        self.args = field, item, complaint
        self.field, self.item, self.complaint = self.args


@dataclass(frozen=True, slots=True)
class Statement:
    index: int
    sent: Mapping[str, Any]
    field: str
    values: Sequence[Any]

    @property
    def name(self) -> str:
        return f"rules[{self.index}] on {quoted(self.field)}"

    def has(self, key: str) -> bool:
        return self.sent.get(key) is not None

    def integer(self, key: str, low: int) -> int:
        """0 if it was not sent."""
        if not self.has(key):
            return 0
        try:
            return checks.integer(key, self.sent[key], low)
        except InputError:
            raise self.fault(f"{key} must be an integer of at least {low}") from None

    def number(self, key: str) -> float:
        try:
            return checks.number(key, self.sent[key], 0)
        except InputError:
            raise self.fault(f"{key} must be a finite number of at least 0") from None

    def flag(self, key: str) -> bool:
        if not isinstance(self.sent.get(key), bool | np.bool_ | None):
            raise self.fault(f"{key} must be true or false")
        return bool(self.sent.get(key))

    def fault(self, message: str) -> InputError:
        return InputError("rules", f"{message}.", self.index)

    def bad_value(self, item: int, complaint: str, cure: str) -> InputError:
        return BadValueError(
            self.field, item, f"{complaint}, which {self.name} cannot use; {cure}."
        )
