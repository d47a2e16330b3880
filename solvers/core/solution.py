"""What an algorithm returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from solvers.core.budget import Budget
from solvers.core.errors import Notice
from solvers.kernels.arrays import Indices


@dataclass(slots=True)
class Solution:
    """The free picks (no pinned or shown items), with their value and a bound, in solver units."""

    picks: Indices
    value: float
    bound: float = math.inf
    # The stage that found `picks`.
    found_by: str = "greedy"
    # Plain JSON values for the answer: a scheme's parameters, how far it got, its guarantee.
    details: dict[str, Any] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    failures: list[Exception] = field(default_factory=list)

    def is_beaten_by(self, value: float) -> bool:
        """By more than rounding."""
        return value - self.value > 1e-13 * abs(value)

    def offer(self, picks: Indices, value: float, found_by: str) -> None:
        """Keep `picks` if they beat the answer in hand."""
        if self.is_beaten_by(value):
            self.picks, self.value, self.found_by = picks, value, found_by

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def improve(self, budget: Budget, *stages: Callable[[], object]) -> None:
        """Run stages in turn while the gap is open and time remains; a fault loses no answer."""
        for stage in stages:
            if budget.is_met(self.value, self.bound) or budget.expired():
                return
            try:
                stage()
            except Exception as failure:
                self.failures.append(failure)
