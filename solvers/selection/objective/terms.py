"""The terms. Each says what items earn in it, and adds itself to the objective."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from solvers.distances.pairwise import Distances
from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.sparse import Sparse
from solvers.selection.objective.credits import credit_gains, joined
from solvers.selection.objective.value import Objective

TERMS = ("relevance", "dispersion", "coverage", "representation", "novelty", "top_hit")


class Term(Protocol):
    """Counts only what is earned beyond the shown items, in multiples of `unit`."""

    @property
    def unit(self) -> float: ...

    def gains(self, items: Indices) -> Floats:
        """What each of `items` adds to those before it."""

    def added_to(self, objective: Objective, factor: float, pinned: Indices) -> Objective:
        """`objective` with `factor` times what picks add to the `pinned` items."""


@dataclass(frozen=True, slots=True)
class Linear:
    values: Floats
    unit: float

    @classmethod
    def of(cls, values: Floats) -> "Linear":
        unit = float(np.abs(values).max(initial=0.0))
        return cls(values / (unit or 1.0), unit)

    def gains(self, items: Indices) -> Floats:
        return self.values[items]

    def added_to(self, objective: Objective, factor: float, pinned: Indices) -> Objective:
        return objective._replace(linear=objective.linear + factor * self.values)


@dataclass(frozen=True, slots=True)
class Dispersion:
    distances: Distances
    to_shown: Floats

    @classmethod
    def of(cls, distances: Distances, shown: Indices) -> "Dispersion":
        return cls(distances, distances.totals(shown) if len(shown) else np.zeros(len(distances)))

    @property
    def unit(self) -> float:
        return self.distances.unit

    def gains(self, items: Indices) -> Floats:
        to_earlier: Floats = np.tril(self.distances.among(items), -1).sum(axis=1)
        return self.to_shown[items] + to_earlier

    def added_to(self, objective: Objective, factor: float, pinned: Indices) -> Objective:
        to_fixed = self.to_shown + self.distances.totals(pinned) if len(pinned) else self.to_shown
        return objective._replace(linear=objective.linear + factor * to_fixed, spread=factor)


@dataclass(frozen=True, slots=True)
class FacilityLocation:
    credits: Sparse
    shown: Indices
    unit: float = 1.0

    @classmethod
    def of_topics(cls, topics: Topics, shown: Indices) -> "FacilityLocation":
        weights = Linear.of(topics.weights[topics.members] * topics.strengths)
        credits = Sparse(topics.starts, topics.members, weights.values, len(topics.names))
        return cls(credits, shown, weights.unit)

    def gains(self, items: Indices) -> Floats:
        return credit_gains(self.credits, items, self.shown)

    def added_to(self, objective: Objective, factor: float, pinned: Indices) -> Objective:
        placed = np.concatenate((self.shown, pinned)) if len(self.shown) else pinned
        return objective._replace(credits=joined(objective.credits, self.credits, factor, placed))


@dataclass(frozen=True, slots=True)
class Total:
    """What each item earns by itself, plus credits in the same unit."""

    own: Linear
    shared: FacilityLocation
    unit: float = 1.0

    def gains(self, items: Indices) -> Floats:
        return self.own.gains(items) + self.shared.gains(items)

    def added_to(self, objective: Objective, factor: float, pinned: Indices) -> Objective:
        return self.shared.added_to(self.own.added_to(objective, factor, pinned), factor, pinned)
