"""What a default page promises, on seeded pools and on every labelled query."""

from itertools import combinations

import numpy as np
import pytest

from benchmarks.labelled import BROAD, NARROW, views
from solvers import rank, select

NO_HURRY = {"time_budget_ms": 600_000}
WORDS = [f"{a}{b}{c}" for a in "bdfklm" for b in ("ar", "en", "ol") for c in ("ta", "vo", "pi")]


def words_of(text):
    return text.lower().replace("<b>", "").replace("</b>", "").rstrip(".!?。 ").split()


def duplicates(request, later, earlier):
    """Whether `later` duplicates `earlier`, read straight from the manual."""
    texts, vectors = request.get("texts"), request.get("embeddings")
    own, other = (words_of(texts[item] or "") if texts else [] for item in (later, earlier))
    if 8 <= len(own) < len(other) and f" {' '.join(own)} " in f" {' '.join(other)} ":
        return True
    same = [own == other] if own and other else []
    if vectors is not None and vectors[later].any() and vectors[earlier].any():
        same.append(np.allclose(vectors[later], vectors[earlier], atol=1e-5))
    return bool(same) and all(same)


def is_blank(request, item):
    texts, vectors = request.get("texts"), request.get("embeddings")
    has_vector = vectors is not None and vectors[item].any()
    return bool(texts) and texts[item] is not None and not texts[item].strip() and not has_vector


def adds_nothing(request, item, before):
    return is_blank(request, item) or any(duplicates(request, item, other) for other in before)


def assert_duplicates_go_last(request, page):
    shown = list(request.get("shown", ()))
    for place, item in enumerate(page):
        if adds_nothing(request, item, shown + page[:place]):
            left = set(range(len(request["scores"]))) - {*shown, *page[:place]}
            assert all(adds_nothing(request, other, shown + page[:place]) for other in left)


def assert_no_junk(request, page):
    scores, shown = np.asarray(request["scores"]), list(request.get("shown", ()))
    descending = np.sort(scores)[::-1]
    for edge in descending[:-1][-np.diff(descending) > np.ptp(scores) / 3]:
        if len(below := np.flatnonzero(scores[page] < edge)):
            before = shown + page[: below[0]]
            passed = set(np.flatnonzero(scores >= edge).tolist()) - set(before)
            assert all(adds_nothing(request, item, shown + page) for item in passed)


def pool_with_repeats(seed, count=None):
    generator = np.random.default_rng(seed)
    count = count or int(generator.integers(3, 40))
    texts = [" ".join(generator.choice(WORDS, generator.integers(3, 20))) for _ in range(count)]
    centres = generator.normal(size=(4, 24))
    vectors = centres[generator.integers(4, size=count)] + 0.6 * generator.normal(size=(count, 24))
    for _ in range(generator.integers(1, 2 + count // 2)):
        source, copy = generator.integers(count, size=2)
        kind = generator.choice(["same", "styled", "part", "near", "blank", "no vector"])
        if kind == "part":
            texts[copy] = " ".join(texts[source].split()[1:10])
        elif kind == "near":
            texts[copy], vectors[copy] = texts[source] + " not", vectors[source] + 0.05
        elif kind == "blank":
            texts[copy], vectors[copy] = " " * generator.integers(2), 0
        else:
            styled = kind == "styled" and texts[source].strip() and "<" not in texts[source]
            texts[copy] = f"<b>{texts[source].upper()}</b> " if styled else texts[source]
            vectors[copy] = 0 if kind == "no vector" else vectors[source]
    scores = generator.random(count) + 4 * (generator.random(count) < generator.choice([0, 0.3]))
    request = {"scores": scores, "k": int(generator.integers(1, min(count, 30) + 1))}
    sources = ({"texts": texts}, {"embeddings": vectors}, {"texts": texts, "embeddings": vectors})
    request |= sources[seed % 3]
    if generator.random() < 0.3:
        request["shown"] = generator.permutation(count)[:2].tolist()
    if generator.random() < 0.3:
        request["topics"] = generator.choice(list("abcd"), count).tolist()
    return request


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "exact", "submodular"])
@pytest.mark.parametrize(
    "knobs",
    [{}, {"diversity": 1e-9}, {"diversity": 0.2}, {"diversity": 1}, {"breadth": 1}],
    ids=str,
)
def test_duplicates_and_blanks_go_last(knobs, algorithm):
    is_scheme = algorithm == "submodular"
    options = {"parts": 2, "pairs": 1, "partitions": 1, "candidates": 4} if is_scheme else None
    for seed in range(20 if is_scheme else 90):
        request = pool_with_repeats(seed)
        request["k"] = min(request["k"], 30 if algorithm in ("auto", "greedy") else 8)
        result = select(**request, **knobs, algorithm=algorithm, options=options, **NO_HURRY)
        assert_duplicates_go_last(request, result.indices.tolist())
        assert not {"bound_failed", "stage_failed"} & {notice.code for notice in result.notices}


