"""Writes queries.jsonl and qrels.csv for an invented shop, into the current folder.

The listings and their judgments are model-written templates, filled in by a seeded generator.
The shop has two habits for `fit` to learn: BM25 ranks the short listings of accessories above the
products, and each product is listed once for every colour. So the sample shows how `fit` works,
and says nothing of what your own search will gain.
"""

import csv
import json
import random
from collections import Counter
from math import log

GOODS = (
    "kettle, toaster, blender, desk lamp, backpack, tent, umbrella, suitcase, keyboard, monitor, "
    "office chair, frying pan, coffee grinder, bike helmet, sleeping bag, garden hose, ladder, "
    "hair dryer, water bottle, alarm clock, headphones, speaker, tripod, wallet, rain jacket, "
    "yoga mat, doormat, mirror, bookshelf, heater, fan, drill, torch, stroller, scooter, printer, "
    "router, camera, microphone, lunch box, hammock, cooler, iron, vacuum cleaner, rice cooker, "
    "watering can, guitar, skateboard, telescope, sewing machine"
)
KINDS = {
    "compact": "small enough for a narrow shelf and light to carry",
    "budget": "a plain design with the basics at a low price",
    "premium": "finished by hand from the best materials",
    "heavy duty": "reinforced to stand years of rough daily work",
    "travel": "folds flat and packs into its own pouch",
    "children": "with rounded edges and sized for young hands",
    "recycled": "made from reclaimed plastic and shipped without wrapping",
    "vintage": "styled after a classic of the fifties",
}
COLOURS = ["black", "white", "red", "blue", "green", "grey"]
EXTRAS = ["Two year warranty.", "Free returns.", "Ships today.", "Easy to clean.", "Gift boxed."]
ACCESSORIES = "cover, strap, sticker, hook, spare screws, manual, cleaning cloth, keyring, poster"
ACCESSORY_NOTES = [
    "",
    "",
    "",
    "pack of two",
    "fits most models",
    "sold separately, no tools needed",
]
POOL, PAGE = 30, 5


def listings(good: str, rng: random.Random) -> list[tuple[str, str | None]]:
    """Each listing's text, and its kind if it is what the shopper asked for."""
    found: list[tuple[str, str | None]] = []
    for kind in rng.sample(list(KINDS), rng.randint(3, 6)):
        details = [f"{KINDS[kind]}.", *rng.sample(EXTRAS, rng.randint(0, 3))]
        # Some sellers write next to nothing, and some repeat the product's name.
        text = " ".join(details) if rng.random() < 0.85 else ""
        text += f" Our best {good}." * (rng.random() < 0.4)
        for colour in rng.sample(COLOURS, rng.randint(1, 5)):
            found.append((f"{kind.capitalize()} {good}, {colour}: {text}".strip(": "), kind))
    for accessory in rng.sample(ACCESSORIES.split(", "), rng.randint(1, 7)):
        found.append(
            (f"{good.capitalize()} {accessory} {rng.choice(ACCESSORY_NOTES)}".strip(), None)
        )
    return found


def bm25(query: str, texts: list[str]) -> list[float]:
    counts = [Counter(word.strip(".,:") for word in text.lower().split()) for text in texts]
    mean_length = sum(count.total() for count in counts) / len(counts)
    scores = [0.0] * len(texts)
    for word in query.split():
        having = sum(word in count for count in counts)
        idf = log(1 + (len(texts) - having + 0.5) / (having + 0.5))
        for at, count in enumerate(counts):
            damping = 1.2 * (0.25 + 0.75 * count.total() / mean_length)
            scores[at] += idf * 2.2 * count[word] / (count[word] + damping)
    return scores


def main() -> None:
    rng, goods = random.Random(0), GOODS.split(", ")
    shop = [(good, text, kind) for good in goods for text, kind in listings(good, rng)]
    with open("queries.jsonl", "w") as queries, open("qrels.csv", "w", newline="") as qrels:
        judgments = csv.writer(qrels)
        judgments.writerow(["query_id", "aspect", "doc_id", "grade"])
        for query in goods:
            scores = bm25(query, [text for _, text, _ in shop])
            hits = sorted(filter(scores.__getitem__, range(len(shop))), key=lambda at: -scores[at])
            items = []
            for at in hits[:POOL]:
                good, text, kind = shop[at]
                items.append({"id": f"sku-{at}", "score": round(scores[at], 3), "text": text})
                is_relevant = good == query and kind is not None
                judgments.writerow(
                    [query, kind if is_relevant else "", f"sku-{at}", int(is_relevant)]
                )
            request = {"query_id": query, "query": query, "k": PAGE, "items": items}
            print(json.dumps(request), file=queries)


if __name__ == "__main__":
    main()
