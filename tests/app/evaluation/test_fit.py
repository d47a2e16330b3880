import csv
import os
import random
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import httpx
import numpy as np
import pytest

from app.evaluation.command import fit
from app.evaluation.files import FileError
from app.settings import Limits
from benchmarks.server import DIVERSIFIER, running_server
from solvers import Profile
from tests.app.evaluation.helpers import evaluated, printed_json, save
from tests.app.helpers import make_items
from tests.manual import blocks

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def guide(tmp_path_factory):
    """The folder in which the guide's first commands ran, and what they printed."""
    folder = tmp_path_factory.mktemp("guide")
    (folder / "examples").symlink_to(ROOT / "examples")
    [commands] = blocks("fit.md", "sh", "make_sample.py")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = ["sh", "-ec", commands.split("\n", 1)[1]]
    return folder, subprocess.check_output(
        command, cwd=folder, env=os.environ | {"PATH": path}, text=True
    )


def row_of(table, name):
    [row] = (line for line in table.splitlines() if line[2:].startswith(f"{name}  "))
    return [float(cell.strip("±%")) for cell in row[2 + len(name) :].split()]


def test_the_guides_commands_show_the_gain_that_the_guide_shows(guide):
    folder, printed = guide
    [shown] = blocks("fit.md", "text")
    for name in ("input order", "default", "profile"):
        assert row_of(printed, name) == pytest.approx(row_of(shown, name), abs=0.05)
    assert "The profile is reliably better than the default." in printed
    assert "A long text" in (folder / "report.html").read_text(encoding="utf-8")


def test_the_closing_commands_and_the_guides_request_work(guide):
    folder, printed = guide
    *_, serve, curl = printed.splitlines()
    assert [serve + "\n"] == blocks("fit.md", "sh", "serve")
    [from_guide] = blocks("fit.md", "sh", "curl")
    with running_server(profiles=folder / shlex.split(serve)[-1]) as server:
        closing, kettles = (
            httpx.post(f"{server.url}/v1/select", content=shlex.split(c)[-1], trust_env=False)
            for c in (curl, from_guide)
        )
    assert closing.status_code == 200
    assert sorted(kettles.json()["ids"]) == ["steel", "travel", "vintage"]


