import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets, which is not part of the project."""
    beside_the_checkout = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("BENCHMARK_DATA", beside_the_checkout))
    if not folder.is_dir():
        pytest.skip("the public data sets are absent; set BENCHMARK_DATA to their folder")
    return folder
