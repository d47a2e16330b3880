"""Submodular DkS (section 5.1): the filters secure the density, and the matroid step secures h."""

import math

import numpy as np

from solvers.kernels.arrays import Indices
from solvers.schemes.dks.parameters import SUBMODULAR_OPTIONS, Run
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.dks.problem import Dks
from solvers.schemes.driver.attempt import Scheme
from solvers.schemes.objective.instance import gains
from solvers.schemes.objective.subsets import members
from solvers.schemes.submodular.candidates import candidate_sets, predicted_weights
from solvers.schemes.submodular.matroid import continuous_greedy, swap_round


def submodular_dks(prediction: Prediction, tolerance: float, run: Run) -> Indices | None:
    """The best rounding of continuous greedy's point, repaired to size."""
    dks, steps, samples = prediction.dks, run.parameters.steps, run.parameters.samples
    if (candidates := candidate_sets(prediction, tolerance, run)) is None:
        return None
    weights = [predicted_weights(prediction, sets) for sets in candidates]
    bases = continuous_greedy(
        dks.instance.function, dks.fixed, candidates, weights, steps, samples, run.generator
    )
    # The rounding keeps F(x) only on average, and costs little beside finding x.
    roundings = dict.fromkeys(tuple(swap_round(bases, run.generator)) for _ in range(steps))
    unions = ([sets[row] for sets, row in zip(candidates, base, strict=True)] for base in roundings)
    answers = np.array([repair(dks, members(np.array(union))) for union in unions])
    best: Indices = answers[dks.values(answers).argmax()]
    return best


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


SUBMODULAR = Scheme(
    "submodular",
    SUBMODULAR_OPTIONS,
    lambda instance: instance,
    submodular_dks,
    usual_parts=4,
    limit=1 - 1 / math.e,
)
