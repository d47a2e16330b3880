import pytest

import solvers


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    """So that no compile spends a test's time budget."""
    solvers.warm_up()