def test_the_guides_sheet_gives_the_same_file_with_none_of_the_users_texts(guide, capsys):
    folder, _ = guide
    [script] = blocks("fit.md", "python")
    lines = (line.removeprefix("   ") for line in script.splitlines())
    subprocess.run([sys.executable, "-c", "\n".join(lines)], cwd=folder, check=True)
    with (folder / "qrels.csv").open() as file:
        known = {(row["query_id"], row["doc_id"]): row for row in csv.DictReader(file)}
    with (folder / "sheet.csv").open(encoding="utf-8-sig") as file:
        rows = [row | known[row["query_id"], row["doc_id"]] for row in csv.DictReader(file)]
    with (folder / "sheet.csv").open("w", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    out = folder / "again" / "shop.json"
    fit(str(folder / "queries.jsonl"), Limits(), str(folder / "sheet.csv"), out)
    assert out.read_bytes() == (folder / "profiles" / "shop.json").read_bytes()
    assert "kettle" not in out.read_text()


def test_evaluate_shows_each_profile_as_a_row_and_points_to_fit(guide):
    folder, _ = guide
    piped = "".join((folder / "queries.jsonl").read_text().splitlines(keepends=True)[:12])
    command = [DIVERSIFIER, "evaluate", "-", "--qrels", "qrels.csv", "--profiles", "profiles"]
    printed = subprocess.check_output(command, cwd=folder, input=piped, text=True)
    assert row_of(printed, "profile shop")[0] > row_of(printed, "default")[0]
    assert "diversifier fit" in printed
    assert "too high if it was fitted on these" in printed


@pytest.fixture
def fitted(tmp_path, capsys):
    def fitted(queries, judgments):
        fit(**save(tmp_path, queries, judgments), out=tmp_path / "mine.json", as_json=True)
        return printed_json(capsys), Profile.load(tmp_path / "mine.json")

    return fitted


def random_queries(count):
    return [{"query_id": n, "k": 5, "items": make_items(30, seed=n)} for n in range(count)]


def test_judgments_that_are_noise_show_no_gain_since_queries_are_held_out(fitted, tmp_path, capsys):
    rng, queries = random.Random(0), random_queries(20)
    # Twelve named scores give it plenty to overfit.
    for item in (item for query in queries for item in query["items"]):
        item["scores"] = {f"noise {n}": rng.random() for n in range(12)}
    judgments = [
        (query["query_id"], rng.choice("abcd"), item["id"], 1)
        for query in queries
        for item in rng.sample(query["items"], 6)
    ]
    found, profile = fitted(queries, judgments)
    assert found["reason"].startswith("The profile is not reliably better than the default.")
    in_sample = evaluated(tmp_path, capsys, queries, judgments, profiles={"mine": profile})
    assert in_sample["rows"][-1]["alpha_ndcg"] > found["rows"][-1]["alpha_ndcg"] + 0.05


def test_without_aspects_it_fits_relevance_only_and_says_so(fitted):
    rng, queries, judgments = random.Random(0), random_queries(20), []
    for query in queries:
        for item in query["items"]:
            item["scores"] = {"fresh": rng.random(), "noise": rng.random()}
            judgments.append((query["query_id"], item["id"], int(item["scores"]["fresh"] > 0.7)))
    found, profile = fitted(queries, judgments)
    assert found["relevance_only"]
    assert "relevance only" in found["notes"][-1]
    assert profile.overlap == Profile.load(ROOT / "solvers/profiles/shipped/narrow.json").overlap
    assert profile.scores["fresh"] > 2 * abs(profile.scores["noise"])
    assert found["recommended"] == {"profile": "mine"}


@pytest.mark.parametrize("request_", [{"items": make_items()}, {"items": make_items(), "k": 1}])
def test_one_judged_query_gives_a_profile_and_no_claim(fitted, request_):
    queries = [{"query_id": "empty", "items": []}, *[{"query_id": 1} | request_] * 2]
    found, _ = fitted(queries, [(1, "item-3", 1)])
    assert (found["judged_queries"], found["recommended"]) == (1, {"diversity": 0})


def test_the_commands_avoid_a_folder_whose_other_files_would_stop_the_service(fitted, tmp_path):
    (tmp_path / "package.json").write_text("{}")
    found, profile = fitted(random_queries(1), [(0, "item-3", 1)])
    *preparing, serve, _ = found["commands"]
    subprocess.run(["sh", "-ec", "\n".join(preparing)], check=True)
    [served] = Path(shlex.split(serve)[-1]).iterdir()
    assert Profile.load(served) == profile


@pytest.mark.parametrize(
    ("out", "change", "message"),
    [
        ("qrels", {}, "would overwrite"),
        ("mine.json", {"query_id": "other"}, "No query has a relevant item"),
        ("mine.json", {"group_limits": {"group-0": {"min": 3, "max": 1}}}, "line 1: group_limits"),
    ],
)
def test_a_fit_that_fails_writes_nothing(tmp_path, out, change, message):
    files = save(tmp_path, [random_queries(1)[0] | change], [(0, "item-3", 1)])
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(FileError, match=message):
        fit(**files, out=tmp_path / out)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def only(*keys):
    return [{key: item[key] for key in ("id", *keys)} for item in make_items()]


SECOND_AND_LAST = ("item-1", "item-11")
KINDS = {
    "ids alone": {"items": only()},
    "topics alone": {"items": only("score", "topics")},
    "a matrix": {"items": only("score"), "distances": (1 - np.eye(12)).tolist()},
    "distances as scores": {
        "items": only("score", "embedding")[::-1],
        "lower_score_is_better": True,
    },
    "named scores": {"items": [i | {"scores": {"a": -n}} for n, i in enumerate(only("embedding"))]},
    "sub-queries": {
        "items": only("score", "embedding"),
        "subqueries": [{"embedding": item["embedding"]} for item in make_items()[9:]],
    },
    "history and a slot": {
        "items": [*only("score", "embedding"), {"id": "ad"}],
        "history": [{"id": "old", "embedding": make_items()[0]["embedding"]}],
        "slots": [{"id": "ad", "position": 5}],
    },
    "rules": {"items": make_items(), "rules": [{"field": "group", "max": 2}], "explain": True},
    "an engine's query": {"items": make_items(), "query": {"match": {"title": "shoes"}}},
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_request_is_fitted_and_measured_against_the_order_sent(fitted, kind):
    queries = [{"query_id": n, "k": 5} | KINDS[kind] for n in range(3)]
    judgments = [
        (n, aspect, id_, 1) for n in range(3) for aspect, id_ in enumerate(SECOND_AND_LAST)
    ]
    found, _ = fitted(queries, judgments)
    # The order sent has one of the two, in second place or, if it is reversed, in first.
    gain = 1 if "lower_score_is_better" in KINDS[kind] else 1 / np.log2(3)
    assert found["rows"][0]["ndcg"] == pytest.approx(gain / (1 + 1 / np.log2(3)))
    assert [row["name"] for row in found["rows"]] == ["input order", "default", "profile"]
