"""The candidates of one request, as both kinds of problem start from them."""

from dataclasses import dataclass

from solvers.constraints.constraints import Constraints
from solvers.constraints.quota import first_admitted
from solvers.core.errors import Notice
from solvers.inputs.scores import Relevance
from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Indices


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
        """The fullest feasible picks that come first in the order of the scores.

        Unless limits bind, they are the optimum when only relevance counts.
        """
        if self.constraints.by_score is not None:
            return self.constraints.by_score
        return first_admitted(self.constraints.quota, self.relevance.order)

    def leader(self) -> int | None:
        """The best-scored free item that a feasible answer can start with, if one is known."""
        picks = self.best_by_score()
        return int(picks[0]) if len(picks) and self.constraints.knows_leader else None
