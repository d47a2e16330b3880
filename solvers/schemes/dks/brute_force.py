"""The paper's branch for s below 2: try the sets themselves."""

from collections.abc import Iterator

import numpy as np

from solvers.kernels.arrays import Indices
from solvers.schemes.dks.parameters import Run, answer_cost
from solvers.schemes.dks.problem import Dks
from solvers.schemes.objective.subsets import subset_batches

_OPERATIONS_A_BATCH = 500_000


def brute_force_dks(dks: Dks, run: Run) -> Iterator[Indices]:
    """Each set that is better than all before it."""
    batch = max(1, _OPERATIONS_A_BATCH // answer_cost(dks.picks, dks.instance.function.cost))
    best = -np.inf
    for places in subset_batches(len(dks.open), dks.picks, run.parameters.candidates, batch):
        sets = dks.open[places]
        values = dks.values(sets)
        run.visited += len(sets)
        if values.max() > best:
            best = values.max()
            yield sets[values.argmax()]
