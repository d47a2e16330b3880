"""The repair of the parts' union to exactly k' points."""

import numpy as np

from solvers.kernels.arrays import Indices
from solvers.schemes.dks.problem import Dks
from solvers.schemes.objective.instance import gains


def repair(dks: Dks, chosen: Indices) -> Indices:
    """A subset or a superset of `chosen` with `dks.picks` points; nothing is ever swapped.

    The paper drops points at random and adds any. Dropping the one that costs least loses no
    more than a random drop does on average, so its bound carries over.
    """
    if len(chosen) == dks.picks:
        return chosen
    instance = dks.instance
    linear = dks.linear + instance.edges_to(chosen)
    while len(chosen) > dks.picks:
        least = chosen[(linear[chosen] + instance.function.losses(dks.fixed, chosen)).argmin()]
        linear -= instance.distances[least]
        chosen = chosen[chosen != least]
    while len(chosen) < dks.picks:
        rest = np.setdiff1d(dks.open, chosen, assume_unique=True)
        added = gains(instance.function, np.concatenate((dks.fixed, chosen)), rest)
        best = rest[(linear[rest] + added).argmax()]
        linear += instance.distances[best]
        chosen = np.append(chosen, best)
    return chosen
