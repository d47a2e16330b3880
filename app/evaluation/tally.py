"""What is kept of the trials: sums, a few examples, and what the user should be told."""

from collections import Counter, defaultdict
from heapq import nlargest
from typing import NamedTuple

from ..schemas.faults import few
from .grid import GRID, INPUT_ORDER
from .judging.recommendation import FOLDS
from .judging.statistics import Sums
from .reading.qrels import Qrels
from .trial import Trial

_EXAMPLES = 8


class Example(NamedTuple):
    # In α-nDCG, in either direction; then in items replaced, and in places that hold another item.
    change: tuple[float, int, int]
    trial: Trial


class Tally:
    def __init__(self, qrels: Qrels | None) -> None:
        self.sums = defaultdict[str, Sums](lambda: Sums.empty(len(GRID)))
        self.folds = [Sums.empty(len(GRID)) for _ in range(FOLDS)]
        # For each setting, the queries that it changes most.
        self.examples: list[list[Example]] = [[] for _ in GRID]
        self.judged = 0
        self._qrels = qrels
        self._seen: set[str] = set()
        self._matched_judgments = 0
        self._counts = Counter[str]()
        self._first: dict[str, tuple[int, str]] = {}

    @property
    def queries(self) -> int:
        return len(self._seen)

    def add(self, line: int, trial: Trial) -> None:
        if trial.query_id in self._seen:
            self._note(
                "repeated", line, "Left out, since an earlier query has the same `query_id`."
            )
            return
        self._seen.add(trial.query_id)
        self._matched_judgments += trial.matched_judgments
        for kind, message in trial.notes.items():
            self._note(kind, line, message)
        for measure, values in trial.values.items():
            self.sums[measure].add(values)
        if "alpha_ndcg" in trial.values:
            self.folds[self.judged % FOLDS].add(trial.values["alpha_ndcg"])
            self.judged += 1
        elif self._qrels is not None:
            self._note_unjudged(line, trial, self._qrels)
        for setting, kept in enumerate(self.examples):
            if any(change := _change(trial, setting)):
                kept[:] = nlargest(_EXAMPLES, [*kept, Example(change, trial)], lambda e: e.change)

    def notes(self) -> list[str]:
        notes = []
        for kind, (line, message) in self._first.items():
            others = self._counts[kind] - 1
            notes.append(f"Line {line}{f' and {others:,} more' if others else ''}: {message}")
        qrels = self._qrels or {}
        if unasked := [query_id for query_id in qrels if query_id not in self._seen]:
            notes.append(
                f"The judgments of these ids match no query, and are unused: {few(unasked)}."
            )
        total = sum(len(qrels.get(query_id, ())) for query_id in self._seen)
        if missing := total - self._matched_judgments:
            notes.append(
                f"{missing:,} of {total:,} judged documents match no item of their query. "
                "They are unused: the ideal page is drawn from the items."
            )
        if qrels and all(j.aspects <= {id_} for of in qrels.values() for id_, j in of.items()):
            notes.append("The judgments name no aspects, so each relevant document is its own.")
        return notes

    def _note_unjudged(self, line: int, trial: Trial, qrels: Qrels) -> None:
        query = few([trial.query_id])
        if trial.query_id not in qrels:
            self._note("unjudged", line, f"Not scored, since no judgment names the query {query}.")
        elif trial.matched_judgments:
            self._note("irrelevant", line, "Not scored, since no page could hold a relevant item.")
        else:
            item, document = few([trial.first_item]), few([next(iter(qrels[trial.query_id]))])
            message = (
                f"Not scored, since no judgment of {query} matches an item: its items have ids "
                f"such as {item}, and its judgments such as {document}."
            )
            self._note("unmatched", line, message)

    def _note(self, kind: str, line: int, message: str) -> None:
        self._counts[kind] += 1
        self._first.setdefault(kind, (line, message))


def _change(trial: Trial, setting: int) -> tuple[float, int, int]:
    before, after = ([place.id for place in trial.pages[s]] for s in (INPUT_ORDER, setting))
    quality = trial.values.get("alpha_ndcg")
    difference = 0.0 if quality is None else abs(float(quality[setting] - quality[INPUT_ORDER]))
    moved = sum(old != new for old, new in zip(before, after, strict=False))
    return difference, len(set(after) - set(before)), moved
