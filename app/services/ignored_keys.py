"""The warning about keys of items that nothing reads, with what to send in their place."""

from collections.abc import Set

from solvers import Notice

from ..errors import few

# What other systems call our fields.
_MEANT = {
    alias: field
    for field, aliases in {
        "score": "_score relevance relevance_score similarity text_match _rankingScore certainty",
        "embedding": "vector _vector vectors values embeddings",
        "text": "title snippet content page_content body",
        "topics": "topic tags category categories",
    }.items()
    for alias in aliases.split()
}
_MAX_EXAMINED = 1000
# Redis calls its distance a score.
_DISTANCES = ("dist", "l2", "euclidean", "hamming", "vector_score", "embedding_score")


def ignored_keys(sent: Set[str], read: Set[str]) -> list[Notice]:
    ignored = list(sent - read)
    if not ignored:
        return []
    ignored[:_MAX_EXAMINED] = examined = sorted(ignored[:_MAX_EXAMINED])
    meant = {key: field for key in examined if (field := _meant(key))}
    names = few([*meant, *(key for key in ignored if key not in meant)])
    cures = [_cure(key, field) for key, field in meant.items() if field not in sent]
    return [
        Notice("ignored_keys", f"These keys of items were ignored: {names}.{''.join(cures[:8])}")
    ]


def _meant(key: str) -> str | None:
    return "score" if _is_distance(key) else _MEANT.get(key)


def _cure(key: str, field: str) -> str:
    flag = ", with `lower_score_is_better` set to true" if _is_distance(key) else ""
    return f" To use {key!r}, send it as {field!r}{flag}."


def _is_distance(key: str) -> bool:
    """As in `_distance`, `$dist`, `vector_distance`, `vectorDistance` or `l2`."""
    name = key.lower().strip("_$@")
    is_named = name.endswith(("distance", "distances", "_dist")) or name in _DISTANCES
    return is_named and len(key) <= 40
