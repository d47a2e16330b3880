import os
from pathlib import Path

import httpx
import pytest

from benchmarks.server import running_server


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets, which is not part of the project."""
    beside_the_checkout = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("BENCHMARK_DATA", beside_the_checkout))
    if not folder.is_dir():
        pytest.skip("the public data sets are absent; set BENCHMARK_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def server():
    """One real `diversifier serve` with the default limits, shared by every test."""
    with running_server() as running:
        yield running


@pytest.fixture(scope="session")
def client(server):
    with httpx.Client(base_url=server.url, timeout=120, trust_env=False) as session:
        yield session
