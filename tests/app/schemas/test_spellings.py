"""Every accepted spelling of a random request gives the clean request's answer."""

import json
import math
import random
import unicodedata

import numpy as np
import pytest

from benchmarks.bodies import to_base64
from tests.app.helpers import AMPLE, FUZZ_SCALE, answer_directly, without_time

NAMES = ["café", "Zoë", "서울", "7", "12", "plain"]


def clean_request(rng):
    count, has_vectors = rng.randint(4, 9), rng.random() < 0.6
    items = [
        {
            "id": number,
            "score": (count - number) * 0.25,
            "embedding": [rng.randint(-64, 64) / 64 for _ in range(5)] if has_vectors else None,
            "text": " ".join(rng.choices(["red", "fox", "blue", "whale"], k=2)),
            "topics": rng.sample(NAMES, rng.randint(0, 2)),
            "group": rng.choice([*NAMES[2:], NAMES[0], None]),
        }
        for number in range(count)
    ]
    items[0] |= {"topics": ["café"], "group": "café"}
    request = {
        "items": items,
        "k": rng.randint(1, 3),
        "max_per_group": rng.randint(1, 2),
        "group_limits": {"café": {"min": 0, "max": 1}},
        "topics": {"café": {"weight": 2.5}},
        "pinned": [1],
        "shown": [2],
        "lower_score_is_better": rng.random() < 0.5,
        "epsilon": 0,
        **AMPLE,
    }
    if rng.random() < 0.5:
        return request | {"diversity": 0.75}
    return request | {"weights": {"relevance": 1, "coverage": 0.5}}


class Speller:
    def __init__(self, rng):
        self.any_of = lambda *spellings: rng.choice(spellings)

    def number(self, value):
        return self.any_of(value, str(value), f" {value:e} ", float(value), f"{value:+}")

    def whole(self, value):
        return self.any_of(value, float(value))

    def form(self, name):
        return unicodedata.normalize(self.any_of("NFC", "NFD"), name)

    def name(self, name):
        return self.any_of(name, self.whole(int(name))) if name.isdigit() else self.form(name)

    def vector(self, numbers):
        if numbers is None:
            return self.any_of(None, math.nan, [], "", "[]", "{}")
        listed = ",".join(map(str, numbers))
        one = self.any_of(numbers, [*map(str, numbers)], f"[{listed}]", to_base64(numbers))
        printed = f"{{{listed}}}", f"[0:4]={{{listed}}}", f"{{{{{listed}}}}}", f"({listed})"
        return self.any_of(one, [one], *printed, json.dumps([numbers]), str(np.array(numbers)))

    def item(self, item):
        topics, group = [*map(self.name, item["topics"])], item["group"]
        group = self.any_of(None, "", math.nan) if group is None else self.name(group)
        return {
            "id": self.whole(item["id"]),
            "score": self.any_of(self.number(item["score"]), [item["score"]]),
            "embedding": self.vector(item["embedding"]),
            "text": self.any_of(item["text"], [item["text"]], item["text"].split()),
            "topics": self.any_of(topics, ["", *topics, None], *(topics * (len(topics) == 1))),
            "group": self.any_of(group, [group]),
        }

    def field(self, value):
        if isinstance(value, dict):
            return {self.form(key): self.field(member) for key, member in value.items()}
        if isinstance(value, list):
            return [self.item(v) if isinstance(v, dict) else self.whole(v) for v in value]
        if isinstance(value, bool):
            return self.any_of(
                value, int(value), str(value), str(value).lower()[0], str(int(value))
            )
        return self.number(value)


def answer(kind, request):
    found = answer_directly(kind, request)
    # Topics come back as they were first spelled.
    topics = {unicodedata.normalize("NFC", name): t for name, t in found.get("topics", {}).items()}
    return without_time(found) | {"topics": topics}


@pytest.mark.parametrize("kind", ["select", "rank"])
def test_every_spelling_gives_the_clean_answer(kind):
    rng, unwarned = random.Random(0), 0
    for _ in range(150 * FUZZ_SCALE):
        clean = clean_request(rng)
        spelled, expected = Speller(rng).field(clean), answer(kind, clean)
        assert answer(kind, spelled) == expected, spelled
        unwarned += not expected["warnings"]
    assert unwarned > 120 * FUZZ_SCALE


@pytest.mark.parametrize(
    "spelled",
    [
        "{{0,1,4},{1,0,2.5},{4,2.5,0}}",
        "[1,4,2.5]",
        ["1", "4", "2.5"],
        [["0", "1", 4], "[1,0,2.5]", [4, 2.5, 0]],
        str(np.array([[0, 1, 4], [1, 0, 2.5], [4, 2.5, 0]])),
    ],
)
def test_distances_may_be_printed_or_quoted(spelled):
    request = AMPLE | {"items": [{"id": n} for n in range(3)], "k": 2, "weights": {"dispersion": 1}}
    assert answer("select", request | {"distances": spelled})["objective"]["value"] == 4
