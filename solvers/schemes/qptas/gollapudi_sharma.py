"""Gollapudi and Sharma's reduction of linear relevance to dispersion."""

from dataclasses import replace

import numpy as np

from solvers.kernels.arrays import Floats
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import Instance


def fold_relevance(instance: Instance) -> Instance:
    """An instance with no linear part, and the same best answers.

    Each pick is in p - 1 pairs, so d(u, v) + (r_u + r_v) / (p - 1) sums to the objective. The
    relevance is first shifted to be non-negative, so that a metric stays a metric.
    """
    if instance.picks < 2:
        return instance
    checkpoint(instance.budget, 8 * instance.distances.size)
    relevance = _in_scale(instance)
    share = (relevance - relevance.min()) / (instance.picks - 1)
    distances = np.add.outer(share, share)
    distances += instance.distances
    np.fill_diagonal(distances, 0.0)
    return replace(instance, distances=distances, linear=np.zeros(len(instance)))


def _in_scale(instance: Instance) -> Floats:
    """Relevance, cut back where it is too far from the p-th highest for any distance to matter.

    A score that means "always" or "never" would otherwise round away every distance.
    """
    falling, reach = np.sort(instance.linear)[::-1], instance.picks * instance.diameter
    last_in, first_out = falling[instance.picks - 1], falling[min(instance.picks, len(falling) - 1)]
    relative: Floats = instance.linear - last_in
    return relative.clip(first_out - last_in - reach, reach) if reach else relative
