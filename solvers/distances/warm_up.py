"""Compiles the kernels that only near copies or large pools reach."""

import numpy as np

from solvers.distances.float32 import float32_vectors
from solvers.distances.pairwise import Distances
from solvers.distances.table import TEXT
from solvers.distances.text import Corpus
from solvers.distances.vectors import EUCLIDEAN, MANHATTAN, prepare_vectors


def warm_up() -> None:
    copies = np.array([[1.0, 2.0], [2.0, 1.0], [2.0, 1.0]])
    for distances in (
        Distances.of_float32(*float32_vectors(copies), page=1),
        Distances.of_vectors(EUCLIDEAN, *prepare_vectors(copies, EUCLIDEAN), page=1),
        Distances.of_vectors(MANHATTAN, *prepare_vectors(copies, MANHATTAN), page=1),
        Distances.of_features(TEXT, Corpus(["a", "b", "b"]).vectors, page=1),
    ):
        distances.load(np.arange(len(copies)))
        distances.row_seconds()
