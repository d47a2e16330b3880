"""Maximises over a partition matroid, by continuous greedy (Călinescu, Chekuri, Pál and Vondrák)
and swap rounding (Chekuri, Vondrák and Zenklusen).

A fractional point x gives each part a distribution over its candidates, and F(x) is the expected
value when each part draws from its own. The derivative of F in a candidate is its expected gain
over the other parts' draws. By submodularity the derivatives in an optimal base sum to at least
OPT - F(x), so moving along the best base for one unit of time reaches (1 - 1/e) OPT.
"""

from collections.abc import Sequence

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.objective.instance import SetFunction
from solvers.schemes.objective.subsets import NO_ITEM, members


def continuous_greedy(
    function: SetFunction,
    fixed: Indices,
    candidates: Sequence[Indices],
    linear: Sequence[Floats],
    steps: int,
    samples: int,
    generator: np.random.Generator,
) -> Indices:
    """x as the mean of `steps` bases; a base is a row that names one candidate of each part.

    `candidates` holds each part's family of sets, all of one width, and `linear` what each set
    adds outside `function`.
    """
    parts = np.arange(len(candidates))
    bases = np.empty((steps, len(parts)), np.int64)
    # A step not yet taken stands for the probability that a part draws nothing.
    taken = np.full((steps, len(parts), candidates[0].shape[1]), NO_ITEM)
    for step in range(steps):
        derivatives = [samples * worth for worth in linear]
        for draw in generator.integers(steps, size=(samples, len(parts))):
            drawn = taken[draw, parts]
            for part, sets in enumerate(candidates):
                others = np.concatenate((fixed, members(drawn[parts != part])))
                derivatives[part] += function.values(others, sets)
        for part, sets in enumerate(candidates):
            bases[step, part] = derivatives[part].argmax()
            taken[step, part] = sets[bases[step, part]]
    return bases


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
