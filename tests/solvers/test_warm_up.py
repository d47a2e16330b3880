from tests.warmth import run_alone

PROGRAM = """
from contextlib import suppress
import numpy as np
import solvers
from solvers.ranking.solve import ALGORITHMS as RANKERS
from solvers.selection.algorithms import ALGORITHMS as SELECTORS
from tests.solvers.selection.feasibility.ruled_requests import ruled_request
from tests.solvers.selection.random_requests import SOURCES, random_request
from tests.warmth import loaded

requests = [random_request(source, seed, most=30) for source in SOURCES for seed in range(6)]
large = np.random.default_rng(0).normal(size=(1100, 8))
large.flags.writeable = False
requests += [{"embeddings": large, "shown": [700]}, {"embeddings": np.asfortranarray(large, "f4")}]
ruled = [ruled_request(seed, most=30) for seed in range(60)]
solvers.warm_up()
before = loaded()
for request in requests:
    calls = [(solvers.select, name, request) for name in SELECTORS]
    if "topics" in request:
        same = request.keys() - {"embeddings", "metric", "texts", "distances", "weights"}
        ranking = {"topic_required": {"c": 2}} | {key: request[key] for key in same}
        calls += [(solvers.rank, name, ranking) for name in RANKERS]
    for solve, name, arguments in calls:
        try:
            solve(**arguments, algorithm=name, epsilon=0, time_budget_ms=20)
        except solvers.InputError:
            assert name not in ("auto", "greedy", "exact")
for request in ruled:
    with suppress(solvers.InputError):
        solvers.select(**request, explain=True)
print(sorted(map(str, loaded() - before)))
"""


def test_no_call_compiles_or_imports_anything_after_warm_up():
    run = run_alone(PROGRAM)
    assert (run.stdout, run.stderr) == ("[]\n", "")
