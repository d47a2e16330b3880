"""How often base64 of each type is recognised, and how often true float32 is doubted."""

from collections import Counter

import numpy as np

from app.services.embedding_types import doubt_about_float32
from benchmarks.datasets import data_parser

KINDS = ("float32", "float32_be", "float64", "float16", "int8", "uint8", "bits")

_DTYPES = dict(zip(KINDS, ("<f4", ">f4", "<f8", "<f2", "i1", "u1", "i1"), strict=True))


def unpacked(vectors: np.ndarray, kind: str) -> np.ndarray:
    """The numbers that are left of `vectors` in this type."""
    if kind == "bits":
        vectors = np.where(vectors > 0, 1, -1)
    elif "int" in kind:
        vectors = np.round(127 * vectors / abs(vectors).max()) + 128 * (kind == "uint8")
    return vectors.astype(_DTYPES[kind])


def packed(vectors: np.ndarray, kind: str) -> list[bytes]:
    numbers = unpacked(vectors, kind)
    return [row.tobytes() for row in (np.packbits(numbers > 0, 1) if kind == "bits" else numbers)]


def main() -> None:
    files = sorted(data_parser(__doc__).parse_args().data.rglob("*.npy"))
    vectors = np.concatenate([np.load(file).astype(np.float32) for file in files])
    # Every row is looked at, since so few are sampled whole.
    pools = np.array_split(vectors, len(vectors) // 8)
    print(f"{len(vectors):,} embeddings of {vectors.shape[1]} numbers, in {len(pools):,} requests")
    print("\n| sent as | not doubted | named rightly | named wrongly |\n| --- | --- | --- | --- |")
    for kind in KINDS:
        doubts = (doubt_about_float32(packed(pool, kind)) for pool in pools)
        found = Counter(doubt and f"like {kind};" in doubt for doubt in doubts)
        print(f"| {kind} | {found[None]:,} | {found[True]:,} | {found[False]:,} |")


if __name__ == "__main__":
    main()
