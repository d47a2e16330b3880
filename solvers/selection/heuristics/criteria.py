"""What `mmr`, `msd`, `dpp` and `ssd` maximise at each pick.

Each gives an item a merit, from its score, and a novelty, which every earlier pick can only lower.
An item with no vector has no novelty once anything is picked, and takes none from the others.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.algorithm import Options
from solvers.kernels.arrays import Floats
from solvers.kernels.compiled import leaf

MMR, MSD, DPP, SSD = range(4)

# A squared residual below this is single-precision noise: the item lies in the span of the picks.
IN_SPAN = 1e-5


class Criterion(NamedTuple):
    kind: int
    merit: Floats
    diversity: float
    # An item's novelty before any pick.
    fresh: float
    # How many of the latest picks count; 0 for all.
    window: int = 0


def mmr(scores: Floats, diversity: float, options: Options) -> Criterion:
    """Novelty is minus the largest cosine to a pick, which `clip` keeps from going above 0."""
    return Criterion(
        MMR, (1 - diversity) * scores, diversity, 0.0 if options.get("clip", True) else 1.0
    )


def msd(scores: Floats, diversity: float, options: Options) -> Criterion:
    """Novelty is the sum of 1 - cos over the picks, less 2 for each, so that it never rises."""
    return Criterion(MSD, (1 - diversity) * scores, diversity, 0.0)


def dpp(scores: Floats, diversity: float, options: Options) -> Criterion:
    """Novelty is the squared distance from the picks' span; times q², it is L's residual."""
    return Criterion(DPP, np.exp(2 * (1 - diversity) * _z_scores(scores)), diversity, 1.0)


def ssd(scores: Floats, diversity: float, options: Options) -> Criterion:
    """As in `dpp`, but of each unit vector with a 1 appended."""
    window = min(options.get("window", 0), len(scores))
    return Criterion(SSD, (1 - diversity) * _z_scores(scores), diversity, 2.0, window)


def _z_scores(scores: Floats) -> Floats:
    centred: Floats = scores / (np.abs(scores).max() or 1.0)
    centred -= centred.sum() / len(scores)
    return centred / (math.sqrt(centred @ centred / len(scores)) or 1.0)


@leaf
def criterion_value(kind: int, diversity: float, merit: float, novelty: float) -> float:
    if kind == DPP:
        # The floor lets the score order the items that add no volume.
        return merit * max(novelty, IN_SPAN)
    if kind == SSD:
        novelty = math.sqrt(novelty) if novelty > IN_SPAN else 0.0
    return merit + diversity * novelty
