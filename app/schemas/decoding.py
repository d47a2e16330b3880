"""From a body as it was sent to UTF-8, as `Content-Encoding` and the charset say."""

import codecs
import json
import re
import zlib
from contextlib import suppress

from ..errors import too_large, unreadable, unsupported

# Some clients put the charset in Content-Encoding.
_UNCOMPRESSED = ("", "identity", "utf-8")
_COMPRESSED = ("gzip", "x-gzip", "deflate")
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_MAX_GZIP_MEMBERS = 64

_CHARSET = re.compile(r'charset="?([\w.-]{1,40})', re.IGNORECASE | re.ASCII)
# Python has other codecs, such as punycode, that are no charsets and can take quadratic time.
_CHARSETS = ("utf-8", "utf-16", "utf-32", "ascii", "iso8859", "cp", "koi8", "gb", "big5", "euc")


def is_compressed(content_encoding: str) -> bool:
    if (encoding := content_encoding.lower()) not in (*_UNCOMPRESSED, *_COMPRESSED):
        detail = "This Content-Encoding is not supported; send gzip, deflate or plain JSON."
        raise unsupported(detail, {"accept-encoding": "gzip, deflate"})
    return encoding in _COMPRESSED


def decompress(body: bytes, limit: int) -> bytes:
    plain = b""
    with suppress(zlib.error):
        for _ in range(_MAX_GZIP_MEMBERS):
            stream = zlib.decompressobj(_GZIP_OR_ZLIB)
            plain += stream.decompress(body, limit + 1 - len(plain))
            if len(plain) > limit:
                raise too_large(limit, ", once decompressed,")
            if stream.eof and not (body := stream.unused_data):
                return plain
            if not stream.eof:
                break
    raise unreadable(
        "The body is damaged, cut short, or not compressed as Content-Encoding says; "
        "send whole gzip, or plain JSON without that header."
    )


def read_charset(content_type: str) -> str | None:
    if not (found := _CHARSET.search(content_type)):
        return None
    with suppress(LookupError):
        if (name := codecs.lookup(found[1]).name).startswith(_CHARSETS):
            return name
    raise unsupported("The charset in Content-Type is not supported; send JSON in UTF-8.")


def to_utf8(body: bytes, charset: str | None) -> bytes:
    """With no charset, JSON is UTF-8, UTF-16 or UTF-32, as for `json.loads`."""
    charset = charset or json.detect_encoding(body)
    try:
        utf8 = body if charset.startswith("utf-8") else body.decode(charset).encode()
    except UnicodeError:
        raise unreadable(f"The body is not valid {charset}; send JSON in UTF-8.") from None
    return utf8.removeprefix(codecs.BOM_UTF8)
