"""Reads relevance judgments: TREC qrels, a table with or without a header, or JSON."""

import csv
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from statistics import fmean
from typing import NamedTuple

from solvers.core.errors import quoted
from solvers.inputs.names import one_form

from .files import FileError, open_text

# What headers call each column, without punctuation or a final "id". The likeliest comes first.
_HEADINGS = {
    "query": "query q topic question querytext",
    "document": "doc document docno d p corpus passage item product chunk sku url",
    "grade": r"grade\d* relevance\d* rel rating\d* judge?ment\d* label score",
    "aspect": "aspect subtopic intent facet",
    "judge": "judge rater assessor annotator user",
    "skip": "(iter|iteration|round|rank|position)",
}
_BY_POSITION = {3: "query,document,grade", 4: "query,aspect,document,grade"}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", " ": "spaces"}
_UNRATED = ("", "-", "na", "n/a", "nan", "none", "null")
# 1,5 is a spreadsheet's 1.5. 1,000 could be either, so it is refused.
_GRADE = re.compile(r"(?![1-9]\d*,\d{3}$)[-+]?(\d{1,9}([.,]\d*)?|\.\d+)(e(-\d+|\+?0?\d))?", re.I)
_CURE = "Name each column with --columns, such as --columns query,skip,document,grade."

# A line's number and its cells.
Row = tuple[int, list[str]]


class Judgment(NamedTuple):
    """Of one document for one query. Only a relevant document has aspects."""

    grade: float
    aspects: frozenset[str]


NOT_RELEVANT = Judgment(0, frozenset())


class Judgments(NamedTuple):
    # By query id, then by document id.
    by_query: dict[str, dict[str, Judgment]]
    # Without them, each relevant document is its own aspect.
    has_aspects: bool
    # How the file was read.
    notes: list[str]


def read_judgments(path: str, columns: str | None = None) -> Judgments:
    """`columns`, such as "query,skip,document,grade", overrules what the file suggests."""
    with open_text(path) as file:
        text = file.read().replace("\ufeff", "")
    try:
        form, rows = _json_rows(text) if re.match(r'[\s\[]*\{\s*"', text) else _table_rows(text)
        header, rows = _split_header(rows)
        if not rows:
            raise ValueError("There are no judgments; write `query aspect document grade` lines.")
        names = re.findall(r"[^\s,]+", columns.lower()) if columns else _columns(header, rows)
        doubt = None if columns else _why_not_aspects(names, header, rows)
        read = ["skip" if doubt and name == "aspect" else name for name in names]
        by_query, notes = _collect(path, read, rows)
    except (ValueError, csv.Error, RecursionError) as error:
        raise FileError(f"{path}: {error}") from None
    how = f"Read {path} ({form}) as {','.join(read)}."
    if read.count("grade") > 1 or "judge" in read:
        how += " The judges' grades are averaged."
    if doubt:
        how += f" Column {names.index('aspect') + 1} {doubt}."
    if "aspect" not in read:
        how += " With no aspects, each relevant document is its own."
    how += f" To overrule this, use --columns{' ' + ','.join(names) if doubt else ''}."
    return Judgments(by_query, "aspect" in read, [how, *notes])


def _json_rows(text: str) -> tuple[str, list[Row]]:
    """From `{query: {document: grade}}`, or from records in an array or one a line."""
    is_lines = re.search(r"\}\s*\n\s*\{", text)
    found = [json.loads(x) for x in text.split("\n") if x.strip()] if is_lines else json.loads(text)
    match found:
        case list() if all(isinstance(record, dict) for record in found):
            table = [list(found[0]), *([record.get(key) for key in found[0]] for record in found)]
        case dict() if all(isinstance(grades, dict) for grades in found.values()):
            table = [[query, *judged] for query in found for judged in found[query].items()]
        case _:
            raise ValueError('Write JSON judgments as {"query": {"document": grade}}.')
    return "JSON", [(0, ["" if c is None else str(c).strip() for c in row]) for row in table]


