import os
import re
from itertools import permutations

import pytest

from solvers import Deadline, InputError, select
from tests.solvers.selection.feasibility.ruled_requests import ruled_request
from tests.solvers.selection.feasibility.statute import Statute
from tests.solvers.selection.test_against_brute_force import NO_HURRY, close, runs

INSTANCES = int(os.environ.get("RULED_INSTANCES", 600))


def cases(seeds, only=bool):
    """Those that have an answer; the others must be refused."""
    for seed in seeds:
        if not only(request := ruled_request(seed)):
            continue
        statute = Statute(request)
        hard = [rule for rule in request["rules"] if not rule.get("soft")]
        if statute.pins_break_a_rule():
            with pytest.raises(InputError, match=r"pinned\[\d\]: breaks rules\[\d\]"):
                select(**request)
        elif statute.fullest(hard) is not None:
            yield seed, request, statute, statute.relax()
        elif statute.shown:
            result = select(**request, time_budget_ms=Deadline(0))
            assert "group_exhausted" in [notice.code for notice in result.notices], seed
        else:
            with pytest.raises(InputError, match="group_limits: no page meets the minimums"):
                select(**request)


@pytest.mark.parametrize("part", range(4))
def test_pages_are_lawful_bounds_hold_and_the_optimum_is_found(part):
    for seed, request, statute, rises in cases(range(part, INSTANCES, 4)):
        reference, weights, pages = statute.reference, request["weights"], [*statute.best_pages()]
        optimum = max(reference.value(page, weights) for page in pages)
        caps = [rule for rule in statute.rules if "max" in rule]
        is_short = statute.fullest(caps) < statute.wanted
        for result, is_optimal in runs(request):
            page = result.indices.tolist()
            assert page[: len(statute.pinned)] == statute.pinned, seed
            assert len({*page, *statute.shown}) == len(page) + len(statute.shown), seed
            assert statute.allows(page), seed
            assert len(page) in map(len, pages), seed
            assert result.value == close(reference.value(page, weights)), seed
            assert result.upper_bound >= optimum - 1e-12 * (1 + abs(optimum)), seed
            if is_optimal:
                assert (result.value, result.stopped_by) == (close(optimum), "optimal"), seed
            said = " ".join(f"{notice.code} {notice.message}" for notice in result.notices)
            risen = [int(to) - int(was) for was, to in re.findall(r"from (\d+) to (\d+)", said)]
            assert risen == [rise for rise in rises if rise], seed
            assert ("short_answer" in said) == is_short, seed


def test_the_order_is_the_usual_one_with_each_item_as_early_as_the_windows_allow():
    moved = 0
    for seed, request, statute, _ in cases(range(400)):
        request |= {"weights": {"relevance": 1}, "time_budget_ms": NO_HURRY}
        page, pins = select(**request).indices.tolist(), statute.pinned
        usual = sorted(page[len(pins) :], key=lambda item: (-request["scores"][item], item))
        orders = ([*pins, *order] for order in permutations(usual))
        assert page == next(filter(statute.allows, orders)), seed
        moved += page != [*pins, *usual]
    assert moved > 5
