"""The types of an answer. A page's parts are the service's JSON objects."""

from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from .errors import UnavailableError
from .request import Id


class Pick(TypedDict):
    id: Id
    index: int
    rank_score: float
    gain: NotRequired[float]
    similar: NotRequired[list[Id] | None]
    subquery: NotRequired[int | None]


class Objective(TypedDict):
    value: float
    upper_bound: float
    gap: float
    terms: dict[str, float]
    weights: dict[str, float]
    breadth: NotRequired[float | None]


class Solver(TypedDict):
    algorithm: str
    stopped_by: str
    elapsed_ms: float
    found_by: str
    parameters: NotRequired[dict[str, Any] | None]
    enumeration: NotRequired[dict[str, Any] | None]
    guarantee: NotRequired[dict[str, Any] | None]


class PageWarning(TypedDict):
    code: str
    message: str


class Dropped(TypedDict):
    id: Id
    reason: str
    because_of: NotRequired[Id | None]
    rule: NotRequired[int | None]


class TopicOutcome(TypedDict):
    covered_at: int | None


@dataclass(frozen=True)
class Page:
    """The answer of select or rank. One that was passed through has no objective or solver."""

    ids: list[Id]
    items: list[Pick]
    objective: Objective | None = None
    solver: Solver | None = None
    warnings: list[PageWarning] = field(default_factory=list)
    dropped: list[Dropped] = field(default_factory=list)
    topics: dict[str, TopicOutcome] = field(default_factory=dict)
    error: UnavailableError | None = None

    @property
    def indices(self) -> list[int]:
        """Where each returned item stood among those sent."""
        return [pick["index"] for pick in self.items]

    @property
    def passthrough(self) -> bool:
        """Whether this is only the order sent, because of `error`."""
        return self.error is not None
