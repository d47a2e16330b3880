"""Barman's observation: a small sample Q of a set predicts every point's weight to that set."""

from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.dks.problem import Dks


class Prediction:
    """What a guess Q says about the answer."""

    def __init__(self, dks: Dks, guess: Indices) -> None:
        self.dks, self.guess = dks, guess
        # w̄(Q), each point's mean distance to Q.
        self.means = dks.instance.edges_to(guess) / len(guess)
        # Each point's expected edge to another pick. A zero diagonal would count against Q's own
        # points; Barman adds the identity to the matrix, and this adds their mean edge.
        self.edges = self.means.copy()
        self.edges[guess] *= len(guess) / max(len(guess) - 1, 1)

    def gains(self) -> Floats:
        """What each point would add to an answer whose other picks are as predicted."""
        return self.dks.linear + (self.dks.picks - 1) * self.edges

    def deviations(self, edges: Floats, size: int) -> Floats:
        """w̄(T) - w̄(Q) at each vertex, as a share of the diameter, for a T with these `edges`."""
        return (edges / size - self.means)[self.dks.vertices] / (self.dks.unit or 1.0)
