import subprocess
import sys
from pathlib import Path

# In a process of its own, since other tests compile kernels too.
PROGRAM = """
import sys
import numpy as np
from numba.core.dispatcher import Dispatcher
import solvers
from solvers.ranking.solve import ALGORITHMS as RANKERS
from solvers.selection.algorithms import ALGORITHMS as SELECTORS
from tests.solvers.selection.random_requests import SOURCES, random_request

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("solvers")]
    kernels = {v for module in modules for v in vars(module).values() if isinstance(v, Dispatcher)}
    return {(k.__name__, str(s)) for k in kernels for s in k.signatures} | set(sys.modules)

requests = [random_request(source, seed, most=30) for source in SOURCES for seed in range(6)]
large = np.random.default_rng(0).normal(size=(1100, 8))
large.flags.writeable = False
requests += [{"embeddings": large, "shown": [700]}, {"embeddings": np.asfortranarray(large, "f4")}]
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
print(sorted(map(str, loaded() - before)))
"""


def test_no_call_compiles_or_imports_anything_after_warm_up():
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert (run.stdout, run.stderr) == ("[]\n", "")
