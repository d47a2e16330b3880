"""The terms, and their weighted sum. Each counts only what is earned beyond the shown items."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.distances.pairwise import Distances
from solvers.distances.table import Table
from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.sparse import Sparse, empty_sparse
from solvers.selection.objective.credits import credit_gains, joined
from solvers.selection.objective.value import Objective, distance_gains

TERMS = ("relevance", "dispersion", "coverage", "representation", "novelty", "top_hit")
_FEW_ROWS = 2


class Term(NamedTuple):
    """What items earn alone, from credits and by their distances, in multiples of `unit`."""

    values: Floats
    unit: float = 1.0
    credits: Sparse | None = None
    distances: Distances | None = None

    def gains(self, items: Indices, shown: Indices) -> Floats:
        """What each of `items` adds to those before it."""
        gains = self.values[items]
        if self.credits is not None:
            gains += credit_gains(self.credits, items, shown)
        if self.distances is None:
            return gains
        if np.count_nonzero(self.distances.table.slots[items] < 0) <= _FEW_ROWS:
            return gains + distance_gains(self.distances.table, items)
        # The search ran out of time before it had these rows, and their pairs take far less.
        gains += np.tril(self.distances.among(items), -1).sum(axis=1)
        return gains


def coverage(topics: Topics) -> Term:
    values = topics.weights[topics.members] * topics.strengths
    unit = float(values.max(initial=0.0))
    credits = Sparse(topics.starts, topics.members, values / (unit or 1.0), len(topics.names))
    return Term(np.zeros(len(topics.starts) - 1), unit, credits)


def dispersion(distances: Distances, shown: Indices) -> Term:
    return Term(distances.totals(shown), distances.unit, distances=distances)


def weighted_sum(
    terms: Sequence[tuple[Term, float]], linear: Floats, constraints: Constraints, table: Table
) -> Objective:
    """`linear`, plus each term times its factor. Pinned items go into the constant."""
    shown, pinned = constraints.shown, constraints.pinned
    placed = np.concatenate((shown, pinned)) if len(shown) else pinned
    constant, spread, credits = sum(linear[pinned].tolist(), 0.0), 0.0, empty_sparse(len(linear))
    for term, factor in terms:
        constant += factor * sum(term.gains(pinned, shown).tolist())
        linear += factor * term.values
        if term.credits is not None:
            credits = joined(credits, term.credits, factor, placed)
        if term.distances is not None:
            linear += factor * term.distances.totals(pinned)
            spread = factor
    return Objective(constant, linear, spread, table, credits, constraints.quota)
