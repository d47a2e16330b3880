"""Cuts a file of queries into single requests, holding one at a time."""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from .files import FileError, TextFile, trimmed

_CHUNK = 2**20
_BETWEEN_OBJECTS = re.compile(r"[\s,\ufeff]*")
# It only finds where an object ends, so it makes no numbers.
_SKIMMER = json.JSONDecoder(parse_float=len, parse_int=len)


class Entry(NamedTuple):
    """One query's JSON, and the line on which it starts."""

    line: int
    body: bytes


def read_entries(file: TextFile, longest: int) -> Iterator[Entry]:
    """From one object a line, from one array of objects, or from indented objects in a row."""
    for line in count(1):
        if not (text := file.text.readline(_CHUNK)):
            return
        if text.lstrip().startswith("[") or trimmed(text) == "{":
            yield from _Stream(file, text, line, longest).entries()
            return
        if not text.endswith("\n"):
            text += file.text.readline(longest)
        if len(text) > longest:
            raise _too_long(file, line, longest)
        if text := trimmed(text):
            yield _entry(line, text)


def _entry(line: int, text: str) -> Entry:
    return Entry(line, text.encode(errors="surrogateescape"))


def _too_long(file: TextFile, line: int, longest: int) -> FileError:
    message = f"The query is over max_body_bytes ({longest:,}); raise that, or save fewer items."
    return FileError.at(file.path, line, message)


class _Stream:
    """The rest of a file in which line ends do not separate the queries."""

    def __init__(self, file: TextFile, start: str, line: int, longest: int) -> None:
        self._file, self._unread, self._line, self._longest = file, start, line, longest

    def entries(self) -> Iterator[Entry]:
        is_in_array = False
        while mark := self._next_mark():
            if mark == ("]" if is_in_array else "["):
                is_in_array = not is_in_array
                self._take(1)
            elif mark == "{":
                yield _entry(self._line, self._take(self._object_length()))
            else:
                raise self._error(f"{mark!r} does not start a query; each is one JSON object.")
        if is_in_array:
            raise self._error("The array is never closed; save the file again, whole.")

    def _next_mark(self) -> str:
        """The next character that is no separator; none at the end of the file."""
        while True:
            if gap := _BETWEEN_OBJECTS.match(self._unread):
                self._take(gap.end())
            if self._unread or not self._read_more():
                return self._unread[:1]

    def _object_length(self) -> int:
        while True:
            try:
                return _SKIMMER.raw_decode(self._unread)[1]
            except RecursionError:
                raise self._error("The JSON is nested too deeply; leave that out.") from None
            except json.JSONDecodeError as error:
                # A token that the end of the chunk cut in two fails near that end, unless a string.
                may_go_on = len(self._unread) - error.pos < 16 or "Unterminated" in error.msg
                if not (may_go_on and self._read_more()):
                    self._take(error.pos)
                    cause = error.msg.removesuffix(" at")
                    raise self._error(f"This is not valid JSON: {cause}.") from None

    def _read_more(self) -> bool:
        if len(self._unread) > self._longest:
            raise _too_long(self._file, self._line, self._longest)
        more = self._file.text.read(max(_CHUNK, len(self._unread)))
        self._unread += more
        return bool(more)

    def _take(self, length: int) -> str:
        taken, self._unread = self._unread[:length], self._unread[length:]
        self._line += taken.count("\n")
        return taken

    def _error(self, message: str) -> FileError:
        return FileError.at(self._file.path, self._line, message)
