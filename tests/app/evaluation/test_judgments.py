import gzip

import pytest

from app.evaluation.files import FileError
from app.evaluation.judgments import read_judgments


@pytest.fixture
def read(tmp_path):
    def read(content, columns=None):
        path = tmp_path / "saved"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_judgments(str(path), columns)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "7 0 a,b 1.5\n7 0 007 0\n",
        "\ufeff# a comment\r\n\r\n7  Q0\ta,b   1.5\r\n7 Q0 007 -2",
        'qid,iteration,docno,rel\n7,0,"a,b",1.50\n,,,\n7,1,007,0',
        "query-id\tcorpus-id\tscore\n7\ta,b\t1.5\n7\t007\t0\n",
        '7\t"a,b"\t1.5e+00\t\n7\t007\t0\t\n7\ta,b\t1\t\n',
        "sep=;\nquery_id;doc_id;relevance;iteration\n7;a,b;1,5;0\n7;007;0;0\n",
        ',doc_id,query_id,score,grade\n0,"a,b",7,9,1.5\n1,007,7,8,0\n',
        "Frage Dokument Note\n7 a,b 1.5\n7 007 0\n",
        gzip.compress("7 0 a,b 1.5\n7 0 007 0\n".encode("utf-16")),
        'query,docid,rating\nunrated,,\n7,"a,b",1.5\n7,c,\nquery,docid,rating\n7,007,0\n',
        'Our ratings\nquery,docid,Ana,Bo,note\n7,"a,b",1,2,"two\nlines"\n7,007,,0,\n7,c,,n/a,',
        'query,docid,rating 1,rating 2\n7,"a,b",3,0\n7,007,0\n',
        'query,judge,docid,rating\n7,Ana,"a,b",1\n7,Bo,"a,b",2\n7,Bo,007,0\n',
        '{"7": {"a,b": 1.5, "007": 0, "c": null}, "unrated": {}}',
        '{"query_id": 7, "doc_id": "a,b", "rel": 1.5}\n{"doc_id": "007", "query_id": 7, "rel": 0}',
    ],
    ids=range(15),
)
def test_ordinary_judgments_read_alike_and_each_document_is_its_own_aspect(read, content):
    found = read(content)
    assert found.by_query == {"7": {"a,b": (1.5, {"a,b"}), "007": (0, set())}}
    assert not found.has_aspects
    assert "each relevant document is its own" in found.notes[0]


@pytest.mark.parametrize("separator", [" ", "\t"])
@pytest.mark.parametrize("id_", ["a,b,c", "a,1,2,3", '"Heroes"_(album)', '"12', "a;b;1", "it's"])
def test_commas_and_quotes_are_part_of_an_id_between_spaces_or_tabs(read, separator, id_):
    rows = [("q", "0", id_, "1"), ("q", "0", id_ * 2, "2")]
    found = read("\n".join(map(separator.join, rows))).by_query
    assert {d: judgment.grade for d, judgment in found["q"].items()} == {id_: 1, id_ * 2: 2}


@pytest.mark.parametrize(
    "content",
    ["1 0.5 a 2\n1 4.5 b 1\n1 5 c 1\n", "1 1 a 2\n1 2 b 1\n1 1 c 0\n1 3 d 0\n"],
    ids=["half rounds", "whole rounds"],
)
def test_a_judging_round_is_no_aspect_unless_the_user_says_so(read, content):
    found = read(content)
    assert found.by_query["1"]["a"].aspects == {"a"}
    assert not found.has_aspects
    assert "judging round" in found.notes[0]
    told = found.notes[0].split("--columns ")[1].rstrip(".")
    assert read(content, told).by_query["1"]["a"].aspects == {content.split()[1]}


@pytest.mark.parametrize(
    "content",
    [
        "q 1 a 1\nq 2 a 3\nq 3 a 0\nq 1 b 0\nq 2 b 0\n",
        "q 1 a 1\nq 2 a 3\nq 0 b 0\nq 0 c 0\n",
        "query,subtopic,doc,grade\nq,1,a,1\nq,2,a,3\nq,0.5,b,0\n",
        "query,brand,doc,grade\nq,1,a,1\nq,2,a,3\n",
    ],
)
def test_a_document_has_the_aspects_for_which_it_is_relevant(read, content):
    found = read(content)
    assert found.by_query["q"]["a"] == (3, {"1", "2"})
    assert "as query,aspect,document,grade." in found.notes[0]
    assert read(content, "query,skip,document,grade").by_query["q"]["a"] == (3, {"a"})


def test_aspects_that_differ_only_by_case_are_one(read):
    found = read("q Straße a 1\nq STRASSE b 1\nq other c 1\n")
    assert found.by_query["q"]["a"].aspects == found.by_query["q"]["b"].aspects == {"Straße"}
    assert "'Straße' and 'STRASSE'" in found.notes[1]


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("query_id,query,doc_id,relevance", "{0},what is {0},{1},1"),
        ("query_id,query_text,doc_id,relevance", "{0},what is {0},{1},1"),
        ("query,doc,relevance,doc_id,query_id", "what is {0},about {1},1,{1},{0}"),
        ("", "{0}\twhat is {0}\t{1}\t1"),
    ],
)
def test_a_column_of_texts_is_neither_an_aspect_nor_an_id(read, header, line):
    lines = [header, *(line.format(query, document) for query in "12" for document in "ab")]
    judged = {document: (1, {document}) for document in "ab"}
    assert read("\n".join(lines)).by_query == {"1": judged, "2": judged}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("q 0 a 1\n\nq 0 b high\n", "line 3: The grade is 'high'"),
        ("q1 0 a high\nq1 0 b 1\n", "line 1: The grade is 'high'"),
        ("q;a;1,000\n", "line 1: The grade is '1,000'"),
        ("q 0 a 1e999\n", "line 1: The grade is '1e999'"),
        ("q 0 a 1\nq b 1\n", "line 2: It does not have the columns"),
        ("q Q0 a 1 9.5 my-run\n", "four columns.* line 1 has 6"),
        ("q,0,a,1\nq,0,,1\n", "line 2: The query or the document is empty"),
        ("query,docid,rank\nq,a,1\n", "must include query, document and grade"),
        ("query doc grade\n", "no judgments"),
        ('{"q": {"a": "high"}}', "query 'q': The grade is 'high'"),
        ('{"q": 1}', "Write JSON judgments as"),
        ('{"q": {"a": 1}', "line 1 column"),
    ],
)
def test_bad_judgments_are_refused_with_their_cause(read, content, message):
    with pytest.raises(FileError, match=message):
        read(content)
