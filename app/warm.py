"""Pays the costs of a first call before any request's budget is running."""

import json

import solvers
from app.examples import read_example
from app.job import Job
from app.routes import ROUTES
from app.settings import Limits


def warm_up() -> None:
    solvers.warm_up()
    for route in ROUTES:
        for name in list(route.examples)[:1]:
            job = Job(route, Limits(), json.dumps(read_example(name)).encode())
            job.prepare()
            job.answer()
