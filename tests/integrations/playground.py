"""What a user does in the playground."""

import json

UNHURRIED = {"time_budget_ms": 30_000}
MARKUP = """<img src=x onerror="document.title='run'"><b>it's $(bold)</b>"""


def settle(page):
    page.wait_for_selector("#results[aria-busy=false]", state="attached")


def type_in(page, request):
    page.fill("#request", request if isinstance(request, str) else json.dumps(request | UNHURRIED))


def paste(page, request, route="select"):
    if page.input_value("#route") != route:
        page.select_option("#route", route)
    type_in(page, request)
    page.press("#request", "Control+Enter")
    settle(page)


def in_box(page):
    return json.loads(page.input_value("#request"))


def column(page, name):
    return page.locator(f"#{name} li p").all_text_contents()


def error(page):
    """The error on show once the page has settled, or None."""
    settle(page)
    return page.inner_text("#error") if page.is_visible("#error") else None


def each_example(page):
    for label in page.locator("#example optgroup[label^='/v1'] option").all_text_contents():
        page.select_option("#example", label=label)
        settle(page)
        yield label