@pytest.mark.parametrize("count", [300, 2000])
def test_duplicates_go_last_in_a_large_pool_too(count):
    for seed in range(3):
        request = pool_with_repeats(seed, count) | {"k": 40}
        assert_duplicates_go_last(request, select(**request, **NO_HURRY).indices.tolist())


@pytest.mark.parametrize("knobs", [{}, {"diversity": 0.1}, {"breadth": 0}], ids=str)
def test_nothing_below_a_cliff_takes_the_place_of_an_item_above_it(knobs):
    for seed in range(200):
        request = pool_with_repeats(seed)
        assert_no_junk(request, select(**request, **knobs, **NO_HURRY).indices.tolist())


def test_rank_keeps_to_the_cliffs_too():
    for seed in range(100):
        generator = np.random.default_rng(seed)
        count = int(generator.integers(3, 40))
        scores = generator.random(count) + 4 * generator.integers(3, size=count)
        topics = [generator.choice(list("abcdefgh"), 3).tolist() for _ in range(count)]
        settings = {"topic_required": {"a": 2}, "topic_weights": {"b": 50}} if seed % 2 else {}
        page = rank(topics, scores, **settings, time_budget_ms=20).indices.tolist()
        assert_no_junk({"scores": scores}, page)


@pytest.mark.parametrize("more", [{"diversity": 0.9}, {"breadth": 1}], ids=str)
def test_a_caller_who_asks_for_more_may_cross_a_cliff(more):
    shirts = [f"Harbour cotton polo shirt in {colour}" for colour in WORDS[:8]]
    request = {"texts": [*shirts, "Desk lamp", "Oolong"], "scores": [*range(99, 91, -1), 2, 1]}
    assert max(select(**request, k=3).indices) < 8 <= max(select(**request, k=3, **more).indices)


@pytest.mark.parametrize("knobs", [{}, {"diversity": 0.99}, {"breadth": 1}], ids=str)
def test_the_top_hit_leads(knobs):
    for seed in range(60):
        request = pool_with_repeats(seed) | {"shown": []}
        order = [i for i in np.argsort(-request["scores"]) if not is_blank(request, i)]
        assert select(**request, **knobs).indices[0] == order[0]


@pytest.mark.parametrize("knobs", [{}, {"diversity": 0.2}, {"breadth": 0.6}], ids=str)
def test_the_weights_give_the_same_page_and_the_bound_covers_any_that_the_top_hit_leads(knobs):
    for seed in range(30):
        request = pool_with_repeats(seed, 8) | {"k": 3, "shown": []}
        first = select(**request, **knobs, **NO_HURRY)
        request |= {"weights": first.weights, **NO_HURRY}
        assert select(**request).indices.tolist() == first.indices.tolist()
        leader = int(first.indices[0])
        for others in combinations(set(range(8)) - {leader}, 2):
            assert select(**request, pinned=[leader, *others]).value <= first.upper_bound + 1e-9


def test_a_duplicate_stands_in_for_an_original_that_a_rule_bars():
    parent = " ".join(WORDS[:30])
    texts = ["Opening hours", parent, " ".join(WORDS[2:20]), " ".join(WORDS[4:14]), *WORDS[40:46]]
    fields = {"words": [len(text.split()) for text in texts], "long": [0, 1] + [0] * 8}
    rules = [{"field": "long", "value": 1, "max": 0}]
    page = select(texts=texts, k=4, rules=rules, fields=fields).indices.tolist()
    assert page[:2] == [0, 2]
    assert 3 not in page


@pytest.mark.parametrize("name", BROAD + NARROW)
def test_the_promises_hold_on_every_labelled_query(data, name):
    for _, pools in views(data, name):
        for hits in pools:
            request = hits.with_query() if hits.number % 2 else hits.arguments()
            page = select(**request, **NO_HURRY).indices.tolist()
            assert page[0] == 0
            assert not any(adds_nothing(request, j, page[:at]) for at, j in enumerate(page))
            if hits.scores is not None:
                assert_no_junk(request, page)


def test_one_junk_item_at_the_end_changes_few_pages(data):
    junk = next(views(data, "cranfield"))[1][0]
    changed = []
    for name in ("ambient", "esci", "perspectrum", "quasi"):
        for _, pools in views(data, name):
            for hits in pools[:12]:
                request, longer = hits.with_query(), hits.with_query()
                longer["texts"] = [*hits.texts, junk.texts[hits.number % 20]]
                if hits.embeddings is not None:
                    vector = junk.embeddings[hits.number % 20]
                    longer["embeddings"] = np.vstack((hits.embeddings, vector))
                if hits.scores is not None:
                    drop = np.ptp(hits.scores) * (0.01, 0.3, 2)[hits.number % 3]
                    longer["scores"] = np.append(hits.scores, hits.scores.min() - drop)
                pages = [select(**each, **NO_HURRY).indices.tolist() for each in (request, longer)]
                changed.append(pages[0] != pages[1])
    assert np.mean(changed) < 0.1
