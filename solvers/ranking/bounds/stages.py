"""Runs of positions that a relaxation treats as one, so that long rankings stay affordable.

Averaging the prefixes that end in a stage, weighted by the fall in discount after each, keeps every
linear constraint true. So the staged LP is still a relaxation, and with one position to a stage it
is the paper's.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Floats, Indices


class Stages(NamedTuple):
    # The longest prefix of each stage. The first and the last stage are single positions.
    ends: Indices
    # The fall in discount over each stage.
    mass: Floats
    # The mean length of its prefixes.
    size: Floats


def stage_ends(picks: int, count: int, vectors32: int = 1) -> Indices:
    """About `count` stages that widen geometrically, after `vectors32` of one position each."""
    ends = list(range(1, min(vectors32, picks) + 1))
    while ends[-1] < picks - 1:
        growth = ((picks - 1) / ends[-1]) ** (1 / max(count - 1 - len(ends), 1))
        ends.append(max(ends[-1] + 1, round(ends[-1] * growth)))
    return np.array([*ends, picks] if ends[-1] < picks else ends)


def ends_after(ends: Indices, placed: int) -> Indices:
    """The stages of what is left once `placed` positions are filled."""
    return np.concatenate(((1,), ends[ends > placed + 1] - placed))


def build_stages(discount: Floats, ends: Indices) -> Stages:
    fall = discount[:-1] - discount[1:]
    starts = np.concatenate(((0,), ends[:-1]))
    mass = np.add.reduceat(fall, starts)
    return Stages(ends, mass, np.add.reduceat(fall * np.arange(1, len(discount)), starts) / mass)
