"""Submodular DkS (section 5.1): the filters secure the density, and the matroid step secures h."""

import numpy as np

from solvers.kernels.arrays import Indices
from solvers.schemes.dks.profile import Profile
from solvers.schemes.dks.run import Run
from solvers.schemes.objective.subsets import members
from solvers.schemes.submodular.candidates import candidate_sets, predicted_weights
from solvers.schemes.submodular.continuous_greedy import continuous_greedy
from solvers.schemes.submodular.repair import repair
from solvers.schemes.submodular.swap_rounding import swap_round


def submodular_dks(profile: Profile, tolerance: float, run: Run) -> Indices | None:
    """The best rounding of continuous greedy's point, repaired to size."""
    dks, steps, samples = profile.dks, run.parameters.steps, run.parameters.samples
    if (candidates := candidate_sets(profile, tolerance, run)) is None:
        return None
    weights = [predicted_weights(profile, sets) for sets in candidates]
    bases = continuous_greedy(
        dks.instance.function, dks.fixed, candidates, weights, steps, samples, run.generator
    )
    # The rounding keeps F(x) only on average, and costs little beside finding x.
    roundings = dict.fromkeys(tuple(swap_round(bases, run.generator)) for _ in range(steps))
    unions = ([sets[row] for sets, row in zip(candidates, base, strict=True)] for base in roundings)
    answers = np.array([repair(dks, members(np.array(union))) for union in unions])
    best: Indices = answers[dks.values(answers).argmax()]
    return best
