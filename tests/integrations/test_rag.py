import subprocess
import sys

from tests.manual import blocks

CHECKS = """
assert len(context.split()) <= 45
assert "short_answer" in [warning["code"] for warning in answer["warnings"]]
"""


def test_the_guide_prints_what_it_shows_and_its_context_fits(server):
    program = "\n".join([*blocks("rag.md", "python"), CHECKS])
    program = program.replace('"k": 20,', '"k": 20, "time_budget_ms": 60_000,')
    command = [sys.executable, "-c", program.replace("http://127.0.0.1:8000", server.url)]
    assert subprocess.check_output(command, text=True) == "".join(blocks("rag.md", "text"))
