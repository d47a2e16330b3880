"""The fields of select that state rules for a page."""

from typing import Annotated

from pydantic import BeforeValidator, Field, SkipValidation

from solvers.constraints.constraints import MOST_SLOTS
from solvers.constraints.rules.reading import MOST_RULES
from solvers.inputs.coercion import as_flag, as_number
from solvers.selection.similar import MOST_SIMILAR

from .base import StrictModel
from .types import Count, Flag, Id, Name, PositiveCount, Score, Weight, as_integer

# The library validates a rule, so these only coerce its values and document them.
_Integer = Annotated[int | None, SkipValidation, BeforeValidator(as_integer)]
_Number = Annotated[float | None, SkipValidation, BeforeValidator(as_number)]
_Flag = Annotated[bool | None, SkipValidation, BeforeValidator(as_flag)]


class Rule(StrictModel):
    """A limit on one field of the items."""

    field: Name = Field(
        description="A key of the items: `group`, any key of your own, "
        "or a dotted path such as `metadata.source`."
    )
    value: Annotated[bool | int | float | str | None, SkipValidation] = Field(
        None, description="The rule counts only the items that have this value."
    )
    min: _Integer = Field(
        None,
        description="With `value`: at least this many such items. If the items cannot meet it, it "
        "falls to what they can, with a warning.",
    )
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


class Slot(StrictModel):
    """An item with a fixed position, such as a sponsored one."""

    id: Id = Field(description="An item's id. It needs no score.")
    position: PositiveCount = Field(description="From 1. On a shorter page, the item comes last.")


class PageRules(StrictModel):
    rules: list[Rule] | None = Field(
        None,
        max_length=MOST_RULES,
        fail_fast=True,
        description="Caps, minimums, spacing and totals, which all hold with the group limits.",
    )
    slots: list[Slot] | None = Field(
        None,
        max_length=MOST_SLOTS,
        fail_fast=True,
        description="Items at fixed positions on this page. They count toward `k` and the rules.",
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
    explain: Flag = Field(
        False, description="Adds `dropped` to the answer: why each well-scored item was left off."
    )
