"""The peer: pyversity's MMR behind an ordinary FastAPI route. And the floor: reading the body."""

import json
import socket
import sys

import numpy as np
import uvicorn
from fastapi import FastAPI, Request
from pydantic import BaseModel
from pyversity import Strategy, diversify

app = FastAPI()


class Item(BaseModel):
    id: str
    score: float
    embedding: list[float]


class Candidates(BaseModel):
    k: int
    items: list[Item]


@app.post("/mmr")
def mmr(candidates: Candidates) -> dict[str, list[str]]:
    items = candidates.items
    embeddings = np.array([item.embedding for item in items], np.float32)
    scores = np.array([item.score for item in items], np.float32)
    result = diversify(embeddings, scores, candidates.k, strategy=Strategy.MMR, diversity=0.5)
    return {"ids": [items[index].id for index in result.indices]}


@app.post("/floor")
async def floor(request: Request) -> dict[str, int]:
    return {"bytes": len(await request.body())}


if __name__ == "__main__":
    listener = socket.create_server(("127.0.0.1", 0))
    # The line that `running_server` waits for.
    print(json.dumps({"message": "ready", "port": listener.getsockname()[1]}), file=sys.stderr)
    config = uvicorn.Config(app, log_level="warning", timeout_keep_alive=600)
    uvicorn.Server(config).run([listener])
