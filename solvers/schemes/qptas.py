"""The QPTAS for Max-Sum Dispersion (section 4), with linear relevance folded into the distances."""

from dataclasses import replace

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.dks.parameters import QPTAS_OPTIONS, Run
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.dks.program import solve_program
from solvers.schemes.dks.rounding import round_shares
from solvers.schemes.driver.attempt import Scheme
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import MaxSumInstance


def additive_dks(prediction: Prediction, tolerance: float, run: Run) -> Indices | None:
    """The additive scheme for Densest k-Subgraph: Barman's program for one guess Q, rounded."""
    shares = solve_program(prediction, prediction.gains(), tolerance)
    return None if shares is None else round_shares(prediction.dks, shares, prediction.dks.linear)


def fold_relevance(instance: MaxSumInstance) -> MaxSumInstance:
    """Gollapudi and Sharma's reduction: no linear part, and the same best answers.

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


def _in_scale(instance: MaxSumInstance) -> Floats:
    """Relevance, cut back where it is too far from the p-th highest for any distance to matter.

    A score that means "always" or "never" would otherwise round away every distance.
    """
    falling, reach = np.sort(instance.linear)[::-1], instance.picks * instance.diameter
    last_in, first_out = falling[instance.picks - 1], falling[min(instance.picks, len(falling) - 1)]
    relative: Floats = instance.linear - last_in
    return relative.clip(first_out - last_in - reach, reach) if reach else relative


QPTAS = Scheme("qptas", QPTAS_OPTIONS, fold_relevance, additive_dks, usual_parts=2, limit=1.0)
