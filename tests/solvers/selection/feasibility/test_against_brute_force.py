"""Small seeded requests that mix every rule. FUZZ_SCALE multiplies their number."""

import os
import re
from ast import literal_eval
from itertools import permutations

import pytest

from solvers import Deadline, InputError, select
from solvers.selection import anytime
from solvers.selection.algorithms import ALGORITHMS, Selector
from solvers.selection.feasibility import pages
from tests.solvers.selection.feasibility.brute_force import BruteForce
from tests.solvers.selection.feasibility.ruled_requests import ruled_request
from tests.solvers.selection.test_against_brute_force import NO_HURRY, close, runs

SCALE = int(os.environ.get("FUZZ_SCALE", 1))


def cases(seeds, only=bool):
    """Those that have an answer; the others must be refused."""
    for seed in seeds:
        if not only(request := ruled_request(seed)):
            continue
        truth = BruteForce(request)
        if truth.pins_break_a_rule():
            with pytest.raises(InputError, match=r"(pinned|slots)\[\d\]: breaks "):
                select(**request)
            continue
        changes = truth.settle()
        if refusal := _refusal(request):
            # Only a min can contradict the rest, and then no page meets it.
            assert re.search("lower a min or raise k|above the max of", refusal), seed
            assert any(changes[1]) or changes[0], seed
        else:
            # It asks the library for the credits, so before a test hinders the search.
            truth.reference.under(request["weights"])
            yield seed, request, truth, changes


def _refusal(request):
    try:
        select(**request, algorithm="greedy", time_budget_ms=NO_HURRY)
    except InputError as error:
        return str(error)


def said(result):
    return " ".join(f"{notice.code} {notice.message}" for notice in result.notices)


def check(seed, request, truth, changes, results):
    (dropped, falls, rises), weights, best = changes, request["weights"], [*truth.best_pages()]
    optimum = max(truth.reference.value(page, weights) for page in best)
    caps = [rule for rule in truth.rules if "max_total" not in rule]
    is_short = truth.fullest(caps) < truth.wanted
    for result, is_optimal in results:
        page, words = result.indices.tolist(), said(result)
        assert page == truth.page(truth.picks(page)), seed
        assert len({*page, *truth.shown}) == len(page) + len(truth.shown), seed
        assert truth.allows(page), seed
        assert len(page) in map(len, best), seed
        assert result.value == close(truth.reference.value(page, weights)), seed
        assert result.upper_bound >= optimum - 1e-12 * (1 + abs(optimum)), seed
        if is_optimal:
            assert (result.value, result.stopped_by) == (close(optimum), "optimal"), seed
        risen = [int(to) - int(was) for was, to in re.findall(r"rose from (\d+) to (\d+)", words)]
        fallen = [int(was) - int(to) for was, to in re.findall(r"fell from (\d+) to (\d+)", words)]
        assert (risen, sum(fallen)) == ([rise for rise in rises if rise], sum(falls)), seed
        assert sum(len(n.indices) for n in result.notices if n.code == "slot_dropped") == dropped, (
            seed
        )
        assert ("short_answer" in words) == is_short, seed
        assert not re.search("_failed|time", words), seed


@pytest.mark.parametrize("part", range(4))
def test_pages_keep_the_rules_bounds_hold_and_the_optimum_is_found(part):
    for case in cases(range(part, 600 * SCALE, 4)):
        check(*case, runs(case[1]))


def test_cp_sat_decides_as_backtracking_does(monkeypatch):
    """Small requests seldom get as far as CP-SAT, so here backtracking gives up at once."""
    real, settled = pages.first_feasible, list(cases(range(250 * SCALE)))

    def only_checking(*arguments):
        return real(*arguments) if pages.LONG_SEARCH in arguments[5:] else pages.Found(None, False)

    monkeypatch.setattr(pages, "first_feasible", only_checking)
    for seed, request, truth, changes in settled:
        result = select(**request, epsilon=0, time_budget_ms=NO_HURRY)
        if not any("max_total" in rule for rule in request["rules"]):
            check(seed, request, truth, changes, [(result, True)])
        values = (truth.reference.value(page, request["weights"]) for page in truth.best_pages())
        assert result.value == close(max(values)), seed


def test_cp_sat_finds_the_best_page_under_windows_and_its_bound_holds(monkeypatch):
    settled = list(cases(range(500 * SCALE), only=lambda r: "dispersion" not in r["weights"]))
    solved = []

    def run(problem, budget, _):
        search = anytime._Run(problem, budget, 1.0)
        if len(problem.pool.constraints.limits.layout):
            search._ask_cp_sat()
            solved.append(budget.is_met(search._solution.value, search._solution.bound))
        return search.solve()

    monkeypatch.setitem(ALGORITHMS, "auto", Selector(run, "", takes_rules=True))
    for case in settled:
        check(*case, [(select(**case[1], epsilon=0, time_budget_ms=NO_HURRY), True)])
    assert sum(solved) > 5


