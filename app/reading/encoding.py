"""Compression and text encodings, recognised by the bytes rather than by the headers."""

import json
import re
import zlib

from ..errors import too_large, unreadable

Bytes = bytes | bytearray

# No JSON text starts with these: gzip's magic number, and zlib's at each level.
_COMPRESSED = (b"\x1f\x8b", b"x\x01", b"x^", b"x\x9c", b"x\xda")
_GZIP_OR_ZLIB, _RAW_DEFLATE = 32 + zlib.MAX_WBITS, -zlib.MAX_WBITS
# The start of a request, in any Unicode encoding.
_JSON_OBJECT = re.compile(rb'[\s\0\xef\xbb\xbf\xfe\xff]{0,99}\{[\s\0]{0,99}["}]')
# Deflate expands at most 1,032-fold, so a step overshoots the limit by 8 MiB at most.
_STEP = 8192
_MAX_MEMBERS = 4096


def is_compressed(body: Bytes, content_encoding: str = "") -> bool:
    """Raw deflate has no mark of its own, so there the header decides, unless the body is JSON."""
    is_deflate = content_encoding == "deflate" and not _JSON_OBJECT.match(body)
    return is_deflate or body.startswith(_COMPRESSED)


def inflate(body: Bytes, limit: int) -> bytearray:
    # zlib's header names its method in four bits, and is a multiple of 31.
    is_zlib = body[:1] and body[0] & 15 == zlib.DEFLATED and int.from_bytes(body[:2]) % 31 == 0
    form = _GZIP_OR_ZLIB if is_zlib or body.startswith(_COMPRESSED) else _RAW_DEFLATE
    plain = bytearray()
    stream, members = zlib.decompressobj(form), 1
    position = 0
    try:
        while position < len(body) and members <= _MAX_MEMBERS:
            if stream.eof:
                stream, members = zlib.decompressobj(form), members + 1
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
