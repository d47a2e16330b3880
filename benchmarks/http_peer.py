"""The peers: pyversity behind FastAPI, as most would write it and as fast as anyone would."""

import base64
import json
import socket
import sys

import numpy as np
import orjson
import uvicorn
from fastapi import FastAPI, Request, Response
from pydantic import BaseModel
from pyversity import diversify

app = FastAPI()


class Item(BaseModel):
    id: str
    score: float
    embedding: list[float]


class Candidates(BaseModel):
    k: int
    items: list[Item]


@app.post("/ordinary")
def ordinary(candidates: Candidates) -> dict[str, list[str]]:
    items = candidates.items
    embeddings = np.array([item.embedding for item in items], np.float32)
    scores = np.array([item.score for item in items], np.float32)
    result = diversify(embeddings, scores, candidates.k)
    return {"ids": [items[index].id for index in result.indices]}


@app.post("/fast")
async def fast(request: Request) -> Response:
    """It validates nothing, and solves on the event loop."""
    sent = orjson.loads(await request.body())
    items = sent["items"]
    packed = b"".join([base64.b64decode(item["embedding"]) for item in items])
    embeddings = np.frombuffer(packed, np.float32).reshape(len(items), -1)
    scores = np.array([item["score"] for item in items], np.float32)
    result = diversify(embeddings, scores, sent["k"])
    ids = [items[index]["id"] for index in result.indices]
    return Response(orjson.dumps({"ids": ids}), media_type="application/json")


if __name__ == "__main__":
    listener = socket.create_server(("127.0.0.1", 0))
    # The line that `running_server` waits for.
    print(json.dumps({"message": "ready", "port": listener.getsockname()[1]}), file=sys.stderr)
    config = uvicorn.Config(app, log_level="warning", timeout_keep_alive=600)
    uvicorn.Server(config).run([listener])
