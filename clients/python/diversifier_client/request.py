"""The types of a request. The service's manual gives each field's meaning and default."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol, Required, TypedDict


class Array(Protocol):
    """An array of NumPy, pandas or PyTorch."""

    def tolist(self) -> Any: ...


Id = str | int
Embedding = Sequence[float] | Array | bytes | str


class Item(TypedDict, total=False):
    """One candidate. It may have other keys, for rules to name."""

    id: Required[Id]
    score: float | None
    scores: Mapping[str, float | None] | None
    embedding: Embedding | None
    text: str | None
    topics: Sequence[str] | Mapping[str, float] | None
    group: Id | None


class Subquery(TypedDict, total=False):
    text: str | None
    embedding: Embedding | None
    weight: float | None


class Rule(TypedDict, total=False):
    field: Required[str]
    value: str | float | bool | None
    min: int | None
    max: int | None
    max_total: float | None
    window: int | None
    across_pages: bool | None
    soft: bool | None


class Slot(TypedDict):
    id: Id
    position: int


class GroupLimit(TypedDict, total=False):
    min: int | None
    max: int | None


class Topic(TypedDict, total=False):
    weight: float | None


class RankTopic(Topic, total=False):
    required: int | None


class _CommonFields(TypedDict, total=False):
    k: int | None
    query: str | None
    profile: str | None
    subqueries: Sequence[str | Subquery] | None
    diversity: float | None
    weights: Mapping[str, float | None] | None
    score_scale: Literal["minmax", "rank", "none"] | None
    lower_score_is_better: bool | None
    embedding_type: (
        Literal["float32", "float32_be", "float64", "float16", "int8", "uint8", "bits"] | None
    )
    pinned: Sequence[Id] | None
    shown: Sequence[Id] | None
    history: Sequence[Any] | None
    max_per_group: int | None
    group_limits: Mapping[str, GroupLimit | None] | None
    algorithm: str | None
    options: Mapping[str, Any] | None
    epsilon: float | None
    time_budget_ms: float | None
    seed: int | None


class SelectFields(_CommonFields, total=False):
    """The keywords of `select`, and of the frameworks' components."""

    breadth: float | Literal["auto"] | None
    topics: Mapping[str, Topic | None] | None
    metric: Literal["cosine", "angular", "euclidean", "manhattan"] | None
    distances: Sequence[Sequence[float]] | Sequence[float] | Array | str | None
    rules: Sequence[Rule] | None
    slots: Sequence[Slot] | None
    min_score: float | None
    duplicate_distance: float | None
    similar: int | None
    explain: bool | None


class RankFields(_CommonFields, total=False):
    """The keywords of `rank`."""

    topics: Mapping[str, RankTopic | None] | None
