"""Fits a profile, and runs each query under a profile that was fitted without it."""

import pickle
from collections.abc import Iterable
from tempfile import TemporaryFile
from typing import NamedTuple

from solvers import Profile
from solvers.fitting.fitter import fit_profile, starting_profile
from solvers.fitting.judged import JudgedPool

from ..services.warm_up import warm_up
from ..settings import Limits
from .comparison import Comparison
from .files import SavedRequest
from .judgments import Judgments
from .queries import Query
from .runs import BASELINES, Setting, run_query
from .terminal import ShowProgress

FOLDS = 5


class Fit(NamedTuple):
    # Fitted on all of `pools`, from `start`.
    profile: Profile
    start: Profile
    pools: list[JudgedPool]
    # Cross-validated.
    comparison: Comparison


def fit_and_compare(
    requests: Iterable[SavedRequest],
    name: str,
    judgments: Judgments,
    limits: Limits,
    show: ShowProgress,
) -> Fit:
    settings = (*BASELINES, Setting("profile", "profile", {"profile": name}))
    comparison, relevance_only = Comparison(settings, judgments), not judgments.has_aspects
    # The requests are needed twice, may come from a pipe, and may be too large to hold.
    with TemporaryFile() as spool:
        query_ids: list[str] = []
        # None for a query with nothing relevant.
        by_id: dict[str, JudgedPool | None] = {}
        for saved in requests:
            query = Query(saved, judgments, limits)
            warm_up()
            by_id.setdefault(query.id, query.judged_pool(with_grades=relevance_only))
            query_ids.append(query.id)
            pickle.dump(saved, spool)
            show(f"Reading: {len(by_id):,} queries", saved.progress)

        pools = {query_id: pool for query_id, pool in by_id.items() if pool is not None}
        fold_of = {query_id: at % FOLDS for at, query_id in enumerate(pools)}
        profiles = []
        # The last leaves out no fold.
        for fold in range(FOLDS + 1):
            show(f"Fitting: {fold + 1} of {FOLDS + 1}", fold / (FOLDS + 1))
            training = [pool for query_id, pool in pools.items() if fold_of[query_id] != fold]
            profiles.append(fit_profile(training, relevance_only))

        spool.seek(0)
        for done, query_id in enumerate(query_ids):
            show("Scoring held-out queries", done / len(query_ids))
            held_out = {name: profiles[fold_of.get(query_id, FOLDS)]}
            comparison.add(run_query(pickle.load(spool), settings, held_out, judgments, limits))
    return Fit(profiles[FOLDS], starting_profile(training, relevance_only), training, comparison)