def _table_rows(text: str) -> tuple[str, list[Row]]:
    """Split by the separator under which most of the first lines look like judgments."""
    lines = ["" if x.lstrip().startswith(("#", "sep=")) else x + "\n" for x in text.split("\n")]

    def evidence(separator: str) -> tuple[bool, int, int]:
        rows = []
        with suppress(csv.Error):
            rows = [cells for _, cells in islice(_split(lines, separator), 100) if len(cells) > 2]
        graded = [row for row in rows if _GRADE.fullmatch([*filter(None, row)][-1])]
        return any(map(_is_header, rows)), len(graded), len(rows)

    separator = max(_SEPARATORS, key=evidence)
    return f"separated by {_SEPARATORS[separator]}", list(_split(lines, separator))


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    rows: Iterator[Row]
    if separator == " ":
        rows = enumerate((line.split() for line in lines), start=1)
    elif separator == "\t":
        # Only some writers of TSV quote, so a quote is text unless it wraps the whole cell.
        rows = enumerate(([*map(_unquoted, line.split("\t"))] for line in lines), start=1)
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    return ((line, cells) for line, cells in rows if any(cells))


def _unquoted(cell: str) -> str:
    inner = re.fullmatch(r'"((?:[^"]|"")*)"', cell.strip())
    return inner[1].replace('""', '"').strip() if inner else cell.strip()


def _split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """A title may stand above the header, and files that were joined repeat it."""
    for at, (_, cells) in enumerate(rows[:10]):
        if _is_header(cells):
            return cells, [row for row in rows[at:] if row[1] != cells]
        if any(map(_GRADE.fullmatch, cells[2:])):
            break
    is_foreign = rows[1:] and all(re.fullmatch(r"\D+", cell) for cell in rows[0][1])
    return (rows[0][1], rows[1:]) if is_foreign else ([], rows)


def _is_header(cells: list[str]) -> bool:
    has_names = _named(cells, "query") and _named(cells, "document")
    return bool(has_names) and not any(map(_GRADE.fullmatch, cells[-1:]))


def _named(header: list[str], column: str) -> list[int]:
    """Where `column` is. `query_id` wins over `query`, which is then a text."""
    words = [re.sub(r"[\W_]", "", heading.lower()) for heading in header]
    for pattern in [word + end for end in ("id", "") for word in _HEADINGS[column].split()]:
        if found := [at for at, word in enumerate(words) if re.fullmatch(pattern, word)]:
            return found
    return []


def _columns(header: list[str], rows: list[Row]) -> list[str]:
    if not _is_header(header):
        filled = max(at for _, cells in rows for at, cell in enumerate(cells, start=1) if cell)
        if (width := min(len(rows[0][1]), filled)) not in _BY_POSITION:
            usual = "four columns, `query aspect document grade`, or three without the aspect"
            raise ValueError(f"A judgment has {usual}, but line {rows[0][0]} has {width}. {_CURE}")
        return _BY_POSITION[width].split(",")
    found = {at: column for column in _HEADINGS for at in _named(header, column)}
    unknown = [at for at, heading in enumerate(header) if heading and at not in found]
    if "grade" not in found.values():
        # A column for each judge, under the judge's name.
        for at in unknown:
            rated = [c for _, row in rows for c in row[at : at + 1] if c.lower() not in _UNRATED]
            if 2 * sum(bool(_GRADE.fullmatch(cell)) for cell in rated) > len(rated):
                found[at] = "grade"
    elif len(header) == 4 and unknown == [1] and "aspect" not in found.values():
        found[1] = "aspect"
    return [found.get(at, "skip") for at in range(len(header))]


