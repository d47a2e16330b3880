"""The objective of docs/objective.md in plain NumPy and SciPy, and its optimum by brute force."""

from collections import Counter
from contextlib import suppress
from itertools import combinations
from unittest.mock import patch

import numpy as np
from scipy.spatial.distance import pdist, squareform

from solvers import select
from solvers.distances.text import tfidf
from solvers.kernels.sparse import as_scipy
from solvers.selection import solve


def distances_and_blanks(request):
    if "distances" in request:
        matrix = np.asarray(request["distances"], float)
        return matrix, np.zeros(len(matrix), bool)
    metric = request.get("metric", "cosine")
    if "embeddings" in request:
        vectors = np.array(request["embeddings"], float)
    elif any(request.get("texts", ())):
        vectors, metric = as_scipy(tfidf(request["texts"])).toarray(), "cosine"
    else:
        vectors = np.array([[name in own for name in "abcdef"] for own in request["topics"]])
        metric = "jaccard"
    blank = ~vectors.any(axis=1)
    described = vectors[~blank]
    if metric == "angular":
        units = described / np.linalg.norm(described, axis=1, keepdims=True)
        apart = np.linalg.norm(units[:, None] - units, axis=2)
        known = 2 / np.pi * np.arctan2(apart, np.linalg.norm(units[:, None] + units, axis=2))
    else:
        known = squareform(pdist(described, {"manhattan": "cityblock"}.get(metric, metric)))
    matrix = np.zeros((len(blank), len(blank)))
    if len(described):
        matrix[np.ix_(~blank, ~blank)] = np.where(known < 1e-14, 0, known)
    return matrix, blank


def objective_of(request, weights):
    """What the library builds for `weights`. tests/solvers/profiles checks its numbers."""
    problems, build = [], solve.build_problem

    def keep(*arguments, **keywords):
        problems.append(build(*arguments, **keywords))
        raise InterruptedError

    sent = request | {"weights": weights, "diversity": None, "breadth": "auto", "options": None}
    with patch.object(solve, "build_problem", keep), suppress(InterruptedError):
        select(**sent | {"algorithm": "greedy"})
    return problems[0]


class Reference:
    def __init__(self, request):
        self.request, self._tables = request, {}
        self.distances, _ = distances_and_blanks(request)
        scores = np.asarray(request["scores"], float)
        self.by_score = np.argsort(-scores, kind="stable").tolist()
        if request.get("score_scale") != "none":
            span = np.ptp(scores)
            scores = (scores - scores.min()) / span if span else np.ones(len(scores))
        self.relevance = scores
        self.shown = list(request.get("shown", ()))
        self.pinned = list(request.get("pinned", ()))

    def under(self, weights):
        """The tables of `novelty` and `representation`, the claims to lead, and whether one does.

        With those terms, a blank or a copy of a placed item has no such claim.
        """
        if (key := tuple(weights.items())) not in self._tables:
            tables, order, leads = {}, self.by_score, "top_hit" in weights
            if names := weights.keys() & {"novelty", "representation"}:
                problem = objective_of(self.request, weights)
                order, leads = problem.pool.relevance.order.tolist(), problem.has_leader
                for name in names:
                    term = problem.terms[name]
                    tables[name] = term.values, as_scipy(term.credits).toarray()
            self._tables[key] = tables, order, leads
        return self._tables[key]

    def _totals(self, items, weights):
        topics = self.request.get("topics") or [[]] * len(self.relevance)
        topic_weights = self.request.get("topic_weights", {})
        touched, (tables, order, _) = Counter(), self.under(weights)
        for own in (topics[item] for item in items):
            touched |= Counter(own if isinstance(own, dict) else set(own))
        return {
            "relevance": self.relevance[items].sum(),
            "dispersion": self.distances[np.ix_(items, items)].sum() / 2,
            "coverage": sum(topic_weights.get(name, 1) * most for name, most in touched.items()),
            **{
                name: own[items].sum() + credits[items].max(axis=0, initial=0).sum()
                for name, (own, credits) in tables.items()
            },
            "top_hit": float(order[0] in items),
        }

    def terms(self, page, weights):
        before = self._totals(self.shown, weights)
        after = self._totals([*self.shown, *page], weights)
        return {name: after[name] - before[name] for name in after}

    def value(self, page, weights):
        terms = self.terms(page, weights)
        return sum(weight * terms[name] for name, weight in weights.items())

    def allows(self, page):
        groups = self.request.get("groups")
        if groups is None:
            return True
        counts, limits = Counter(groups[item] for item in page), self.request["group_limits"]
        ranges = {name: limits.get(name, (0, self.request["max_per_group"])) for name in groups}
        return all(low <= counts[name] <= high for name, (low, high) in ranges.items())

    def optimum(self, size, weights):
        free = sorted(set(range(len(self.relevance))) - {*self.shown, *self.pinned})
        pages = ([*self.pinned, *rest] for rest in combinations(free, size - len(self.pinned)))
        pages = [page for page in pages if self.allows(page)]
        _, order, leads = self.under(weights)
        if leads and size > len(self.pinned):
            allowed = {item for page in pages for item in page} - set(self.pinned)
            leader = min(allowed, key=order.index)
            pages = [page for page in pages if leader in page]
        return max(self.value(page, weights) for page in pages)
