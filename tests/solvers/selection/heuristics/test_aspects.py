"""xQuAD and PM-2 against a direct reading of their formulas."""

import math

import numpy as np
import pytest

from solvers import InputError, select, select_sequentially


def xquad(item, picks, scores, strengths, weights, d):
    unanswered = [math.prod(1 - strengths[pick, s] for pick in picks) for s in range(len(weights))]
    return (1 - d) * scores[item] + d * sum(weights * strengths[item] * unanswered)


def pm2(item, picks, scores, strengths, weights, d):
    seats = sum((strengths[pick] / (strengths[pick].sum() or 1) for pick in picks), 0 * weights)
    quotients = weights / (2 * seats + 1)
    turn = quotients.argmax()
    parts = quotients * strengths[item]
    return d * parts[turn] + (1 - d) * np.delete(parts, turn).sum()


@pytest.mark.parametrize("formula", [xquad, pm2])
@pytest.mark.parametrize("seed", range(40))
def test_picks_follow_the_formula(formula, seed):
    rng = np.random.default_rng(seed)
    scores, weights, d = rng.random(14), rng.random(4), rng.uniform(0.1, 1)
    strengths = rng.random((14, 4)) * (rng.random((14, 4)) < 0.6)
    groups, shown, pinned = rng.integers(5, size=14), [0][: seed % 2], [1][: seed // 2 % 2]
    cap = 2 if seed % 3 == 0 else 14
    page = list(pinned)
    while len(page) < 6:
        left = [i for i in np.argsort(-scores) if i not in shown + page]
        left = [i for i in left if np.count_nonzero(groups[page] == groups[i]) < cap]
        given = (shown + page, scores, strengths, weights / weights.sum(), d)
        page.append(left[np.argmax([formula(i, *given) for i in left])])
    result = select(
        scores=scores,
        score_scale="none",
        topics=[dict(zip("abcd", row, strict=True)) for row in strengths],
        topic_weights=dict(zip("abcd", weights, strict=True)),
        groups=groups,
        max_per_group=cap,
        shown=shown,
        pinned=pinned,
        k=6,
        diversity=d,
        algorithm=formula.__name__,
    )
    assert result.indices.tolist() == page
    assert result.value <= result.upper_bound


@pytest.mark.parametrize("algorithm", ["xquad", "pm2"])
def test_they_take_subqueries_and_ask_for_them(algorithm):
    request = {
        "texts": ["refund days", "refund card", "exchange size"],
        "algorithm": algorithm,
        "k": 2,
    }
    page = select(**request, subqueries=["refund", "exchange"], diversity=0.95)
    assert sorted(page.subqueries) == [0, 1]
    assert select(**request, subqueries=["volcano"]).indices.tolist() == [0, 1]
    with pytest.raises(InputError, match="send `subqueries` or `topics`"):
        select(**request)
    with pytest.raises(InputError, match="use one of mmr"):
        select_sequentially(np.eye(3), algorithm=algorithm)
