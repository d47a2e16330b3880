"""The sets that each part of a random partition offers for a guess Q."""

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.dks.profile import Profile
from solvers.schemes.dks.program import solve_program
from solvers.schemes.dks.rounding import round_shares
from solvers.schemes.dks.run import Run
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import marginals
from solvers.schemes.objective.subsets import NO_ITEM, first_subsets
from solvers.schemes.submodular.filters import mismatches
from solvers.schemes.submodular.partition import random_partition, set_sizes

# Lets Q match itself at any tolerance.
_ROUNDING = 1e-12


def candidate_sets(profile: Profile, tolerance: float, run: Run) -> list[Indices] | None:
    """Of each part's first sets, those that pass the filters; None if some part has none."""
    dks, limit = profile.dks, run.parameters.candidates
    if (points := _likeliest_first(profile, tolerance)) is None:
        return None
    parts = run.parameters.parts_for(dks.picks)
    sizes = set_sizes(dks.picks, parts, tolerance)
    candidates = []
    for part in random_partition(points, parts, run.generator):
        checkpoint(dks.instance.budget, 10 * max(sizes) * max(limit, len(sizes)))
        sets = np.append(part, NO_ITEM)[first_subsets(len(part), tuple(sizes), limit)]
        candidates.append(sets[mismatches(profile, sets) <= tolerance + _ROUNDING])
        if not len(candidates[-1]):
            return None
    return candidates


def _likeliest_first(profile: Profile, tolerance: float) -> Indices | None:
    """Only a part's first sets are reached, so they begin with the answer to Barman's program."""
    dks = profile.dks
    added = marginals(dks.instance.function, dks.fixed, profile.guess, len(dks.instance))
    worths = profile.worths() + added
    # The other half of the filters' width is for a part's own straying from the whole.
    if (shares := solve_program(profile, worths, tolerance / 2)) is None:
        return None
    is_chosen = np.zeros(len(worths), np.bool_)
    is_chosen[round_shares(dks, shares, dks.linear + added)] = True
    return dks.open[np.lexsort((-worths[dks.open], ~is_chosen[dks.open]))]


def predicted_weights(profile: Profile, sets: Indices) -> Floats:
    """The weight that each set would add to an answer whose other picks have this profile."""
    dks, is_item = profile.dks, sets != NO_ITEM
    others = np.maximum(dks.picks - is_item.sum(axis=1), 0)
    outward: Floats = others * (profile.edges[sets] * is_item).sum(axis=1)
    return dks.instance.weights(sets, dks.linear) + outward