def test_out_of_time_the_page_is_valid_the_bound_holds_and_time_gets_the_blame(monkeypatch):
    settled = list(cases(range(400 * SCALE)))
    real = pages.backtrack

    def hurried(*arguments):
        """Gives up after one pick."""
        *before, lengths, patience, alarm = arguments
        first = lengths._replace(enough=min(lengths.enough, 1))
        page, length, _ = real(*before, first, patience, alarm)
        return page, length if length <= 1 else -1, lengths.enough <= length <= 1

    monkeypatch.setattr(pages, "backtrack", hurried)
    monkeypatch.setattr(pages, "_SMALL_PROGRAM", 0)
    missed = 0
    for seed, request, truth, _ in settled:
        result, best = select(**request, time_budget_ms=Deadline(0)), [*truth.best_pages()]
        page, words = result.indices.tolist(), said(result)
        optimum = max(truth.reference.value(each, request["weights"]) for each in best)
        assert result.upper_bound >= optimum - 1e-9, seed
        assert "_failed" not in words, seed
        if not truth.allows(page) or len(page) not in map(len, best):
            missed += 1
            assert result.stopped_by == "deadline", seed
            assert "time" in words, seed
    assert missed > 5


def test_the_order_is_the_usual_one_with_each_item_as_early_as_the_windows_allow():
    moved = 0
    for seed, request, truth, _ in cases(range(400 * SCALE)):
        request |= {"weights": {"relevance": 1}, "time_budget_ms": NO_HURRY}
        page = select(**request).indices.tolist()
        usual = sorted(truth.picks(page), key=lambda item: (-request["scores"][item], item))
        assert page == next(filter(truth.allows, map(truth.page, permutations(usual)))), seed
        moved += page != truth.page(usual)
    assert moved > 5


def test_under_the_knobs_the_first_pick_is_the_best_item_that_a_best_page_can_start_with():
    for seed, request, truth, _ in cases(range(300 * SCALE)):
        lengths = set(map(len, truth.best_pages()))
        starts = [i for i in truth.free if any(truth.can_start(i, n) for n in lengths)]
        del request["weights"]
        result = select(**request, breadth=0.5, time_budget_ms=NO_HURRY)
        page, (_, claims, leads) = result.indices.tolist(), truth.reference.under(result.weights)
        assert page == truth.page(truth.picks(page)), seed
        assert truth.allows(page), seed
        assert len(page) in lengths, seed
        if starts and (leads or not (truth.shown or truth.fixed)) and "top_hit" in result.weights:
            assert truth.picks(page)[0] == min(starts, key=list(claims).index), seed


def test_no_swap_improves_the_page_that_auto_ends_on_and_ties_go_to_the_better_score():
    for seed, request, truth, _ in cases(range(300 * SCALE)):
        result = select(**request, epsilon=0.5, time_budget_ms=NO_HURRY)
        own = set(result.indices.tolist())
        for page in truth.pages(truth.rules, len(own)):
            if len(own.difference(page)) == 1:
                gain = truth.reference.value(page, result.weights) - result.value
                assert gain <= 1e-9, seed
                if gain > -1e-14 and "relevance" in result.weights:
                    claims = list(truth.reference.under(result.weights)[1])
                    (leaving,), (entering,) = own.difference(page), {*page} - own
                    is_level = request["scores"][leaving] == request["scores"][entering]
                    assert is_level or claims.index(leaving) < claims.index(entering), seed


def test_explanations_are_true():
    reasons = set()
    for seed, request, truth, _ in cases(range(500 * SCALE)):
        result = select(**request, explain=True, time_budget_ms=NO_HURRY)
        page, scores = result.indices.tolist(), request["scores"]
        above = [
            i for i in range(len(scores)) if i not in page and (scores[i] > scores[page]).any()
        ]
        assert [entry.index for entry in result.dropped] == sorted(above, key=lambda i: -scores[i])
        for entry in result.dropped:
            reasons.add(entry.reason)
            item, sent = entry.index, request["rules"]
            in_the_way = [rule for rule in truth.rules if _keeps_out(truth, rule, item, page)]
            assert (entry.reason == "shown") == (item in truth.shown), seed
            if entry.reason == "min_score":
                assert scores[item] < request["min_score"], seed
            elif entry.reason == "rule":
                named = truth.rules[: len(truth.rules) - len(sent)]
                named = named if entry.rule is None else [truth.rules[entry.rule - len(sent)]]
                assert any(rule in in_the_way for rule in named), seed
            elif entry.reason in ("similar", "outranked"):
                assert not in_the_way, seed
                assert not any(truth.is_copy(item, other) for other in page + truth.shown), seed
            assert (entry.because_of in page + truth.shown) == (
                entry.reason in ("duplicate", "similar")
            ), seed
    assert reasons >= {"shown", "min_score", "rule", "duplicate", "similar", "outranked"}


def _keeps_out(truth, rule, item, page):
    """It would break the max wherever it went, or the min whichever worse pick it replaced."""
    picks, scores = truth.picks(page), truth.request["scores"]
    if not rule.get("window"):
        breaks_max = item in truth.breakers(rule, [*page, item])
    else:
        longer = (truth.page([*picks[:at], item, *picks[at:]]) for at in range(len(picks) + 1))
        # Only the item's own values count, as the others merely shift.
        own = [rule | {"value": literal_eval(value)} for value in truth.counted(rule, item)]
        breaks_max = all(
            any(
                truth.breakers(each, trial)
                != truth.breakers(each, [None if i == item else i for i in trial])
                for each in own
            )
            for trial in longer
        )
    worse = [pick for pick in picks if scores[pick] < scores[item]]
    swapped = ([item if each == pick else each for each in page] for pick in worse)
    breaks_min = all(truth.count(rule, trial) < rule.get("min", 0) for trial in swapped)
    return breaks_max or (breaks_min and bool(worse) and len(page) == truth.wanted)
