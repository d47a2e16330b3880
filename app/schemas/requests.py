"""The requests of select and rank."""

from typing import Annotated, Any, ClassVar, NotRequired

from pydantic import AfterValidator, ConfigDict, Field, with_config
from typing_extensions import TypedDict

from solvers.distances.sources import Metric
from solvers.inputs.coercion import as_number
from solvers.inputs.scores import ScoreScale
from solvers.ranking import solve as ranking
from solvers.selection.algorithms import ALGORITHMS
from solvers.selection.objective.terms import TERMS

from .algorithms import (
    algorithm_schema,
    coerce_options,
    describe_algorithms,
    options_schema,
    weights_schema,
)
from .base import SolveRequest, StrictModel
from .rules import PageRules
from .subqueries import Subqueries
from .types import (
    Breadth,
    Count,
    Distances,
    Embedding,
    EmbeddingType,
    Flag,
    Group,
    Id,
    Name,
    NamedScores,
    PositiveCount,
    Score,
    Share,
    Text,
    Topics,
    Weight,
)

MAX_HISTORY, MAX_IDS, MAX_GROUP_LIMITS = 1_000, 100_000, 50_000


# A TypedDict, since making 10,000 models would take longer than solving.
@with_config(ConfigDict(strict=True, extra="allow"))
class Item(TypedDict):
    """One candidate. Other keys are ignored, with a warning, unless a rule names them."""

    id: Annotated[
        Id, Field(description="Returned as sent. An item that is sent twice counts once.")
    ]
    score: NotRequired[
        Annotated[
            Score,
            Field(
                description="The engine's score, on any scale. "
                "If no item has one, `scores` or else the input order is the relevance."
            ),
        ]
    ]
    scores: NotRequired[
        Annotated[
            NamedScores,
            Field(
                description="Scores by name, such as one for each retriever; higher is better. "
                "With no `score`, relevance is their reciprocal-rank fusion."
            ),
        ]
    ]
    embedding: NotRequired[
        Annotated[
            Embedding,
            Field(description="A list of numbers, or base64 of the request's `embedding_type`."),
        ]
    ]
    text: NotRequired[Annotated[Text, Field(description="Title and snippet.")]]
    topics: NotRequired[
        Annotated[
            Topics,
            Field(
                description="The topics that the item serves; one string is a list of one. "
                "Or an object from name to strength, 0 to 1; for rank, 0.5 or more counts."
            ),
        ]
    ]
    group: NotRequired[
        Annotated[Group, Field(description="A site, seller or author, for the group limits.")]
    ]


class GroupLimit(StrictModel):
    """How many items of one group an answer holds."""

    min: Count = Field(0, description="The fewest.")
    max: Count | None = Field(None, description="The most; null for no cap.")


class Topic(StrictModel):
    """How much a topic matters."""

    advice: ClassVar = {"required": "only /v1/rank takes it. Leave it out, or call that route."}

    weight: Weight = Field(1, description="What covering the topic is worth.")


class RankTopic(Topic):
    """How much a topic matters, and what it takes to cover it."""

    required: PositiveCount = Field(1, description="How many of its items cover the topic.")


def _coerce_weights(sent: dict[str, Any]) -> dict[str, Any]:
    return {term: as_number(weight) for term, weight in sent.items() if weight is not None}


_Weights = Annotated[dict[str, Any], AfterValidator(_coerce_weights)]
Ids = Annotated[list[Id], Field(fail_fast=True, max_length=MAX_IDS)]
GroupLimits = Annotated[
    dict[Name, GroupLimit | None], Field(fail_fast=True, max_length=MAX_GROUP_LIMITS)
]

_ADVICE = {
    "lambda lambda_mult lambda_param mmr_lambda": "send `diversity`, which is 1 minus lambda.",
    "top_k top_n topK limit size n count": "send `k`.",
    "documents docs hits results candidates points": "send the candidates as `items`.",
    "embeddings vectors": "give each of `items` its own `embedding`.",
    "dtype encoding_format output_dtype": "send `embedding_type`.",
    "scores": "give each of `items` its own `score`, or its `scores` by name.",
    "query_vector query_embedding": "relevance comes from each item's `score`. Leave it out.",
    "queries sub_queries aspects intents": "send `subqueries`.",
    "q question query_text": "send `query`.",
    "fetch_k candidates_limit": "every item sent is a candidate. Leave it out.",
    "strategy method": "send `algorithm`.",
    "timeout timeout_ms": "send `time_budget_ms`.",
    "offset from page exclude": "send the ids of earlier pages as `shown`.",
}


