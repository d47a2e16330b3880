"""Opens the user's files, and reads a file of requests one request at a time."""

import gzip
import io
import json
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any, BinaryIO, NamedTuple, TextIO, cast

_GZIP = b"\x1f\x8b"
_CHUNK = 2**20
# Files that were joined end to end have byte-order marks in the middle.
_BETWEEN_REQUESTS = re.compile(r"[\s,\[\]\ufeff]*")


class FileError(Exception):
    """A file that cannot be used. The message names the place and the cure."""

    @classmethod
    def at(cls, path: str, line: int, message: str) -> "FileError":
        return cls(f"{path}, line {line}: {message}")


class SavedRequest(NamedTuple):
    path: str
    # Both from 1. An array may hold many requests on one line.
    number: int
    line: int
    body: dict[str, Any]
    # How much of the file has been read, for the progress bar. None for a pipe.
    progress: float | None = None

    def error(self, message: str) -> FileError:
        return FileError.at(self.path, self.line, message)


@contextmanager
def open_text(path: str) -> Iterator[TextIO]:
    """Gzipped or not, in UTF-8 or UTF-16. `-` is standard input."""
    with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as stored:
        try:
            plain = gzip.GzipFile(fileobj=stored) if stored.peek(2).startswith(_GZIP) else stored
            encoding = json.detect_encoding(plain.peek(4)[:4])
            with io.TextIOWrapper(cast(BinaryIO, plain), encoding) as text:
                yield text
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise FileError(f"{path} is damaged or cut short; save it again.") from None
        except UnicodeDecodeError:
            raise FileError(f"{path} is not UTF-8 text; save it as UTF-8.") from None


def read_requests(path: str, longest: int) -> Iterator[SavedRequest]:
    """JSON objects: one a line, in one array, or indented and in a row."""
    too_long = f"The request is over max_body_bytes ({longest:,}); raise that, or save fewer items."
    numbers, line, unread, end = count(1), 1, "", 0
    with open_text(path) as file:
        size = os.fstat(file.fileno()).st_size if os.path.isfile(path) else 0
        while unread or (unread := file.readline(_CHUNK)):
            end = cast(re.Match[str], _BETWEEN_REQUESTS.match(unread, end)).end()
            line, unread, end = line + unread.count("\n", 0, end), unread[end:], 0
            if not unread:
                continue
            try:
                body, end = json.JSONDecoder().raw_decode(unread)
            except json.JSONDecodeError as error:
                # A value that is only cut off fails near the end of the text, unless a string.
                is_cut = len(unread) - error.pos < 16 or "Unterminated" in error.msg
                if is_cut and len(unread) > longest:
                    raise FileError.at(path, line, too_long) from None
                if is_cut and (more := file.read(len(unread))):
                    unread += more
                    continue
                cause = f"{error.msg.removesuffix(' at')} at its character {error.pos + 1:,}"
                raise FileError.at(path, line, f"The request is not JSON: {cause}.") from None
            except (RecursionError, ValueError):
                raise FileError.at(path, line, "A value is too deep or too long.") from None
            if end > longest:
                raise FileError.at(path, line, too_long)
            if not isinstance(body, dict):
                raise FileError.at(path, line, "A request is a JSON object with `items`.")
            progress = os.lseek(file.fileno(), 0, os.SEEK_CUR) / size if size else None
            yield SavedRequest(path, next(numbers), line, body, progress)
