"""What the default and the `breadth` knob promise, on model-written pools and on real ones."""

from itertools import pairwise

import numpy as np
import pytest

from benchmarks.labelled import views
from solvers import InputError, select
from tests.solvers.selection.random_requests import SOURCES, random_request

NO_HURRY = {"time_budget_ms": 600_000}


def page(*arguments, **fields):
    return select(*arguments, **fields, **NO_HURRY).indices.tolist()


def subjects(sizes, noise, seed=0):
    """One subject after another, each a cluster around its own direction."""
    centres = np.eye(96)[: len(sizes)].repeat(sizes, axis=0)
    return centres + noise * np.random.default_rng(seed).normal(size=centres.shape) / np.sqrt(96)


def narrow_question(answers=5, noise=0.7, others=4):
    """A few well-scored answers, then three badly scored subjects."""
    scores = np.concatenate((np.linspace(0.85, 0.72, answers), np.linspace(0.35, 0.15, 3 * others)))
    return subjects([answers, others, others, others], noise), scores


@pytest.mark.parametrize("others", [4, 15, 60])
@pytest.mark.parametrize("noise", [0.5, 0.7, 1.0])
@pytest.mark.parametrize("answers", [3, 5, 8])
def test_a_narrow_question_keeps_to_its_answers(answers, noise, others):
    embeddings, scores = narrow_question(answers, noise, others)
    assert sorted(page(embeddings, scores, k=answers)) == list(range(answers))


def test_topics_do_not_pull_badly_scored_items_into_a_narrow_page():
    embeddings, scores = narrow_question()
    topics = [["returns"]] * 5 + [[f"other {item}", f"more {item}"] for item in range(12)]
    assert sorted(page(embeddings, scores, k=5, topics=topics)) == list(range(5))
    assert max(page(embeddings, scores, k=5, topics=topics, breadth=1)) >= 5


def test_topics_choose_among_the_well_scored_items_of_a_narrow_page():
    _, scores = narrow_question(answers=8, noise=1.0)
    topics = [["price"]] * 4 + [["delivery"]] * 4 + [["staff"]] * 12
    assert max(page(scores=scores, k=3, breadth=0)) < 4
    assert 4 <= max(page(scores=scores, k=3, topics=topics, breadth=0.5)) < 8


def test_well_scored_subjects_each_get_a_place():
    embeddings = subjects([24, 8, 8, 5, 5], 0.7)
    scores = np.sqrt(np.random.default_rng(0).random(50))
    scores[:8] = np.linspace(1.05, 1, 8)
    assert len(set(np.searchsorted([24, 32, 40, 45], page(embeddings, scores, k=6), "right"))) == 5


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "exact", "qptas", "submodular"])
@pytest.mark.parametrize("breadth", ["auto", 0, 1])
@pytest.mark.parametrize("k", [1, 2, 5])
def test_a_lone_top_hit_comes_first(algorithm, breadth, k):
    embeddings, scores = subjects([1, 30, 30], 0.5), np.linspace(1, 0.9, 61)
    knobs = {"breadth": breadth, "diversity": 0.99, "algorithm": algorithm}
    assert select(embeddings, scores, k=k, **knobs).indices[0] == 0


def test_the_best_item_that_the_constraints_allow_follows_the_pins():
    embeddings, groups = subjects([4, 30, 30], 0.5), ["a", "b", "a"] + [None] * 61
    constraints = {"pinned": [2], "shown": [1], "groups": groups, "max_per_group": 1}
    assert page(embeddings, k=3, breadth=0.9, **constraints)[:2] == [2, 3]


def test_a_copy_of_a_shown_or_pinned_top_hit_has_no_claim_to_lead():
    embeddings = subjects([2, 3], 0.05)
    assert page(embeddings, k=1, shown=[0]) == [2]
    assert page(embeddings, k=2, pinned=[0]) == [0, 2]
    assert page(embeddings, k=2, pinned=[1]) == [1, 0]


