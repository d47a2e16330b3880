"""Judgments, in TREC's four columns or BEIR's three."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import compress
from typing import NamedTuple

from solvers.core.errors import quoted

from .files import FileError, TextFile, trimmed

_HIGHEST_GRADE = 1000
_POSITIONS = {3: ("query", "document", "grade"), 4: ("query", "aspect", "document", "grade")}
# What headers call each column, in lower case, without punctuation or a final "id".
_HEADINGS = {
    heading: column
    for column, headings in {
        "query": "q query topic question",
        "aspect": "aspect subtopic intent facet",
        "document": "d p doc docno document corpus passage item product chunk",
        "grade": "grade rel relevance score label judgment judgement rating",
    }.items()
    for heading in headings.split()
}


class Judgment(NamedTuple):
    """Of one document for one query. Only a relevant document has aspects."""

    grade: int
    aspects: frozenset[str]


# By query, then by document.
Qrels = dict[str, dict[str, Judgment]]
_NOT_RELEVANT = Judgment(0, frozenset())


def read_qrels(file: TextFile) -> Qrels:
    qrels: Qrels = {}
    aspects: dict[str, set[str]] = {}
    for query, aspect, document, grade in _rows(file):
        aspects.setdefault(query, set()).add(aspect)
        known = qrels.setdefault(query, {}).setdefault(document, _NOT_RELEVANT)
        if grade > 0:
            qrels[query][document] = Judgment(max(grade, known.grade), known.aspects | {aspect})
    if not qrels:
        raise FileError(f"{file.path} has no judgments; write `query aspect document grade` lines.")
    # Such a column holds no aspects: it is TREC's constant, or perhaps the query's text.
    if all(len(of_query) == 1 for of_query in aspects.values()):
        for judgments in qrels.values():
            for document, judgment in judgments.items():
                if judgment.aspects:
                    judgments[document] = judgment._replace(aspects=frozenset([document]))
    return qrels


def _rows(file: TextFile) -> Iterator[tuple[str, str, str, int]]:
    columns: tuple[str, ...] = ()
    for number, line in enumerate(file.text, start=1):
        text = trimmed(line)
        if not text.strip(",;\t") or text.startswith(("#", "sep=")):
            continue
        try:
            if not columns:
                columns, is_header = _layout(line)
                if is_header:
                    continue
            yield _row(line, columns)
        except (ValueError, csv.Error) as error:
            raise FileError.at(file.path, number, str(error)) from None


def _readings(line: str) -> Iterator[list[str]]:
    """The line's fields under each delimiter. Spaces come last, since an id may hold some."""
    line = line.lstrip("\ufeff").rstrip()
    for delimiter in "\t,;":
        if delimiter in line:
            fields = csv.reader([line.rstrip(",;")], delimiter=delimiter, skipinitialspace=True)
            yield [field.strip() for field in next(fields)]
    yield next(csv.reader([" ".join(line.split())], delimiter=" "))


def _layout(line: str) -> tuple[tuple[str, ...], bool]:
    """What the file's columns hold, and whether this, its first line, is a header."""
    for fields in _readings(line):
        named = _named_columns(fields)
        if all(named.count(column) == 1 for column in _POSITIONS[3]):
            if "aspect" not in named and len(named) == 4 and named[1] == "":
                return (named[0], "aspect", *named[2:]), True
            return named, True
    candidates = [fields for fields in _readings(line) if len(fields) in _POSITIONS]
    for fields in candidates:
        if re.fullmatch(r"[-+]?\d[-+.,\deE]*", fields[-1]):
            return _POSITIONS[len(fields)], False
    if candidates:
        return _POSITIONS[len(candidates[0])], not re.search(r"\d", line)
    raise ValueError(
        "A judgment has four columns, `query aspect document grade`, or three without the aspect."
    )


def _named_columns(fields: list[str]) -> tuple[str, ...]:
    """What each heading names, or "". Beside `query_id`, `query` is a text and is left unread."""
    names = [re.sub(r"[\W_]", "", field.lower()) for field in fields]
    columns = [_HEADINGS.get(name.removesuffix("id"), "") for name in names]
    is_id = [name.endswith("id") for name in names]
    with_id = set(compress(columns, is_id))
    return tuple(
        column if is_id[at] or column not in with_id else "" for at, column in enumerate(columns)
    )


def _row(line: str, columns: tuple[str, ...]) -> tuple[str, str, str, int]:
    fields = next((each for each in _readings(line) if len(each) == len(columns)), None)
    if fields is None:
        raise ValueError(f"It does not have the {len(columns)} columns of the first line.")
    if re.search("[\udc80-\udcff]", line):
        raise ValueError("It is not UTF-8; save the file as UTF-8.")
    row = dict(zip(columns, fields, strict=True))
    if not (row["query"] and row["document"]):
        raise ValueError("The query or the document is empty; fill it in, or remove the line.")
    return row["query"], row.get("aspect", ""), row["document"], _grade(row["grade"])


def _grade(text: str) -> int:
    with suppress(ValueError):
        # A spreadsheet may write 2 as 2,0.
        grade = float(re.sub(r",00?$", "", text))
        if grade.is_integer() and grade <= _HIGHEST_GRADE:
            return int(grade)
    raise ValueError(
        f"The grade is {quoted(text)}; write a whole number up to {_HIGHEST_GRADE:,}, "
        "with 0 for not relevant."
    )
