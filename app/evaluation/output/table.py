"""The findings as cells of text, the same in the terminal and in the report."""

import json
from typing import NamedTuple

from ..findings import Findings, Row
from ..grid import GRID, INPUT_ORDER

HEADINGS = {
    "alpha_ndcg": "α-nDCG",
    "ndcg": "nDCG",
    "aspect_recall": "aspect recall",
    "score_kept": "score kept",
    "repeats": "repeats",
    "groups": "groups",
}
_FORMATS = {"score_kept": ".0%", "repeats": ".1f", "groups": ".1f"}
CHANGE = "change, 95%"


class Cell(NamedTuple):
    text: str
    # "gain" or "loss", where the interval against the input order leaves out 0.
    tone: str = ""


def measures(findings: Findings) -> list[str]:
    """Those worth a column."""
    has_groups = any(row.means["groups"] for row in findings.rows)
    return [name for name in findings.rows[0].means if name != "groups" or has_groups]


def mean_cell(row: Row, measure: str) -> Cell:
    return Cell(formatted(row.means[measure], measure), _tone(row, measure))


def change_cell(row: Row, measure: str) -> Cell:
    change = row.changes[measure]
    if row.setting == GRID[INPUT_ORDER]:
        return Cell("")
    reach = "" if change.interval is None else f" ±{change.interval[1] - change.mean:.3f}"
    return Cell(f"{change.mean:+.3f}{reach}", _tone(row, measure))


def formatted(value: float, measure: str) -> str:
    return format(value, _FORMATS.get(measure, ".3f"))


def scope(findings: Findings) -> str:
    queries = f"{findings.queries:,} {'query' if findings.queries == 1 else 'queries'}"
    if not findings.judged:
        return f"{queries}, without judgments."
    return f"{queries}, {findings.judged:,} scored. Changes are against the input order."


def fields_to_paste(findings: Findings) -> str:
    return json.dumps(findings.recommended.fields)


def _tone(row: Row, measure: str) -> str:
    change = row.changes.get(measure)
    if change is None:
        return ""
    return "gain" if change.is_gain else "loss" if change.is_loss else ""
