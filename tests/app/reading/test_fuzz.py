"""Seeded fuzzing of the code that reads bodies."""

import base64
import gzip
import json
import math
import random

import numpy as np
import pytest

from app.errors import RequestError
from app.examples import read_example
from app.reading import vectors
from app.reading.document import read_document
from app.reading.encoding import inflate, to_utf8
from app.reading.scanner import SPAN_FIELDS, put_stand_ins, scan
from app.reading.text import as_text, count_byte
from app.runtime.job import prepared_job
from app.runtime.warm import warm_up
from app.schemas.answer import RankAnswer, SelectAnswer
from app.schemas.rerank import RerankAnswer
from app.settings import Limits
from app.translation.kinds import KINDS
from benchmarks.bodies import to_base64
from benchmarks.routes import ROUTES
from tests.app.helpers import FUZZ_SCALE

TOKENS = [
    *(bytes([byte]) for byte in b'[]{}",:\\ \n\0-+.eE019=\xff'),
    *b'NaN -Infinity 1e999 -0 1e-400 18446744073709551616 null true "" [] \\" \\ud83d'.split(),
    *b'"embedding": "embedding":[ "distances":[[ "vector":" ],[ \xef\xbb\xbf'.split(),
]
VALUES = [
    *(None, True, 0, 1, -1, 2, 0.5, 5e-324, 1e-160, 1e160, 1.7e308, -1.7e308, 2**63, 10**400),
    *(math.nan, "", "a", "none", "\ud83d", [], {}, [0], [[]], ["a"], [101], [1e308] * 3),
    *("1", "-0.5e3", "true", "1e999", 1.0, 2.0**53, "[1,2]", "{{1},{2,3}}", "{1:2}/3"),
    *(["1", "2"], [[1, 2]], [[1], [2]], [None], [math.nan], [["a"]], {"a": "1"}),
    *(["AAAAAA=="], "[]", "AAAA", "////", "/" * 64, "e\u0301", -(2**63) + 1),
]
DOCUMENTS = [
    {"items": [{"embedding": [0.25, -1e-7, 3, 2.5e30]}, {"embedding": to_base64([1, 2, 3])}]},
    {"items": [{"id": -0.0, "score": 0.1 + 0.2, "embedding": "AAAA"}, {"embedding": [2**70]}]},
    {"items": [{"id": 10**30, "text": "é😀\n/", "score": 5e-324}, {"id": 0, "score": 1e22}]},
    {"distances": [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]], "vector": [], "k": [1]},
    {"text": 'a "embedding": [1, 2] \\', 'x"embedding': [1], "embedding": list(range(150))},
    {"my_vector": "not base64, é", "a": ["embedding", [1]], "embedding": [-math.pi, 0.0, math.e]},
    {"a": -math.inf, "embedding": [1, -math.inf], "b": [math.nan, "-Infinity"], "vector": [2]},
]


def mutated(rng, body):
    body = bytearray(body)
    for _ in range(rng.randrange(4)):
        at = rng.randrange(len(body) + 1)
        body[at : at + rng.choice((0, 0, 1, 2, 9))] = rng.choice([b"", rng.choice(TOKENS)])
    return bytes(body)


def agree(ours, theirs):
    if isinstance(ours, bytes):
        return ours == base64.b64decode(theirs, validate=True)
    if isinstance(ours, np.ndarray):
        is_numeric = all(type(x) in (int, float) for x in theirs)
        return is_numeric and np.array_equal(ours, np.array(theirs, float), equal_nan=True)
    if type(ours) is not type(theirs):
        return False
    if isinstance(ours, dict):
        return list(ours) == list(theirs) and agree(list(ours.values()), list(theirs.values()))
    if isinstance(ours, list):
        return len(ours) == len(theirs) and all(map(agree, ours, theirs))
    return repr(ours) == repr(theirs)


def test_a_document_is_read_as_the_json_module_reads_it():
    rng, limits, readable = random.Random(0), Limits(), 0
    bodies = [json.dumps(each, indent=i).encode() for each in DOCUMENTS for i in (None, 1)]
    for _ in range(8000 * FUZZ_SCALE):
        body = mutated(rng, rng.choice(bodies))
        try:
            expected = json.loads(body.decode())
        except ValueError:
            with pytest.raises(RequestError):
                read_document(body, limits)
        else:
            readable += 1
            assert agree(read_document(body, limits), expected), body
    assert 2000 * FUZZ_SCALE < readable < 6000 * FUZZ_SCALE


