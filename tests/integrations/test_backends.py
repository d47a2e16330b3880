"""The programs in examples/, run as a user would run them."""

import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def lines_of(program, server):
    command = [sys.executable, EXAMPLES / program, server.url]
    return subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.splitlines()


def test_qdrants_hits_are_paged_once_each_and_the_first_page_is_varied(server):
    pages = [line.split(" | ") for line in lines_of("qdrant_paging.py", server)]
    assert [len(page) for page in pages] == [3, 3, 3]
    assert len({name for page in pages for name in page}) == 9
    for kind in ("shoe", "jacket", "Tent"):
        assert sum(kind in name for name in pages[0]) <= 1


def test_tantivys_three_facets_are_served_by_the_first_three_hits(server):
    lines = lines_of("tantivy_facets.py", server)
    assert lines[0] == "1. Python tutorial"
    covered = dict(line.split(" is covered at ") for line in lines[5:])
    assert covered.keys() == {"/software/language", "/animals/snakes", "/arts/comedy"}
    assert sorted(covered.values()) == ["1", "2", "3"]
