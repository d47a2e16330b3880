"""The outcome of an evaluation, which the terminal, the JSON and the report each show."""

from dataclasses import dataclass
from math import isnan
from typing import Any, NamedTuple

from .grid import GRID, INPUT_ORDER, Setting
from .judging.measures import JUDGED
from .judging.recommendation import WITHOUT_JUDGMENTS, Recommendation, recommend
from .judging.statistics import Difference
from .judging.traits import TRAITS
from .tally import Tally


class Row(NamedTuple):
    setting: Setting
    means: dict[str, float]
    # Against the input order, for the measures that need judgments.
    changes: dict[str, Difference]


@dataclass(frozen=True)
class Findings:
    queries: int
    judged: int
    rows: list[Row]
    recommendation: Recommendation
    notes: list[str]

    @classmethod
    def of(cls, tally: Tally) -> "Findings":
        sums, judged = tally.sums, JUDGED if tally.judged else ()
        usable = [index for index in range(len(GRID)) if not isnan(sums["score_kept"].mean(index))]
        rows = [
            Row(
                GRID[index],
                {name: sums[name].mean(index) for name in (*judged, *TRAITS)},
                {name: sums[name].difference(index, INPUT_ORDER) for name in judged},
            )
            for index in usable
        ]
        recommendation = recommend(tally.folds, usable) if tally.judged else WITHOUT_JUDGMENTS
        return cls(tally.queries, tally.judged, rows, recommendation, tally.notes())

    @property
    def recommended(self) -> Setting:
        return GRID[self.recommendation.setting]

    def as_json(self) -> dict[str, Any]:
        rows = [
            {"name": setting.name, "settings": setting.fields, **means}
            | {
                f"{name}_change": {"mean": change.mean, "interval": change.interval}
                for name, change in changes.items()
            }
            for setting, means, changes in self.rows
        ]
        return {
            "queries": self.queries,
            "judged_queries": self.judged,
            "rows": rows,
            "recommended": self.recommended.fields,
            "verdict": self.recommendation.verdict,
            "reason": self.recommendation.reason,
            "notes": self.notes,
        }
