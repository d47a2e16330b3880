"""What select and rank both take."""

from typing import Annotated, ClassVar, NotRequired

from pydantic import ConfigDict, Field, with_config
from typing_extensions import TypedDict

from solvers.inputs.scores import ScoreScale

from ..reading.packed import EmbeddingType
from .closed import Closed
from .fields import Count, Embedding, Group, Id, Name, Score, Share, Topics, Weight

DEFAULT_BUDGET_MS = 50


# A TypedDict, since making 10,000 models would take longer than solving.
@with_config(ConfigDict(strict=True, extra="allow"))
class Item(TypedDict):
    """One candidate. Other keys are ignored, with a warning, unless a rule names them."""

    id: Annotated[
        Id, Field(description="Returned as sent. An item that is sent twice counts once.")
    ]
    score: NotRequired[
        Annotated[
            Score | None,
            Field(
                description="The engine's score, on any scale. "
                "If no item has one, input order is the relevance."
            ),
        ]
    ]
    embedding: NotRequired[
        Annotated[
            Embedding | None,
            Field(description="A list of numbers, or base64 of the request's `embedding_type`."),
        ]
    ]
    text: NotRequired[
        Annotated[
            str | None, Field(description="Title and snippet, for callers without embeddings.")
        ]
    ]
    topics: NotRequired[
        Annotated[
            Topics | None,
            Field(
                description="The topics that the item serves; one string is a list of one. "
                "For select, also an object from name to strength, 0 to 1."
            ),
        ]
    ]
    group: NotRequired[
        Annotated[
            Group | None, Field(description="A site, seller or author, for the group limits.")
        ]
    ]


class GroupLimit(Closed):
    """How many items of one group an answer holds."""

    min: Count = Field(0, description="The fewest.")
    max: Count | None = Field(None, description="The most; null for no cap.")


class Topic(Closed):
    """How much a topic matters."""

    advice: ClassVar = {"required": "only /v1/rank takes it. Leave it out, or call that route."}

    weight: Weight = Field(1, description="What covering the topic is worth.")


Ids = Annotated[list[Id], Field(fail_fast=True)]
GroupLimits = Annotated[dict[Name, GroupLimit | None], Field(fail_fast=True)]

_ADVICE = {
    "lambda lambda_mult lambda_param mmr_lambda": "send `diversity`, which is 1 minus lambda.",
    "top_k top_n topK limit size n count": "send `k`.",
    "documents docs hits results candidates points": "send the candidates as `items`.",
    "embeddings vectors": "give each of `items` its own `embedding`.",
    "dtype encoding_format output_dtype": "send `embedding_type`.",
    "scores": "give each of `items` its own `score`.",
    "query query_vector query_embedding": "relevance comes from each item's `score`. Leave it out.",
    "fetch_k candidates_limit": "every item sent is a candidate. Leave it out.",
    "strategy method": "send `algorithm`.",
    "timeout timeout_ms": "send `time_budget_ms`.",
    "offset from page exclude": "send the ids of earlier pages as `shown`.",
}


class Request(Closed):
    advice: ClassVar = {key: cure for keys, cure in _ADVICE.items() for key in keys.split()}

    items: list[Item] = Field(fail_fast=True, description="The candidates; may be empty.")
    diversity: Share | None = Field(
        None,
        description="0 is the score order exactly, 1 ignores scores, and the default is 0.5. "
        "It sets `weights`, so send only one of the two.",
    )
    score_scale: ScoreScale = Field(
        "minmax",
        description="`minmax` maps scores to [0, 1], `rank` maps positions from 1 down to 0, "
        "and `none` takes scores as sent.",
    )
    lower_score_is_better: bool = Field(False, description="For engines that return distances.")
    embedding_type: EmbeddingType = Field(
        "float32",
        description="What base64 embeddings hold. All but `float32_be` are little-endian. `bits` "
        "are packed, first bit highest; a set bit is +1 and a clear one -1.",
    )
    pinned: Ids | None = Field(
        None, description="Ids to return first, in this order. They count toward `k`."
    )
    shown: Ids | None = Field(
        None,
        description="Ids from earlier pages, in order. They count as picked and are not returned.",
    )
    max_per_group: Count | None = Field(
        None, description="The most items of any one group in this answer."
    )
    group_limits: GroupLimits | None = Field(
        None, description="Limits for single groups, by name, in place of `max_per_group`."
    )
    epsilon: Share = Field(
        0.01,
        description="Stop once the answer is proven within this fraction of the optimum. "
        "0 asks for the best that the budget allows.",
    )
    time_budget_ms: Weight = Field(
        DEFAULT_BUDGET_MS,
        description="Counted from the body's last byte, so queueing and parsing are inside it.",
    )
    seed: Count = Field(
        0, description="A request always gets the same answer, unless the deadline stopped it."
    )
