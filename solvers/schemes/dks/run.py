"""What the steps of one run share."""

from dataclasses import dataclass

import numpy as np

from solvers.schemes.dks.parameters import Parameters


@dataclass(slots=True)
class Run:
    parameters: Parameters
    generator: np.random.Generator
    # A guess is a pair (u, v) with a set Q, or, by brute force, with an answer.
    visited: int = 0
    pruned: int = 0
    widest_tolerance: float = 0.0
    # Whether the enumeration came to its own end.
    finished: bool = False

    @property
    def is_exhausted(self) -> bool:
        return self.finished and self.parameters.tries_every_answer
