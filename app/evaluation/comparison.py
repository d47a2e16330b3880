"""The settings compared over all queries: their figures, most changed pages and notes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from heapq import nlargest
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from solvers.core.errors import quoted
from solvers.kernels.arrays import Floats

from .judgments import Judgments
from .measures import JudgedMeasures, PageMeasures
from .runs import INPUT_ORDER, Run, Setting

_MOST_CHANGED = 8
# Smaller than any real change in a measure, and larger than its rounding error.
_ROUNDING = 1e-9


class Change(NamedTuple):
    """A mean paired difference, and half the width of its t interval. One query gives no width."""

    mean: float
    margin: float | None

    @classmethod
    def of(cls, differences: Floats, comparisons: int = 1) -> "Change":
        """At 95%, with Bonferroni's correction for so many `comparisons`."""
        count, mean = len(differences), float(differences.mean())
        if count < 2:
            return cls(mean, None)
        t = stdtrit(count - 1, 1 - 0.025 / comparisons)
        return cls(mean, float(t * differences.std(ddof=1)) / sqrt(count))

    @property
    def interval(self) -> tuple[float, float] | None:
        return None if self.margin is None else (self.mean - self.margin, self.mean + self.margin)

    @property
    def is_gain(self) -> bool:
        return self.margin is not None and self.mean - self.margin > _ROUNDING

    @property
    def is_loss(self) -> bool:
        return self.margin is not None and self.mean + self.margin < -_ROUNDING

    def as_json(self) -> dict[str, Any]:
        return {"mean": self.mean, "interval": self.interval}


class Row(NamedTuple):
    setting: Setting
    means: dict[str, float]
    # Against the input order, for the measures that need judgments.
    changes: dict[str, Change]

    def as_json(self) -> dict[str, Any]:
        changes = {f"{name}_change": change.as_json() for name, change in self.changes.items()}
        return {"name": self.setting.name, "settings": self.setting.fields} | self.means | changes


class Comparison:
    def __init__(self, settings: Sequence[Setting], judgments: Judgments | None) -> None:
        self.settings = settings
        # For each setting, the queries whose page it changes most.
        self.most_changed: list[list[Run]] = [[] for _ in settings]
        # The fields that the saved requests have, and that were set aside.
        self.set_aside: set[str] = set()
        self._judgments = judgments
        self._values = defaultdict[str, list[Floats]](list)
        self._judged_items: dict[str, int] = {}
        self._first_notes: dict[str, tuple[int, str]] = {}
        self._note_counts = Counter[str]()

    def add(self, run: Run) -> None:
        is_repeated = run.query_id in self._judged_items
        repeated = {"repeated": "Left out, since an earlier query has the same `query_id`."}
        for kind, message in (repeated if is_repeated else run.notes).items():
            self._first_notes.setdefault(kind, (run.line, message))
            self._note_counts[kind] += 1
        if is_repeated:
            return
        self._judged_items[run.query_id] = run.judged_items
        self.set_aside.update(run.set_aside)
        for measure, values in run.values.items():
            self._values[measure].append(values)
        for setting, kept in enumerate(self.most_changed):
            change = partial(_page_change, setting)
            if any(change(run)):
                kept[:] = nlargest(_MOST_CHANGED, [*kept, run], change)

    @property
    def queries(self) -> int:
        return len(self._judged_items)

    @property
    def judged_queries(self) -> int:
        return len(self._values["alpha_ndcg"])

    def values(self, measure: str) -> Floats:
        """A row for each query that has this measure, and a column for each setting."""
        return np.array(self._values[measure])

    def rows(self) -> dict[int, Row]:
        """By position in `settings`, without those that refused a query."""
        judged = JudgedMeasures.NAMES if self.judged_queries else ()
        values = {name: self.values(name).T for name in (*judged, *PageMeasures.NAMES)}
        return {
            at: Row(
                setting,
                {name: float(values[name][at].mean()) for name in values},
                {name: Change.of(values[name][at] - values[name][INPUT_ORDER]) for name in judged},
            )
            for at, setting in enumerate(self.settings)
            if not np.isnan(values["score_kept"][at]).any()
        }

    def notes(self) -> list[str]:
        notes = list(self._judgments.notes) if self._judgments else []
        for kind, (line, message) in self._first_notes.items():
            others = self._note_counts[kind] - 1
            notes.append(f"Line {line}{f' and {others:,} more' if others else ''}: {message}")
        by_query = self._judgments.by_query if self._judgments else {}
        if unasked := [query_id for query_id in by_query if query_id not in self._judged_items]:
            notes.append(
                f"{len(unasked):,} of {len(by_query):,} judged queries match no request, and are "
                f"unused, such as {', '.join(map(quoted, unasked[:3]))}."
            )
        total = sum(len(by_query.get(query_id, ())) for query_id in self._judged_items)
        if missing := total - sum(self._judged_items.values()):
            notes.append(
                f"{missing:,} of {total:,} judged documents match no item of their query. "
                "They are unused: the ideal page is drawn from the items."
            )
        return notes


def _page_change(setting: int, run: Run) -> tuple[float, int, int]:
    """In α-nDCG, up or down; then in items replaced; then in positions that hold another item."""
    before, after = ([hit.id for hit in run.pages[s]] for s in (INPUT_ORDER, setting))
    quality = run.values.get("alpha_ndcg")
    difference = 0.0 if quality is None else abs(float(quality[setting] - quality[INPUT_ORDER]))
    moved = sum(old != new for old, new in zip(before, after, strict=False))
    return difference, len(set(after) - set(before)), moved
