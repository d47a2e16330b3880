"""However a request is saved or sent, it gets the answer of a clean one."""

import gzip
import json
import zlib

import pytest

from app.examples import read_example
from benchmarks.bodies import to_base64
from tests.app.helpers import AMPLE, answer_of, ask, problem_of, without_time


def dumps(request, **style):
    return json.dumps(request, ensure_ascii=False, **style)


def saved_as(encoding, mark=""):
    return lambda request: (mark + dumps(request)).encode(encoding)


def in_two_members(request):
    body = dumps(request).encode()
    return gzip.compress(body[:40]) + gzip.compress(body[40:])


clean = saved_as("utf-8")
GZIP, DEFLATE = {"content-encoding": "gzip"}, {"content-encoding": "deflate"}

VARIANTS = {
    "no content type": (clean, {}),
    "curl's content type": (clean, {"content-type": "application/x-www-form-urlencoded"}),
    "plain text": (clean, {"content-type": "text/plain; charset=UTF-8"}),
    "a named UTF-16": (saved_as("utf-16-be"), {"content-type": 'text/json; charset="UTF-16BE"'}),
    "byte-order mark": (saved_as("utf-8-sig"), {}),
    "UTF-16": (saved_as("utf-16"), {}),
    "UTF-16, big-endian": (saved_as("utf-16-be", "\ufeff"), {}),
    "UTF-16, no mark": (saved_as("utf-16-le"), {}),
    "UTF-32": (saved_as("utf-32"), {}),
    "Windows-1252": (saved_as("cp1252"), {"content-type": "text/json; charset=Windows-1252"}),
    "escaped": (lambda r: json.dumps(r).replace("embedding", "\\u0065mbedding").encode(), {}),
    "escaped slashes": (lambda r: dumps(r).replace("/", "\\/").encode(), {}),
    "indented, CRLF": (lambda r: dumps(r, indent="\t").replace("\n", "\r\n").encode(), {}),
    "compact, sorted": (lambda r: dumps(r, separators=(",", ":"), sort_keys=True).encode(), {}),
    "gzip": (lambda r: gzip.compress(clean(r)), GZIP),
    "gzip of UTF-16": (lambda r: gzip.compress(saved_as("utf-16")(r)), GZIP),
    "gzip in two members": (in_two_members, GZIP),
    "gzip of a large body": (lambda r: gzip.compress(clean(r) + b" " * 3_000_000), GZIP),
    "deflate": (lambda r: zlib.compress(clean(r)), DEFLATE),
    "deflate, small window": (lambda r: zlib.compress(clean(r), wbits=9), DEFLATE),
    "chunked": (lambda r: (bytes([byte]) for byte in clean(r)), {}),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("example", ["select", "select-base64", "select-text", "rank"])
def test_a_variant_gets_the_clean_answer(client, example, variant):
    path, request = f"/v1/{example.split('-')[0]}", read_example(example) | AMPLE
    request["items"][0]["id"] = "café €5"
    encode, headers = VARIANTS[variant]
    answer = answer_of(client.post(path, content=encode(request), headers=headers))
    assert answer["ids"][0] == "café €5"
    assert without_time(answer) == without_time(ask(client, path, **request))


def test_base64_with_wrapped_lines_is_read(client):
    vectors = [[1, 0, 0], [1, 0.01, 0], [0, 0, 1]]
    wrapped = [f"{text[:8]}\r\n{text[8:]}\n" for text in map(to_base64, vectors)]
    items = [{"id": index, "embedding": text} for index, text in enumerate(wrapped)]
    assert ask(client, "/v1/select", items=items, k=2, weights={"dispersion": 1})["ids"][1] == 2


def test_another_compression_is_refused_by_name(client):
    response = client.post("/v1/select", content=b"?", headers={"content-encoding": "br"})
    assert "send gzip" in problem_of(response, 415)["detail"]


@pytest.mark.parametrize(
    ("body", "headers", "status", "words"),
    [
        (gzip.compress(b"{}"), {}, 400, "Content-Encoding"),
        (b"{}", GZIP, 400, "not compressed as Content-Encoding says"),
        (gzip.compress(b"{}")[:-3], GZIP, 400, "cut short"),
        (b'{"\xe9": 0}', {"content-type": "text/json; charset=ascii"}, 400, "not valid ascii"),
        (b"{}", {"content-type": "text/json; charset=punycode"}, 415, "charset"),
        (b"{}", {"content-type": "text/json; charset=nonesuch"}, 415, "charset"),
    ],
)
def test_the_headers_are_obeyed(client, body, headers, status, words):
    response = client.post("/v1/select", content=body, headers=headers)
    assert words in problem_of(response, status)["detail"]


@pytest.mark.parametrize(
    ("sent", "read"),
    [
        ("a\ud83d", "a\ufffd"),
        ("\ude00\ud83d\U0001f600", "\ufffd\ufffd\U0001f600"),
        ("\U0001f600\ude00", "\U0001f600\ufffd"),
        ("\\ud83d", "\\ud83d"),
        ("\\\U0001f600 \ud7a3", "\\\U0001f600 \ud7a3"),
    ],
    ids=range(5),
)
def test_only_half_of_a_surrogate_pair_is_replaced(client, sent, read):
    assert ask(client, "/v1/select", items=[{"id": sent}])["ids"] == [read]
