"""Qdrant's nearest neighbours, as varied pages. Usage: python qdrant_paging.py [SERVICE_URL]"""

import sys

import httpx
from qdrant_client import QdrantClient, models

# Toy embeddings, on the axes shoes, jackets, tents and lamps.
PRODUCTS = {
    "Trail shoe, red": [0.95, 0.10, 0.05, 0.05],
    "Trail shoe, blue": [0.96, 0.09, 0.04, 0.05],
    "Trail shoe, wide": [0.97, 0.07, 0.05, 0.03],
    "Rain jacket": [0.15, 0.95, 0.10, 0.05],
    "Down jacket": [0.05, 0.96, 0.12, 0.04],
    "Tent for two": [0.15, 0.10, 0.95, 0.10],
    "Tent for four": [0.04, 0.06, 0.97, 0.08],
    "Head torch": [0.12, 0.08, 0.10, 0.95],
    "Camp lantern": [0.02, 0.03, 0.15, 0.96],
}
HIKING_GEAR = [0.60, 0.50, 0.48, 0.40]

qdrant = QdrantClient(":memory:")
qdrant.create_collection("shop", models.VectorParams(size=4, distance=models.Distance.COSINE))
qdrant.upload_collection("shop", PRODUCTS.values(), [{"name": name} for name in PRODUCTS], range(9))

hits = qdrant.query_points("shop", HIKING_GEAR, limit=100, with_vectors=True).points
items = [{"id": hit.id, "score": hit.score, "embedding": hit.vector} for hit in hits]
names = {hit.id: hit.payload["name"] for hit in hits}

# The service keeps no state: each page sends the same items, and the ids shown so far.
service = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
shown = []
while len(shown) < len(items):
    request = {"items": items, "k": 3, "shown": shown}
    page = httpx.post(f"{service}/v1/select", json=request).raise_for_status().json()["ids"]
    print(" | ".join(names[id_] for id_ in page))
    shown += page
