"""What a command found, worded once for the terminal, the JSON and the report."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from .advice import Advice
from .comparison import Comparison, Row
from .runs import DEFAULT, INPUT_ORDER

HEADINGS = {
    "alpha_ndcg": "α-nDCG",
    "ndcg": "nDCG",
    "aspect_recall": "aspect recall",
    "score_kept": "score kept",
    "repeats": "repeats",
    "groups": "groups",
}
_FORMATS = {"score_kept": ".0%", "repeats": ".1f", "groups": ".1f"}
_VERDICTS = {INPUT_ORDER: "leave the order alone", DEFAULT: "keep the default"}


class Cell(NamedTuple):
    mean: str
    # Against the input order, with its interval.
    change: str = ""
    # "gain" or "loss", where that interval leaves out 0.
    tone: str = ""


def formatted(value: float, measure: str) -> str:
    return format(value, _FORMATS.get(measure, ".3f"))


class Summary:
    def __init__(self, comparison: Comparison, advice: Advice, notes: Sequence[str] = ()) -> None:
        self.comparison, self.reason = comparison, advice.reason
        self.rows, self.notes = comparison.rows(), [*comparison.notes(), *notes]
        self.chosen = advice.setting
        name, _, fields = comparison.settings[self.chosen]
        self.verdict = _VERDICTS.get(self.chosen, f"use {'the ' * (name == 'profile')}{name}")
        self.to_add = json.dumps(fields)
        self.to_remove = sorted(comparison.set_aside - fields.keys())
        has_groups = any(row.means["groups"] for row in self.rows.values())
        self.measures = [m for m in self.rows[INPUT_ORDER].means if m != "groups" or has_groups]
        count, judged = comparison.queries, comparison.judged_queries
        self.scope = f"{count:,} {'query' if count == 1 else 'queries'}, " + (
            f"{judged:,} scored. Changes are against the input order."
            if judged
            else "without judgments."
        )

    def cell(self, row: Row, measure: str) -> Cell:
        mean, change = formatted(row.means[measure], measure), row.changes.get(measure)
        if change is None or row is self.rows[INPUT_ORDER]:
            return Cell(mean)
        margin = "" if change.margin is None else f" ±{change.margin:.3f}"
        tone = "gain" if change.is_gain else "loss" if change.is_loss else ""
        return Cell(mean, f"{change.mean:+.3f}{margin}", tone)

    def as_json(self) -> dict[str, Any]:
        return {
            "queries": self.comparison.queries,
            "judged_queries": self.comparison.judged_queries,
            "rows": [row.as_json() for row in self.rows.values()],
            "recommended": self.comparison.settings[self.chosen].fields,
            "remove": self.to_remove,
            "verdict": self.verdict,
            "reason": self.reason,
            "notes": self.notes,
        }