@pytest.mark.parametrize("sizes", [20, 45])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("source", ["embeddings", "texts"])
def test_a_flood_of_one_product_leaves_room_for_the_others(source, tied, sizes):
    kettles = [f"Brewline steel kettle, {n % 3 + 1} litres, model K{n}" for n in range(sizes)]
    others = ["Glass teapot", "Hob espresso pot", "Travel flask", "Milk frother", "Cast iron pan"]
    pool = {"embeddings": subjects([sizes, 1, 1, 1, 1, 1], 0.4), "texts": kettles + others}
    scores = np.concatenate((np.linspace(9, 9 if tied else 8.5, sizes), np.linspace(8.4, 7, 5)))
    assert sum(item < sizes for item in page(scores=scores, k=6, **{source: pool[source]})) <= 2


def test_a_pool_that_is_all_one_template_is_still_told_apart():
    faults = ["disk full"] * 24 + ["login denied"] * 3 + ["certificate expired"] * 3
    records = [f"Alert raised by the monitor on host h{n}: {x}" for n, x in enumerate(faults)]
    picks = page(scores=1 / np.sqrt(np.arange(20, 50)), texts=records, k=5)
    assert len({faults[pick] for pick in picks}) == 3


@pytest.mark.parametrize("extreme", [1e3, 1e38, 1.7e308])
@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize("fall", [0.5, 1.2, 4])
def test_one_promoted_or_buried_score_leaves_the_page_as_it_was(fall, end, extreme):
    embeddings = np.random.default_rng(1).permutation(subjects([8] * 5, 0.9))
    scores = np.linspace(1, 0, 40) ** fall
    usual = page(embeddings, scores, k=8)
    scores[end] = -extreme if end else extreme
    assert len(set(usual) - set(page(embeddings, scores, k=8))) <= 1


@pytest.mark.parametrize("source", SOURCES)
def test_scaling_or_shifting_the_scores_changes_nothing(source):
    for seed in range(10):
        request = random_request(source, seed, most=30) | {"weights": None, "diversity": None}
        request["scores"] = scores = np.random.default_rng(seed).random(len(request["scores"]))
        request["score_scale"] = "minmax"
        plain, moved = (select(**request | {"scores": s}) for s in (scores, scores * 40 - 900))
        assert (moved.breadth, moved.value) == (plain.breadth, pytest.approx(plain.value))


def test_a_model_whose_cosines_are_all_high_gives_the_same_page():
    embeddings, scores = narrow_question(others=10)
    units = embeddings / np.linalg.norm(embeddings, axis=1, keepdims=True)
    crowded = np.column_stack((units, np.full(len(units), 2.0)))
    assert page(crowded, scores, k=8) == page(embeddings, scores, k=8)


@pytest.mark.parametrize("algorithm", ["auto", "qptas"])
def test_the_reported_breadth_or_weights_give_the_same_page(algorithm):
    for seed in range(10):
        request = random_request("cosine", seed, most=12) | {"weights": None, "diversity": None}
        request |= {"algorithm": algorithm, "max_per_group": None, "group_limits": None}
        first = select(**request, **NO_HURRY)
        for sent in ({"breadth": first.breadth}, {"weights": first.weights}):
            assert page(**request | sent) == first.indices.tolist()


@pytest.mark.parametrize(
    ("fields", "argument"),
    [
        ({"breadth": 1.5}, "breadth"),
        ({"breadth": "wide"}, "breadth"),
        ({"breadth": 0.5, "algorithm": "mmr"}, "breadth"),
        ({"breadth": 0.5, "weights": {"relevance": 1}}, "weights"),
    ],
)
def test_a_breadth_that_cannot_apply_is_refused(fields, argument):
    with pytest.raises(InputError) as refusal:
        select(np.eye(3), **fields)
    assert refusal.value.argument == argument


@pytest.mark.parametrize("knob", ["diversity", "breadth"])
@pytest.mark.parametrize("name", ["ambient", "esci"])
def test_a_small_step_of_a_knob_changes_real_pages_a_little(data, name, knob):
    _, pools = next(views(data, name))
    steps = np.linspace(0, 0.9, 19)
    pages = [[set(page(**hits.arguments(), **{knob: at})) for hits in pools[:10]] for at in steps]

    def change(before, after):
        return np.mean([len(new - old) for old, new in zip(before, after, strict=True)])

    assert max(change(*pair) for pair in pairwise(pages)) <= 2.5
    assert change(pages[0], pages[2]) < change(pages[0], pages[10]) / 2.5
