"""Users keep their profiles, so this file must give these pages in every later release.

Never regenerate the files in format_1/. A change that alters a page needs a new format, or a new
name for the sign. The profile weighs every sign that format 1 began with, and the requests are
model-written.
"""

import json
from pathlib import Path

import pytest

import solvers

FOLDER = Path(__file__).parent / "format_1"
CASES = json.loads((FOLDER / "pages.json").read_bytes())


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_format_1_file_gives_the_pages_that_it_always_gave(case):
    profile = solvers.Profile.load(FOLDER / "profile.json")
    # At epsilon 0 the page is the best under the profile, however the search changes.
    result = solvers.select(**case["arguments"], profile=profile, epsilon=0, time_budget_ms=60_000)
    assert result.indices.tolist() == case["page"]
