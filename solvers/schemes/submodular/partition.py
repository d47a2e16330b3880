"""The random partition of V' into s parts, and the sizes of the sets drawn from each."""

import math

import numpy as np

from solvers.kernels.arrays import Indices


def random_partition(items: Indices, parts: int, generator: np.random.Generator) -> list[Indices]:
    """Deal each run of `parts` items at random, one to a part; the first part is a largest.

    As in the paper, an item is equally likely to be in any part. Dealing also keeps the parts
    level, which the paper gets from their being far larger than any real input's.
    """
    whole = len(items) - len(items) % parts
    dealt = generator.permuted(items[:whole].reshape(-1, parts), axis=1)
    rest = generator.permutation(items[whole:])
    return [np.concatenate((dealt[:, part], rest[part : part + 1])) for part in range(parts)]


def set_sizes(picks: int, parts: int, tolerance: float) -> list[int]:
    """From (1 - γ')t to (1 + γ')t for t = k'/s, and always t rounded either way; nearest first."""
    share = picks / parts
    low = min(math.floor(share), math.ceil((1 - tolerance) * share))
    high = max(math.ceil(share), math.floor((1 + tolerance) * share))
    return sorted(range(max(low, 1), high + 1), key=lambda size: abs(size - share))
