"""Requests of 50 to 100 items, which are past brute force. FUZZ_SCALE multiplies their number."""

import os

import numpy as np
import pytest

from benchmarks.rules_peer import mixed_request, solve_with_cp_sat
from solvers import Deadline, select
from tests.solvers.selection.feasibility.brute_force import Rules

SCALE = int(os.environ.get("FUZZ_SCALE", 1))


def keeps_its_rules(request, page):
    rules = Rules(request)
    return page == rules.page(rules.picks(page)) and all(rules.holds(r, page) for r in rules.rules)


@pytest.mark.parametrize("seed", range(5 * SCALE))
def test_the_optimum_is_cp_sats_and_an_early_bound_covers_it(seed):
    request = mixed_request(seed, longest=14)
    best = solve_with_cp_sat(request, seconds=60)
    if best is None:
        # No page both meets the minimums and is long enough for the slot's position.
        result = select(**request, time_budget_ms=600_000)
        is_short = len(result.indices) < request["slots"][0]["position"]
        assert is_short or "group_exhausted" in [notice.code for notice in result.notices]
        return
    assert best.is_proven
    assert keeps_its_rules(request, best.page)
    exact = select(**request, epsilon=0, time_budget_ms=600_000)
    assert keeps_its_rules(request, exact.indices.tolist())
    assert (exact.value, exact.stopped_by) == (pytest.approx(best.value), "optimal")
    assert select(**request, time_budget_ms=Deadline(0)).upper_bound >= best.value - 1e-9


def test_long_feeds_keep_every_window():
    """With as few values as a window has places, few orders of a page are feasible."""
    for seed in range(150 * SCALE):
        generator = np.random.default_rng(seed)
        count, windows = int(generator.integers(19, 60)), {"author": 5, "category": 3}
        request = {
            "k": int(generator.integers(15, 31)),
            "fields": {
                f: generator.integers(w + 1, size=count).tolist() for f, w in windows.items()
            },
            "rules": [{"field": field, "max": 1, "window": w} for field, w in windows.items()],
        }
        result = select(generator.normal(size=(count, 8)), **request, time_budget_ms=10)
        assert keeps_its_rules(request, result.indices.tolist()), seed
        assert {notice.code for notice in result.notices} <= {"short_answer"}, seed