@pytest.mark.parametrize("constant", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("place", [0, 1, 9])
@pytest.mark.parametrize("most", [1, 100], ids=["the scan stops early", "it does not"])
def test_a_constant_is_not_taken_for_a_vector(constant, place, most):
    sent = [{"embedding": [number]} for number in range(9)]
    sent.insert(place, constant)
    limits = Limits(max_items=most, max_distance_items=most)
    assert agree(read_document(json.dumps(sent).encode(), limits), sent)


@pytest.mark.parametrize("stray", ["-1e999", "1e999", "9" * 400, "0", "NaN", "-Infinity", "null"])
@pytest.mark.parametrize("key", ["embedding", r"embeddin\u0067"])
def test_an_item_is_not_given_a_vector_from_elsewhere(key, stray):
    body = f'{{"query_vector": [1], "items": [{{"{key}": {stray}}}]}}'
    assert agree(read_document(body.encode(), Limits()), json.loads(body))


@pytest.mark.parametrize(
    "body",
    [
        '{"items": [{"embedding": [1], "embedding": [2]}, {"embedding": [3]}]}',
        '{"items": [{"embedding": [1]}], "items": [{"embedding": [2]}]}',
        '{"items": [{"embedding": [1], "vector": [2]}, {"embedding": 3}]}',
        '{"items": [{"embedding": [[1], [2]]}, {"id": 1}]}',
        '{"items": {"embedding": [1]}}',
        '{"items": [{"embedding": [1], "text": "\\ud83d"}]}',
        '{"items": [{"embedding": [1], "deep": ' + "[" * 300 + "]" * 300 + "}]}",
    ],
    ids=range(7),
)
def test_items_of_an_unusual_shape_keep_their_own_vectors(body):
    ours, theirs = read_document(body.encode(), Limits()), json.loads(body)
    assert json.dumps(ours, default=lambda v: v.astype(int).tolist()) == json.dumps(theirs)


def test_nothing_is_read_past_the_end_of_a_body():
    sent = {"vector": "A" * 48, "embedding": [math.pi, math.inf, 1e-80], "score": -math.inf}
    body = json.dumps(sent).encode()
    stops = body.index(b'",') + 1, body.index(b"]") + 1, len(body) - 1
    text, numbers = as_text(body), np.empty(9)
    for end in range(len(body)):
        spans = np.zeros((9, SPAN_FIELDS), np.int64)
        scan(text[:end], spans, numbers)
        assert [stop for stop in spans[:, 1] if stop] == [stop for stop in stops if stop <= end]


def test_no_number_is_taken_from_past_the_end_of_a_body_or_put_past_its_room():
    text = as_text(json.dumps({"embedding": [-0.25] * 30}).encode())
    for end in range(len(text)):
        numbers = np.zeros(30)
        scan(text[:end], np.zeros((1, SPAN_FIELDS), np.int64), numbers[:20])
        assert np.count_nonzero(numbers) == min(text[:end].tobytes().count(b"-0.25,"), 20)


def test_bytes_are_counted_at_any_length():
    body = bytes(random.Random(0).choices(b",,,a", k=700)) + b"," * 600
    for end in range(len(body)):
        assert count_byte(as_text(body[:end]), ord(",")) == body.count(b",", 0, end)


def test_damaged_bytes_are_refused_or_read_as_they_were_sent():
    rng, plain = random.Random(0), json.dumps(DOCUMENTS).encode()
    packed, wide = gzip.compress(plain, mtime=0) * 2, plain.decode().encode("utf-16")
    for _ in range(2000 * FUZZ_SCALE):
        for read, reference, body in [
            (lambda b: inflate(b, 10**6), gzip.decompress, mutated(rng, packed)),
            (to_utf8, lambda b: b.decode(json.detect_encoding(b)).encode(), mutated(rng, wide)),
        ]:
            try:
                ours = read(body)
            except RequestError:
                assert body not in (packed, wide)
            else:
                # UTF-8 passes through, less its mark: reading the document is what checks it.
                assert ours == body.removeprefix(b"\xef\xbb\xbf") or ours == reference(body)


def containers(value):
    if isinstance(value, dict | list) and value:
        yield value
        for member in value.values() if isinstance(value, dict) else value:
            yield from containers(member)


ANSWERS = {"select": SelectAnswer, "rank": RankAnswer, "rerank": RerankAnswer}


@pytest.mark.parametrize("kind", KINDS)
def test_any_value_in_any_place_gets_an_answer_or_a_refusal(kind):
    route = next(route for route in ROUTES if route.path == f"/v1/{kind}")
    warm_up()
    rng, schema = random.Random(0), KINDS[kind][0].model_json_schema()["properties"]
    choices = {name: field.get("anyOf", [field])[0].get("enum") for name, field in schema.items()}
    for _ in range(300 * FUZZ_SCALE):
        request = read_example(rng.choice(list(route.examples)))
        request |= {name: rng.choice(among) for name, among in choices.items() if among}
        for _ in range(rng.randint(1, 3)):
            target = rng.choice([request, *containers(request)])
            places = list(target) if isinstance(target, dict) else range(len(target))
            place = rng.choice(list(schema) if target is request else places)
            target[place] = json.loads(json.dumps(rng.choice(VALUES)))
        try:
            answer = prepared_job(kind, json.dumps(request).encode(), Limits()).answer(at_most_ms=3)
        except RequestError:
            continue
        assert b"NaN" not in answer, request
        assert b"Infinity" not in answer, request
        assert b"stage_failed" not in answer, request
        ANSWERS[kind].model_validate_json(answer)


def test_one_compiled_form_reads_every_kind_of_body():
    vectors.warm_up_reading()
    for document in DOCUMENTS:
        for kind in (bytes, bytearray):
            read_document(kind(json.dumps(document).encode()), Limits())
    assert len(scan.signatures) == len(put_stand_ins.signatures) == len(count_byte.signatures) == 1
