"""The responses of select, rank and the operators' routes."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from solvers.core.result import StopReason

from ..settings import Limits
from .types import AnswerId


class Pick(BaseModel):
    """One returned item."""

    id: AnswerId = Field(description="As sent.")
    index: int = Field(description="Its position in the request's `items`, from 0.")
    rank_score: float = Field(
        gt=0, le=1, description="Strictly decreasing, for callers that re-sort by score."
    )
    gain: float = Field(description="What the item adds to those before it.")
    similar: list[AnswerId] | None = Field(
        None, description="If asked for: ids left off because it stands for them, closest first."
    )
    subquery: int | None = Field(
        None, description="With `subqueries`: the index of the one that it serves best, or null."
    )


class Dropped(BaseModel):
    """An item that was left off, though it scores above one on the page."""

    id: AnswerId = Field(description="As sent.")
    reason: Literal["duplicate", "blank", "similar", "rule", "min_score", "shown", "outranked"] = (
        Field(description="Why. `outranked` means only that another page was worth more.")
    )
    because_of: AnswerId | None = Field(
        None, description="The returned or shown item that it repeats."
    )
    rule: int | None = Field(None, description="The index in `rules` of the one it would break.")


class Objective(BaseModel):
    """How good the page is, and how good any page could be."""

    value: float = Field(description="The sum of `weights` times `terms`, beyond any `shown`.")
    upper_bound: float = Field(
        description="Proven: no answer that meets the constraints has a higher value. Where the "
        "top hit leads, that is one of the constraints."
    )
    gap: float = Field(
        ge=0, description="(upper_bound - value) / max(|upper_bound|, |value|); 0 if both are 0."
    )
    terms: dict[str, float] = Field(description="The value of each term.")
    weights: dict[str, float] = Field(description="The multiplier of each term.")
    breadth: float | None = Field(
        None,
        description="From select: the breadth used, unless `weights` or `profile` were sent.",
    )


class Solver(BaseModel):
    """How the page was found. An algorithm may report more."""

    model_config = ConfigDict(extra="allow")

    algorithm: str = Field(description="As asked for.")
    stopped_by: StopReason = Field(
        description="`optimal`: proven best. `epsilon`: proven within it. `finished`: nothing "
        "more to try. `deadline`: the best found in time."
    )
    elapsed_ms: float = Field(description="From the body's last byte to the end of the solve.")
    found_by: str = Field(description="The stage that found the answer.")
    parameters: dict[str, Any] | None = Field(None, description="The values that a scheme used.")
    enumeration: dict[str, Any] | None = Field(
        None, description="A scheme's guesses: `visited`, `pruned`, `total` and `complete`."
    )
    guarantee: dict[str, Any] | None = Field(
        None, description="Whether a scheme's theorem `applies`, the `reason`, and its `ratio`."
    )


class AnswerWarning(BaseModel):
    """Something that did not stop the answer, but may not be what was meant."""

    code: str = Field(description="A stable name, for programs.")
    message: str = Field(description="The cause and the cure, for people.")


class Answer(BaseModel):
    """What select and rank both return."""

    ids: list[AnswerId] = Field(description="The returned ids, in display order.")
    items: list[Pick] = Field(description="The same items, with more about each.")
    objective: Objective = Field(description="The page's value, and the proof of its quality.")
    solver: Solver = Field(description="How the page was found.")
    warnings: list[AnswerWarning] = Field(description="Usually empty.")


class SelectAnswer(Answer):
    """A page, in display order."""

    dropped: list[Dropped] | None = Field(None, description="With `explain`, best first.")


class TopicOutcome(BaseModel):
    """When a topic is served."""

    covered_at: int | None = Field(
        description="The position, from 1 and counting `shown`, of the topic's `required`-th "
        "item; null if it is not reached."
    )


class RankAnswer(Answer):
    """A ranking, and when it serves each topic."""

    topics: dict[str, TopicOutcome] = Field(description="Every topic, by name.")


class FieldError(BaseModel):
    """One fault in a request."""

    path: str = Field(description="Where it is, such as `items[3].embedding`.")
    message: str = Field(description="The cause and the cure.")


class Problem(BaseModel):
    """An error, as in RFC 9457."""

    title: str = Field(description="The name of the status.")
    status: int = Field(description="The HTTP status.")
    detail: str = Field(description="The cause and the cure.")
    errors: list[FieldError] | None = Field(None, description="In a 422, the first few faults.")
    message: str | None = Field(None, description="From rerank, `detail` again, as Cohere has it.")


class Health(BaseModel):
    """A probe that passed."""

    status: str = Field(description="`ok` from /healthz, `ready` from /readyz.")


class Info(BaseModel):
    """What this service is and takes."""

    version: str = Field(description="The version of search-diversifier.")
    limits: Limits = Field(description="The limits in force.")
    algorithms: dict[str, list[str]] = Field(description="The algorithms of `select` and `rank`.")
    profiles: list[str] = Field(description="The names that a request may send as `profile`.")
