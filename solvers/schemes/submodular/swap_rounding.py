"""Swap rounding on a partition matroid (Chekuri, Vondrák and Zenklusen)."""

import numpy as np

from solvers.kernels.arrays import Indices


def swap_round(bases: Indices, generator: np.random.Generator) -> Indices:
    """One base that holds each element with the probability that the mean of `bases` gives it.

    Bases are merged in turn. Where the next differs from the merged one, the only swap is within
    that part, and the newcomer wins it with its share of the weight merged so far.
    """
    shares = 1 / np.arange(1, len(bases) + 1)
    wins = generator.random(bases.shape) < shares[:, None]
    last_win = len(bases) - 1 - wins[::-1].argmax(axis=0)
    rounded: Indices = bases[last_win, np.arange(bases.shape[1])]
    return rounded
