"""Compression and text encodings, recognised by the bytes rather than by the headers."""

import json
import zlib

from app.errors import too_large, unreadable

Bytes = bytes | bytearray

# No JSON text starts with these: gzip's magic number, and zlib's at each level.
_COMPRESSED = (b"\x1f\x8b", b"x\x01", b"x^", b"x\x9c", b"x\xda")
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
# Deflate expands at most 1,032-fold, so a step overshoots the limit by 8 MiB at most.
_STEP = 8192
_MAX_MEMBERS = 4096


def is_compressed(body: Bytes) -> bool:
    return body.startswith(_COMPRESSED)


def inflate(body: Bytes, limit: int) -> bytearray:
    plain = bytearray()
    stream, members = zlib.decompressobj(_GZIP_OR_ZLIB), 1
    position = 0
    try:
        while position < len(body) and members <= _MAX_MEMBERS:
            if stream.eof:
                stream, members = zlib.decompressobj(_GZIP_OR_ZLIB), members + 1
            piece = body[position : position + _STEP]
            plain += stream.decompress(piece)
            position += len(piece) - len(stream.unused_data)
            if len(plain) > limit:
                raise too_large(limit, ", once decompressed,")
        if stream.eof and position == len(body):
            return plain
    except zlib.error:
        pass
    raise unreadable(
        "The compressed body is damaged or cut short; send it whole, or as plain JSON."
    )


def to_utf8(body: Bytes, charset: str = "") -> Bytes:
    """Drop a byte-order mark, and convert from UTF-16, UTF-32 or a declared Western charset."""
    encoding: str = json.detect_encoding(body[:4])
    if encoding == "utf-8-sig":
        return body[3:]
    if encoding == "utf-8":
        if charset not in ("iso-8859-1", "latin1", "windows-1252") or _is_utf8(body):
            return body
        encoding = charset
    try:
        return body.decode(encoding).encode()
    except UnicodeError:
        raise unreadable(f"The body is not valid {encoding}; send JSON in UTF-8.") from None


def _is_utf8(body: Bytes) -> bool:
    # Some clients declare ISO-8859-1 by default, whatever they send.
    try:
        body.decode()
    except UnicodeError:
        return False
    return True
