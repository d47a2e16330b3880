from functools import partial

import numpy as np
import pytest

from app.evaluation.command import evaluate
from app.evaluation.files import FileError
from app.evaluation.runs import GRID
from tests.app.evaluation.helpers import evaluated, save
from tests.app.helpers import ask, make_items

COPIES = [
    {"id": 1, "score": 10, "embedding": [1, 0, 0], "group": "a"},
    {"id": 2, "score": 9.9, "embedding": [1, 0.01, 0], "group": "a"},
    {"id": 3, "score": 9.8, "embedding": [0, 1, 0], "group": "b"},
    {"id": 4, "score": 0, "embedding": [0, 0, 1]},
]


@pytest.fixture
def findings(tmp_path, capsys):
    return partial(evaluated, tmp_path, capsys)


def test_each_row_is_ndevals_verdict_on_the_pages_that_the_service_gives(client, findings):
    pyndeval = pytest.importorskip("pyndeval")
    requests = {str(k): {"items": make_items(14, seed=k), "k": k} for k in (1, 3, 6)}
    judgments = [
        (query, topic, item["id"], 1)
        for query, request in requests.items()
        for item in request["items"][1::2]
        for topic in item["topics"]
    ]
    rows = findings([{"query_id": query} | r for query, r in requests.items()], judgments)["rows"]
    assert len(rows) == len(GRID)
    for row in rows:
        values = []
        for query, request in requests.items():
            page = ask(client, "/v1/select", **request, **row["settings"])["ids"]
            run = [(query, id_, -place) for place, id_ in enumerate(page)]
            measures = [f"alpha-nDCG@{request['k']}", f"strec@{request['k']}"]
            values.append(list(pyndeval.ndeval(judgments, run, measures)[query].values()))
        assert [row["alpha_ndcg"], row["aspect_recall"]] == pytest.approx(np.mean(values, axis=0))


def test_without_judgments_a_row_tells_what_its_pages_trade(findings):
    found = findings([{"items": COPIES, "k": 2}])
    traits = [[row[name] for name in ("score_kept", "repeats", "groups")] for row in found["rows"]]
    assert traits[0] == [1, 1, 1]
    assert traits[1] == pytest.approx([1.98 / 1.99, 0, 2], abs=0.01)
    assert "alpha_ndcg" not in found["rows"][0]
    assert found["recommended"] == {}


def test_what_does_not_match_is_reported_and_not_scored_as_zero(findings):
    judgments = [(7, "x", 1, 1), (7, "y", "elsewhere", 1), ("renamed", "x", "doc-1", 1)]
    judgments += [("shown", "x", 1, 1), ("never asked", "x", 1, 1)]
    queries = [{"query_id": id_, "items": COPIES} for id_ in (7.0, "renamed", "unjudged", "7")]
    found = findings([*queries, {"query_id": "shown", "items": COPIES, "shown": [1]}], judgments)
    assert (found["queries"], found["judged_queries"]) == (4, 1)
    assert found["rows"][0]["alpha_ndcg"] == 1
    notes = "\n".join(found["notes"])
    for told in ("'doc-1'", "'unjudged'", "Line 4: Left out", "Line 5", "'never asked'", "2 of 4"):
        assert told in notes


def test_a_requests_own_settings_are_set_aside_and_an_algorithm_that_refuses_is_left_out(findings):
    found = findings(
        [{"items": COPIES, "metric": "euclidean", "weights": {"relevance": 1}, "k": 2}]
    )
    assert found["rows"][1]["repeats"] == 0
    assert not any("algorithm" in row["settings"] for row in found["rows"])
    assert [note.split()[2] for note in found["notes"]] == ["`weights`", "MMR", "DPP"]


def test_a_request_changed_as_advised_is_taken_by_the_service(client, findings, tmp_path, capsys):
    request = {"items": COPIES, "k": 2, "breadth": 1, "diversity": 0.3}
    found = findings([request | {"query_id": 1}], [(1, 1, 1)])
    assert (found["recommended"], found["remove"]) == ({"diversity": 0}, ["breadth"])
    kept = {name: value for name, value in request.items() if name not in found["remove"]}
    assert ask(client, "/v1/select", **kept | found["recommended"])["ids"] == [1, 2]
    evaluate(**save(tmp_path, [request]))
    assert "remove from your requests: breadth, diversity\n" in capsys.readouterr().out


@pytest.mark.parametrize("query", [{"items": []}, {"items": COPIES, "k": 0}, {"items": COPIES[:1]}])
def test_a_query_with_nothing_to_choose_is_no_error(findings, query):
    queries = [{"query_id": 1} | query, {"query_id": 2, "items": COPIES}]
    assert findings(queries, [(1, 1, 1), (2, 1, 1)])["queries"] == 2


def test_judgments_need_a_query_id(findings):
    with pytest.raises(FileError, match="line 1: query_id"):
        findings([{"items": COPIES}], [(1, 1, 1)])
