"""The fields of select that state rules for a page."""

from typing import ClassVar

from pydantic import Field

from solvers.constraints.rules.reading import MOST_RULES
from solvers.selection.similar import MOST_SIMILAR

from .closed import Closed
from .fields import Count, Name, PositiveCount, Score, Weight


class Rule(Closed):
    """A limit on one field of the items. Send either `max` or `max_total`."""

    field: Name = Field(description="A key of the items: `group`, or any key of your own.")
    max: Count | None = Field(
        None,
        description="At most this many items share a value: a string, an integer or a boolean. "
        "A list counts against each of its values, and an item without one is free of the rule.",
    )
    window: PositiveCount | None = Field(
        None, description="`max` holds within any this many consecutive places."
    )
    across_pages: bool = Field(False, description="The `shown` items count too, in their order.")
    soft: bool = Field(
        False,
        description="If the rule would leave the page short, `max` rises by the least that fills "
        "it. Later rules give way first.",
    )
    max_total: Weight | None = Field(
        None,
        description="The field is a number of at least 0 on every item, and its sum over the page "
        "is at most this. The page is then the most valuable of any length up to `k`.",
    )

    advice: ClassVar = {"min": "only `group_limits` takes one. Send the values as `group`."}


class PageRules(Closed):
    rules: list[Rule] | None = Field(
        None,
        max_length=MOST_RULES,
        fail_fast=True,
        description="Caps, spacing and totals, which all hold together and with the group limits.",
    )
    min_score: Score | None = Field(
        None, description="An item that scores worse than this is not returned, unless pinned."
    )
    duplicate_distance: Weight | None = Field(
        None,
        description="No returned item is closer than this to another, or to a shown one, unless "
        "pinned. For cosine, the distance is 1 minus the similarity.",
    )
    similar: Count | None = Field(
        None,
        le=MOST_SIMILAR,
        description="For each returned item, list up to this many ids that were left off the page "
        "because it stands for them, closest first.",
    )
