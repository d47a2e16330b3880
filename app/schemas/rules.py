"""The fields of select that state rules for a page."""

from typing import Annotated

from pydantic import BeforeValidator, Field, SkipValidation

from solvers.constraints.rules.reading import MOST_RULES
from solvers.inputs.coercion import as_flag, as_number
from solvers.selection.similar import MOST_SIMILAR

from .base import StrictModel
from .types import Count, Name, Score, Weight, as_integer

# The library validates a rule, so these only coerce its values and document them.
_Integer = Annotated[int | None, SkipValidation, BeforeValidator(as_integer)]
_Number = Annotated[float | None, SkipValidation, BeforeValidator(as_number)]
_Flag = Annotated[bool | None, SkipValidation, BeforeValidator(as_flag)]


class Rule(StrictModel):
    """A limit on one field of the items."""

    field: Name = Field(description="A key of the items: `group`, or any key of your own.")
    max: _Integer = Field(
        None,
        description="At most this many items share a value. A list counts against each of its "
        "values, and an item without one is free of the rule.",
    )
    window: _Integer = Field(
        None, description="`max` holds within any this many consecutive places."
    )
    across_pages: _Flag = Field(None, description="The `shown` items count too, in their order.")
    soft: _Flag = Field(
        None,
        description="If the rule would leave the page short, `max` rises by the least that fills "
        "it. Later rules give way first.",
    )
    max_total: _Number = Field(
        None,
        description="The field is a number of at least 0 on every item, and its sum over the page "
        "is at most this. The page is then the most valuable of any length up to `k`.",
    )


class PageRules(StrictModel):
    rules: list[Rule] | None = Field(
        None,
        max_length=MOST_RULES,
        fail_fast=True,
        description="Caps, spacing and totals, which all hold together and with the group limits.",
    )
    min_score: Score = Field(
        None, description="An item that scores worse than this is not returned, unless pinned."
    )
    duplicate_distance: Weight | None = Field(
        None,
        description="No returned item is closer than this to another, or to a shown one, unless "
        "pinned. For cosine, the distance is 1 minus the similarity.",
    )
    similar: Count | None = Field(
        None,
        json_schema_extra={"maximum": MOST_SIMILAR},
        description=f"For each returned item, list up to this many ids (at most {MOST_SIMILAR}) "
        "that were left off the page because it stands for them, closest first.",
    )