class ItemsRequest(SolveRequest):
    """What select and rank both take."""

    candidate_fields: ClassVar = ("items",)
    advice: ClassVar = {key: cure for keys, cure in _ADVICE.items() for key in keys.split()}

    items: list[Item] = Field(fail_fast=True, description="The candidates; may be empty.")
    query: Text = Field(
        None,
        description="The query's text. How well an item's `text` matches it is evidence of "
        "relevance.",
    )
    profile: Name | None = Field(
        None,
        description="One of the profiles that `/v1/info` lists, as `diversifier fit` makes them. "
        "It takes the place of `breadth`.",
    )
    subqueries: Subqueries = None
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
    lower_score_is_better: Flag = Field(False, description="For engines that return distances.")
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
    history: list[Item] | None = Field(
        None,
        max_length=MAX_HISTORY,
        fail_fast=True,
        description="Items from earlier pages or turns, in order, whether or not they are among "
        "`items` now. They count as `shown`, for rules too.",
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
    seed: Count = Field(
        0, description="A request always gets the same answer, unless the deadline stopped it."
    )

    @property
    def item_count(self) -> int:
        return len(self.items)


_SELECT_TERMS = {
    "relevance": "The sum of the chosen items' scaled scores.",
    "dispersion": "The sum of the distances between pairs of chosen items.",
    "coverage": "The total weight of the topics that the chosen items touch, each times its "
    "greatest strength among them.",
    "representation": "How well the page stands for each group of candidates.",
    "novelty": "How much the page gives of the likely answers, each counted once.",
    "top_hit": "1 if the page has the best-scored item. With any weight, the best-scored item "
    "that the constraints allow is pinned, after `pinned`.",
}


class SelectRequest(PageRules, ItemsRequest):
    """Candidates, and how to choose among them. A null field takes its default."""

    advice: ClassVar = ItemsRequest.advice

    k: Count = Field(10, description="How many to return; more than there are returns all.")
    breadth: Breadth = Field(
        "auto",
        description="How many readings the query has. At 0 it has one, and the page keeps to the "
        "well-scored items without repeating itself. At 1 it has many, and each group of results "
        "earns a place. `auto` judges from the request. Like `diversity`, it sets `weights`.",
    )
    weights: Annotated[_Weights, weights_schema(TERMS, _SELECT_TERMS)] | None = Field(
        None, description="The exact multiplier of each term; a term left out is 0."
    )
    topics: Annotated[dict[Name, Topic | None], Field(fail_fast=True)] | None = Field(
        None, description="Settings for single topics, by name."
    )
    distances: Distances = Field(
        None,
        description="Used in place of embeddings, text and topics: a full symmetric matrix, or its "
        "upper triangle row by row as in SciPy's `pdist`. Numbers, or base64 of float32.",
    )
    metric: Metric = Field("cosine", description="The distance between embeddings.")
    algorithm: Annotated[str, algorithm_schema(ALGORITHMS)] = Field(
        "auto", description=describe_algorithms(ALGORITHMS)
    )
    options: (
        Annotated[dict[str, Any], coerce_options(ALGORITHMS), options_schema(ALGORITHMS)] | None
    ) = Field(None, description="The named algorithm's own parameters.")


_RANK_TERMS = {
    "coverage": "Over topics, weight / log2(t + 1), where t is the position that covers it.",
    "relevance": "Over positions t, scaled score / log2(t + 1).",
    "novelty": "As both of those, with items and topics counted by how likely they are relevant.",
}


class RankRequest(ItemsRequest):
    """Candidates with topics, and how to order them. A null field takes its default."""

    advice: ClassVar = ItemsRequest.advice | dict.fromkeys(
        ("distances", "metric", *PageRules.model_fields),
        "only /v1/select takes it. Leave it out, or call that route.",
    )

    k: Count | None = Field(None, description="How many to return; by default, all.")
    weights: Annotated[_Weights, weights_schema(ranking.TERMS, _RANK_TERMS)] | None = Field(
        None, description="The exact multiplier of each term; a term left out is 0."
    )
    topics: Annotated[dict[Name, RankTopic | None], Field(fail_fast=True)] | None = Field(
        None, description="Settings for single topics, by name."
    )
    algorithm: Annotated[str, algorithm_schema(ranking.ALGORITHMS)] = Field(
        "auto", description=describe_algorithms(ranking.ALGORITHMS)
    )
    options: (
        Annotated[
            dict[str, Any], coerce_options(ranking.ALGORITHMS), options_schema(ranking.ALGORITHMS)
        ]
        | None
    ) = Field(None, description="The named algorithm's own parameters.")
