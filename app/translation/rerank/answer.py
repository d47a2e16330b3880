"""A result of the library, as the protocol's answer."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import uuid4

from solvers import Notice, Result

from ...schemas.faults import few


class Reranking(NamedTuple):
    # The most relevant documents, as many as the answer holds.
    best_first: Sequence[int]
    texts: Sequence[str]
    # None unless the documents are to be sent back.
    echoes: Sequence[dict[str, Any]] | None

    def as_cohere(self, result: Result, _: float, notices: Sequence[Notice]) -> dict[str, Any]:
        # The scores are the scorer's, so their order is no mistake of the caller's.
        relevant = [n for n in (*result.notices, *notices) if n.code != "rising_scores"]
        return {
            "id": str(uuid4()),
            "results": self._entries(result, "relevance_score", "document", self.echoes),
            # Some clients read `billed_units` without checking that it is there.
            "meta": {"billed_units": {"search_units": 0}, "warnings": [*map(_warning, relevant)]},
            "data": self._entries(result, "relevance_score", "document", self.texts),
            "usage": {"total_tokens": 0},
        }

    def as_bare_list(self, result: Result, *_: object) -> list[dict[str, Any]]:
        return self._entries(result, "score", "text", self.texts)

    def _entries(
        self, result: Result, score_key: str, echo_key: str, echoes: Sequence[object] | None
    ) -> list[dict[str, Any]]:
        """The picks, then the best of the rest."""
        order = list(dict.fromkeys([*result.indices.tolist(), *self.best_first]))
        return [
            {"index": index, score_key: 1 / position}
            | ({echo_key: echoes[index]} if echoes and self.echoes else {})
            for position, index in enumerate(order[: len(self.best_first)], start=1)
        ]


def _warning(notice: Notice) -> str:
    return notice.message + (f" Indices: {few(notice.indices)}." if notice.indices else "")
