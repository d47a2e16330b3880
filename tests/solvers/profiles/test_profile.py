import json
from dataclasses import replace

import pytest

from solvers import InputError, Profile, select
from solvers.profiles.breadth import SHIPPED

PROFILE = replace(SHIPPED.narrow, scores={"fraîcheur": 0.25}, inputs=("text",))


def test_a_saved_profile_loads_as_it_was_and_leaves_no_other_file(tmp_path):
    for _ in range(2):
        PROFILE.save(tmp_path / "shop.json")
    assert Profile.load(tmp_path / "shop.json") == PROFILE
    assert [path.name for path in tmp_path.iterdir()] == ["shop.json"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_profile_that_an_editor_saved_again_still_loads(tmp_path, encoding):
    PROFILE.save(path := tmp_path / "shop.json")
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert Profile.load(path) == PROFILE


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format 2"),
        ({"format": None}, "not a profile"),
        ({"signs": {"freshness": 1}}, "unknown sign 'freshness'"),
        ({"signs": {"rank": "high"}}, "signs.rank"),
        ({"signs": {"rank": float("nan")}}, "signs.rank"),
        ({"signs": []}, '"signs"'),
        ({"overlap": {}}, "overlap.reach"),
        ({"overlap": {**PROFILE.overlap, "fade": 0}}, "overlap.fade"),
        ({"inputs": [["text"]]}, "unknown input"),
        ({"sign": {}}, "unknown section"),
        (b'{"format": 1, "sig', "damaged"),
        (b"\xff\xfe\x00", "damaged"),
        (b"[" * 100_000, "damaged"),
        (None, "cannot be read"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(tmp_path, change, cause):
    path = tmp_path / "shop.json"
    if isinstance(change, dict):
        PROFILE.save(path)
        path.write_text(json.dumps(json.loads(path.read_text()) | change))
    elif change:
        path.write_bytes(change)
    with pytest.raises(InputError, match=r"shop\.json") as refusal:
        Profile.load(path)
    assert cause in refusal.value.message


@pytest.mark.parametrize(
    "fields", [{"breadth": 0}, {"algorithm": "mmr"}, {"algorithm": "qptas"}, {"profile": "shop"}]
)
def test_a_profile_that_cannot_apply_is_refused(fields):
    with pytest.raises(InputError) as refusal:
        select([[1, 0], [0, 1]], **{"profile": PROFILE} | fields)
    assert refusal.value.argument == "profile"
