"""The reports of `diversifier evaluate` and `diversifier fit`, in a real browser."""

import json
import subprocess
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from app.evaluation.runs import GRID
from benchmarks.server import DIVERSIFIER
from tests.app.evaluation.helpers import save

MARKUP = '<b id="injected">[/bold] {{ 7 * 7 }}'
PHONE = {"width": 320, "height": 640}
# The height on the screen of the smallest text, and the texts that run off it or out of their cell.
LAYOUT = """() => {
  const texts = [...document.querySelectorAll("svg text, figure span, th, td, td small")]
    .filter(node => node.textContent.trim() && node.checkVisibility());
  const isCut = node => {
    const {left, right} = node.getBoundingClientRect();
    const spills = node instanceof HTMLElement && node.scrollWidth > node.clientWidth + 1;
    return left < 0 || right > innerWidth || spills;
  };
  return {
    smallest: Math.min(...texts.map(node => node.getBoundingClientRect().height)),
    cut: texts.filter(isCut).map(node => node.textContent),
    width: document.documentElement.scrollWidth,
  };
}"""


def open_report(page, folder, *arguments):
    """Runs the command on queries whose every text is markup, and returns what it printed."""
    texts = ["one thing", "one thing", MARKUP, "another"]
    items = [
        {
            "id": f"{MARKUP}{n}",
            "text": text,
            "score": score,
            "scores": {MARKUP: n},
            "group": n,
            MARKUP: 1,
        }
        for n, (text, score) in enumerate(zip(texts, (10, 9.9, 9.8, 0), strict=True))
    ]
    queries = [{"query_id": id_, "query": MARKUP, "items": items, "k": 2} for id_ in (MARKUP, 2)]
    judged = [(MARKUP, f"{MARKUP}2"), ("a", f"{MARKUP}0")]
    save(folder, queries, [(query, *row, 1) for query in (MARKUP, 2) for row in judged])
    command = [DIVERSIFIER, *arguments, "--report", "report.html"]
    printed = subprocess.check_output(command, cwd=folder, text=True)
    page.goto(f"data:text/html,{quote((folder / 'report.html').read_bytes())}")
    return printed


def check_on_a_phone(page):
    page.set_viewport_size(PHONE)
    layout = page.evaluate(LAYOUT)
    assert layout["smallest"] >= 12
    assert (layout["cut"], layout["width"]) == ([], PHONE["width"])


@pytest.mark.parametrize("flags", [("--qrels", "qrels"), ()])
def test_the_evaluation_shows_every_setting_and_a_users_text_as_text(page, tmp_path, flags):
    assert "[/bold]" in open_report(page, tmp_path, "evaluate", "queries", *flags)
    expect(page.locator("tbody tr")).to_have_count(len(GRID))
    expect(page.locator("svg .curve circle")).to_have_count(len(GRID) - 1)
    expect(page.locator("h3").first).to_contain_text(MARKUP)
    expect(page.locator("li.dropped").first).to_contain_text("repeat")
    expect(page.locator("li.added").first).to_contain_text(MARKUP)
    expect(page.locator("#injected, script")).to_have_count(0)
    # Each column is explained.
    assert page.locator("dt").all_inner_texts() == page.locator("thead th").all_inner_texts()[1:]
    check_on_a_phone(page)


def test_the_fit_shows_each_sign_of_the_profile_and_a_users_text_as_text(page, tmp_path):
    open_report(page, tmp_path, "fit", "queries", "--qrels", "qrels", "--out", "mine.json")
    profile = json.loads((tmp_path / "mine.json").read_text())
    for name, weight in [("length", profile["signs"]["length"]), *profile["scores"].items()]:
        expect(page.locator(".signs div", has_text=f"{name} {weight:+.2f}")).to_have_count(1)
    expect(page.locator("tbody th")).to_have_text(["input order", "default", "profile"])
    expect(page.locator("li.added").first).to_contain_text(MARKUP)
    expect(page.locator("#injected, script")).to_have_count(0)
    check_on_a_phone(page)
