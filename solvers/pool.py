"""The candidates of one request, as both kinds of problem start from them."""

from dataclasses import dataclass

from solvers.arrays import Indices
from solvers.constraints import Constraints
from solvers.errors import Notice
from solvers.quota import first_admitted
from solvers.scores import Relevance
from solvers.topics import Topics


@dataclass(frozen=True, slots=True)
class Pool:
    relevance: Relevance
    topics: Topics
    constraints: Constraints
    # Every stage appends here what the caller should be told.
    notices: list[Notice]

    def __len__(self) -> int:
        return len(self.relevance.values)

    def best_by_score(self) -> Indices:
        """The optimal picks, in order, when only relevance counts."""
        return first_admitted(self.constraints.quota, self.relevance.order)
