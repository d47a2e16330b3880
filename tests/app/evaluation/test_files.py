import gzip
import json

import pytest

from app.evaluation import files
from app.evaluation.files import FileError, read_requests

QUERIES = [{"query_id": n, "query": 'é "}]\u2028', "items": [{"id": 1.5e-7}]} for n in range(3)]
LINES = [json.dumps(query, ensure_ascii=False) for query in QUERIES]
PLAIN = "\n".join(LINES)


def read(folder, content):
    (path := folder / "saved").write_bytes(content.encode() if type(content) is str else content)
    return list(read_requests(str(path), 1000))


@pytest.mark.parametrize("chunk", [1, 7, 2**20])
@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (PLAIN, [1, 2, 3]),
        (gzip.compress(PLAIN.encode("utf-8-sig")), [1, 2, 3]),
        (PLAIN.encode("utf-16"), [1, 2, 3]),
        ("\r\n" + "\r\n \r\n\ufeff".join(LINES) + "\r\n\r\n", [2, 4, 6]),
        (json.dumps(QUERIES), [1, 1, 1]),
        ("\n" + json.dumps(QUERIES, indent=2), [3, 12, 21]),
        ("\n".join(json.dumps(query, indent=2) for query in QUERIES), [1, 10, 19]),
    ],
    ids=["plain", "gzip", "utf-16", "blank lines", "array", "indented array", "indented objects"],
)
def test_requests_read_alike_however_they_were_saved(tmp_path, monkeypatch, content, lines, chunk):
    monkeypatch.setattr(files, "_CHUNK", chunk)
    found = read(tmp_path, content)
    assert [saved.body for saved in found] == QUERIES
    assert [saved.line for saved in found] == lines


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[\n{"a": 1},\n{"a":\n oops}, {"padding": "past the fault"}]', "line 3: .* not JSON"),
        ('{"a": 1}\n{"a": [1,\n{"a": 1}\n{"a": 1}', "line 2: .* not JSON"),
        ('[\n{"a": 1},\n{"a": "cut', "line 3: .* not JSON"),
        ("[\n1]", "line 2: A request is a JSON object"),
        ('{}\n{"a": "' + "x" * 1000 + '"}', "line 2: .* max_body_bytes"),
        ('{"a": ' + "[" * 100_000, "line 1: .* too deep"),
        (gzip.compress(PLAIN.encode())[:-9], "cut short"),
        ('{"a": "é"}'.encode("latin1"), "not UTF-8"),
    ],
    ids=range(8),
)
def test_a_bad_file_of_requests_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(FileError, match=message):
        read(tmp_path, content)