def _why_not_aspects(columns: list[str], header: list[str], rows: list[Row]) -> str | None:
    """TREC's second column may hold a constant or the judging round."""
    if not {"query", "aspect", "document", "grade"} <= set(columns):
        return None
    table = [dict(zip(columns, c, strict=False)) for _, c in rows if len(c) >= len(columns)]
    table = [row for row in table if row["aspect"]]

    def varies(part: list[dict[str, str]]) -> bool:
        return len({(r["query"], r["aspect"]) for r in part}) > len({r["query"] for r in part})

    if not varies(table) or all(row["aspect"] == row["document"] for row in table):
        return "does not tell a query's aspects apart"
    values = {row["aspect"] for row in table}
    if _named(header, "aspect") or not all(map(_GRADE.fullmatch, values)):
        return None
    is_halves = all(_number(v) % 0.5 == 0 for v in values) and any(_number(v) % 1 for v in values)
    # Irrelevant documents have a round, but no aspect. Diversity qrels list them under every one.
    is_once = len({(row["query"], row["document"]) for row in table}) == len(table)
    irrelevant = [row for row in table if re.fullmatch(r"0|-\d", row["grade"])]
    return "looks like the judging round" if is_halves or (is_once and varies(irrelevant)) else None


def _number(text: str) -> float:
    if not _GRADE.fullmatch(text):
        raise ValueError(f"The grade is {quoted(text)}; write a number such as 0, 1 or 2.5.")
    return float(text.replace(",", "."))


def _collect(
    path: str, columns: list[str], rows: list[Row]
) -> tuple[dict[str, dict[str, Judgment]], list[str]]:
    needed = ("query", "document", "grade")
    if not set(needed) <= set(columns) <= set(_HEADINGS):
        names = "They must include query, document and grade, and may include aspect, judge, skip"
        raise ValueError(f"The columns are {','.join(columns)}. {names}. {_CURE}")
    # By query, document and aspect, and then by judge.
    grades = defaultdict[tuple[str, str, str], dict[tuple[str, int], float]](dict)
    spellings = defaultdict[object, dict[str, None]](dict)
    shortest, unrated = 1 + max(map(columns.index, needed)), 0
    for line, cells in rows:
        row = dict(zip(columns, cells, strict=False))
        try:
            if len(cells) < shortest or any(cells[len(columns) :]):
                raise ValueError(f"It does not have the columns {','.join(columns)}.")
            rated = {
                (row.get("judge", ""), at): max(_number(cell), 0.0)
                for at, (column, cell) in enumerate(zip(columns, cells, strict=False))
                if column == "grade" and cell.lower() not in _UNRATED
            }
            if rated and not (row["query"] and row["document"]):
                raise ValueError("The query or the document is empty; fill it in.")
        except ValueError as error:
            place = f"line {line}" if line else f"query {quoted(row.get('query'))}"
            raise FileError(f"{path}, {place}: {error}") from None
        unrated += not rated
        aspect = row["document"]
        if name := row.get("aspect"):
            (alike := spellings[row["query"], one_form(name.casefold(), "NFKC")])[name] = None
            aspect = next(iter(alike))
        for judge, grade in rated.items():
            known = grades[row["query"], row["document"], aspect]
            known[judge] = max(grade, known.get(judge, 0.0))

    by_query: dict[str, dict[str, Judgment]] = {}
    for (query, document, aspect), by_judge in grades.items():
        so_far = by_query.setdefault(query, {}).setdefault(document, NOT_RELEVANT)
        if grade := fmean(by_judge.values()):
            by_query[query][document] = Judgment(
                max(grade, so_far.grade), so_far.aspects | {aspect}
            )
    notes = [f"{unrated:,} of {len(rows):,} rows have no grade, and are unused."] if unrated else []
    if merged := next((list(alike) for alike in spellings.values() if len(alike) > 1), None):
        example = " and ".join(map(quoted, merged[:2]))
        notes.append(f"Aspects that differ only by case, such as {example}, count as one.")
    return by_query, notes
