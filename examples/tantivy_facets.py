"""Tantivy's hits, with every facet served early. Usage: python tantivy_facets.py [SERVICE_URL]"""

import sys

import httpx
import tantivy

ARTICLES = {
    "Python tutorial": ["/software/language"],
    "Python standard library": ["/software/language"],
    "Python packaging guide": ["/software/language"],
    "Python release notes": ["/software/language"],
    "Feeding a ball python": ["/animals/snakes"],
    "The Monty Python films": ["/arts/comedy"],
    "The longest python ever found in the wild": ["/animals/snakes"],
    "Rust tutorial": ["/software/language"],
}

schema = tantivy.SchemaBuilder()
schema.add_text_field("title", stored=True)
# A hit must bring its facets back, so they are stored keywords.
schema.add_text_field("category", stored=True, tokenizer_name="raw")
index = tantivy.Index(schema.build())
with index.writer(num_threads=1) as writer:
    for title, categories in ARTICLES.items():
        writer.add_document(tantivy.Document(title=title, category=categories))
index.reload()

searcher = index.searcher()
items = []
for score, address in searcher.search(index.parse_query("python", ["title"]), limit=100).hits:
    hit = searcher.doc(address)
    items.append({"id": hit.get_first("title"), "score": score, "topics": hit.get_all("category")})

service = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
request = {"items": items, "k": 5, "diversity": 0.7}
answer = httpx.post(f"{service}/v1/rank", json=request).raise_for_status().json()
for position, title in enumerate(answer["ids"], start=1):
    print(f"{position}. {title}")
for topic, outcome in answer["topics"].items():
    print(f"{topic} is covered at {outcome['covered_at']}")
