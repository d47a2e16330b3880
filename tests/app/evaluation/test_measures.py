from math import log2

import numpy as np
import pytest

from app.evaluation.judgments import Judgment
from app.evaluation.measures import JudgedMeasures


def test_the_measures_of_a_page_worked_by_hand():
    grades = {0: (1, "a"), 1: (2.5, "a"), 2: (2, "b")}
    relevant = {item: Judgment(grade, frozenset(held)) for item, (grade, held) in grades.items()}
    measures = JudgedMeasures("wxyz", relevant, k=3)
    alpha_ndcg = (1 + 0.5 / log2(4)) / (1 + 1 / log2(3) + 0.5 / log2(4))
    ndcg = (1 + 2.5 / log2(4)) / (2.5 + 2 / log2(3) + 1 / log2(4))
    assert measures([0, 3, 1]) == pytest.approx((alpha_ndcg, ndcg, 0.5))
    assert measures([3]) == measures([]) == (0, 0, 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_measures_are_those_of_ndeval_and_trec_eval(seed):
    pyndeval, pytrec_eval = map(pytest.importorskip, ("pyndeval", "pytrec_eval"))
    rng, ids = np.random.default_rng(seed), [str(number) for number in range(40)]
    for _ in range(50):
        relevant = {
            item: Judgment(
                int(rng.integers(1, 4)),
                frozenset(rng.choice(list("abcdefgh"), rng.integers(1, 4)).tolist()),
            )
            for item in rng.choice(40, rng.integers(1, 30)).tolist()
        }
        k = int(rng.integers(1, 21))
        page = rng.permutation(40)[: rng.integers(1, k + 1)].tolist()
        run = {ids[item]: -float(rank) for rank, item in enumerate(page)}
        alpha_ndcg, recall = pyndeval.ndeval(
            [("q", a, ids[item], 1) for item, judged in relevant.items() for a in judged.aspects],
            [("q", *scored) for scored in run.items()],
            [f"alpha-nDCG@{k}", f"strec@{k}"],
        )["q"].values()
        grades = {ids[item]: judged.grade for item, judged in relevant.items()}
        trec_eval = pytrec_eval.RelevanceEvaluator({"q": grades}, [f"ndcg_cut.{k}"])
        [ndcg] = trec_eval.evaluate({"q": run})["q"].values()
        assert JudgedMeasures(ids, relevant, k)(page) == pytest.approx((alpha_ndcg, ndcg, recall))
