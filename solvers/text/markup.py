"""Removes the HTML that engines leave in a text: entities, highlights and line breaks."""

import html
import re

_ENTITY = re.compile(r"&(?:amp;)*(#?[0-9A-Za-z]{1,32};)")
_TAG = re.compile(
    r"""<(/?)([A-Za-z][\w:-]*+)(?:\s++[\w:-]++=(?:"[^"<]*+"|'[^'<]*+'|[^\s"'<>]++))*+\s*+/?>"""
)
_HIGHLIGHTS = frozenset(("a", "b", "em", "font", "i", "mark", "span", "strong", "u", "wbr"))
_BREAKS = re.compile(r"br|d[dlt]|div|h[1-6r]|img|li|[ou]l|p|sep|t[dhr]|table|title")


def without_markup(text: str) -> str:
    if "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape("&" + entity[1]), text)
    return _without_tags(text) if "<" in text else text


def _without_tags(text: str) -> str:
    closed = {name.lower() for slash, name in _TAG.findall(text) if slash}

    def replace(tag: re.Match[str]) -> str:
        name = tag[2].lower()
        if _BREAKS.fullmatch(name):
            return " "
        # Engines let users name the highlight tag; one that never closes is text: vector<int>.
        return "" if name in _HIGHLIGHTS or name in closed else tag[0]

    return _TAG.sub(replace, text)
