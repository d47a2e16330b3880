"""Small seeded instances of the paper's problem, and their optima by brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import pdist, squareform

from solvers.core.budget import Budget, Deadline
from solvers.kernels.sparse import Sparse
from solvers.schemes.dks.parameters import Run, choose_parameters
from solvers.schemes.dks.problem import Dks
from solvers.schemes.objective.credit_function import CreditFunction
from solvers.schemes.objective.instance import MaxSumInstance
from solvers.schemes.objective.subsets import EMPTY

UNLIMITED = Budget.until(Deadline(np.inf), epsilon=0, seed=0)
SHAPES = ["cloud", "outliers", "duplicates", "scales"]


def points_of(shape, seed, count=10):
    generator = np.random.default_rng(seed)
    points = generator.normal(size=(count, 3))
    if shape == "outliers":
        points[generator.choice(count, 2, replace=False)] *= [[1e4], [1e2]]
    if shape == "duplicates":
        points = points[generator.integers(3, size=count)]
    if shape == "scales":
        points *= 10.0 ** generator.integers(4, size=(count, 1))
    return points


def facility_location(table):
    """The sum over columns of the largest entry in the chosen rows."""
    rows = csr_array(np.asarray(table, float))
    starts, columns = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
    credits = Sparse(starts, columns, rows.data, rows.shape[1])
    return CreditFunction(credits, np.arange(rows.shape[0]), UNLIMITED)


class Case:
    """An instance beside its objective, written out independently."""

    def __init__(self, distances, picks, table=None, linear=None):
        count = len(distances)
        self.distances, self.picks, self.order = distances, picks, np.arange(count)
        self.table = np.zeros((count, 1)) if table is None else table
        self.linear = np.zeros(count) if linear is None else linear
        function = facility_location(self.table)
        self.instance = MaxSumInstance(distances, self.linear, function, picks, UNLIMITED)

    @classmethod
    def of(cls, shape, seed, picks, *, submodular):
        distances = squareform(pdist(points_of(shape, seed)))
        generator = np.random.default_rng(seed)
        table = generator.exponential(3, (10, 8)) * (generator.random((10, 8)) < 0.3)
        return cls(distances, picks, table if submodular else None)

    def dispersion(self, chosen):
        return self.distances[np.ix_(list(chosen), list(chosen))].sum() / 2

    def f(self, chosen):
        chosen = list(chosen)
        return self.linear[chosen].sum() + self.table[chosen].max(axis=0, initial=0).sum()

    def value(self, chosen):
        return self.dispersion(chosen) + self.f(chosen)

    def best(self, holding=()):
        rest = sorted(set(self.order.tolist()) - set(holding))
        answers = ([*holding, *more] for more in combinations(rest, self.picks - len(holding)))
        return max(answers, key=self.value)

    def dks(self, forced=()):
        """With the points in input order, so that no order of promise helps."""
        forced = np.array(forced, np.int64)
        return Dks(self.instance, np.setdiff1d(self.order, forced), forced, EMPTY)

    def run(self, seed=0, **parameters):
        everything = {"candidates": 10**6, "partitions": 4}
        a_second = replace(UNLIMITED, seconds=1.0)
        chosen = choose_parameters(len(self.order), self.picks, 1, a_second, 2, {})
        return Run(replace(chosen, **everything | parameters), np.random.default_rng(seed))


def graph(seed, count, planted=0):
    """Weights in [0, 1], which need be no metric; the last `planted` points form a clique."""
    weights = np.triu(np.random.default_rng(seed).random((count, count)) ** 2, 1)
    weights[count - planted :, count - planted :] = np.triu(np.ones((planted, planted)), 1)
    return (weights + weights.T) / weights.max()
