"""The playground's box keeps what was pasted, and its curl command sends it."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.integrations.playground import MARKUP, column, in_box, paste, settle, type_in

OWN = {"items": [{"id": "mine", "topics": ["a"]}]}
needs_curl = pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")


def copied(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("#copy")
    expect(page.locator("#copy")).to_have_text("Copied")
    return page.evaluate("navigator.clipboard.readText()")


def answer_in_shell(command, folder, **variables):
    (folder / "pasted").write_text(command, encoding="utf-8")
    environment = {"PATH": os.environ["PATH"], **variables}
    run = subprocess.run(
        ["sh", "pasted"], cwd=folder, env=environment, capture_output=True, check=True
    )
    assert [file.name for file in folder.iterdir()] == ["pasted"]
    return json.loads(run.stdout)


@needs_curl
def test_copy_sends_what_is_in_the_box_however_long(playground, tmp_path):
    vectors = np.random.default_rng(0).normal(size=(40, 384)).tolist()
    items = [{"id": f"{MARKUP}{n}\\", "embedding": vector} for n, vector in enumerate(vectors)]
    type_in(playground, {"items": items, "k": 2, "diversity": 0})
    command = copied(playground)
    assert len(command) > 2**18
    assert answer_in_shell(command, tmp_path)["ids"] == [item["id"] for item in items[:2]]


@needs_curl
def test_no_text_in_the_box_can_end_the_curl_command(playground, tmp_path):
    type_in(playground, "{\nJSON\ntouch one\nJSON_END\ntouch two\n'; $(touch three)")
    assert answer_in_shell(copied(playground), tmp_path)["status"] == 400


@needs_curl
def test_with_an_api_key_the_page_and_its_curl_command_work(page, guarded_server, tmp_path):
    url, key = guarded_server
    page.goto(url)
    expect(page.get_by_role("alert")).to_contain_text("API key")
    page.keyboard.type(key)
    page.keyboard.press("Enter")
    expect(page.locator("#chart .picked").first).to_be_visible()

    paste(page, OWN)
    command = copied(page)
    assert key not in command + page.evaluate("JSON.stringify([sessionStorage, localStorage])")
    assert answer_in_shell(command, tmp_path, DIVERSIFIER_API_KEY=key)["ids"] == ["mine"]


def follow_a_link_and_return(page):
    page.click("text=API reference")
    page.wait_for_url("**/docs")
    page.go_back()


def pick_an_example_and_return(page):
    page.select_option("#example", "0")
    page.fill("#diversity", "1")
    page.reload()
    settle(page)
    assert in_box(page)["items"] != OWN["items"]
    page.select_option("#example", label="Your own request")


@pytest.mark.parametrize(
    "leave", [lambda page: page.reload(), follow_a_link_and_return, pick_an_example_and_return]
)
def test_a_pasted_request_is_kept(playground, leave):
    playground.select_option("#route", "rank")
    type_in(playground, OWN)
    text = playground.input_value("#request")
    leave(playground)
    settle(playground)
    assert (playground.input_value("#request"), playground.input_value("#route")) == (text, "rank")
    assert column(playground, "ours") == ["mine"]


def test_typing_over_an_example_keeps_the_request_before(playground):
    paste(playground, OWN)
    playground.select_option("#example", "0")
    type_in(playground, "{}")
    playground.select_option("#example", label="Your earlier request 1")
    assert in_box(playground)["items"] == OWN["items"]


def test_a_request_too_large_to_keep_says_so(playground):
    playground.evaluate("sessionStorage.filler = 'x'.repeat(5 * 2 ** 20 - 1000)")
    paste(playground, {"items": [{"id": "x" * 2000}]})
    assert playground.is_visible("#unsaved")
    assert len(column(playground, "ours")) == 1
    paste(playground, OWN)
    assert playground.is_hidden("#unsaved")
