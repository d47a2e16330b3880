"""The spec is current, complete, and true of the running service."""

import json
import re
from pathlib import Path

import pytest
import schemathesis
from hypothesis import HealthCheck, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from benchmarks.routes import SPEC
from tests.app.helpers import FUZZ_SCALE


def test_the_published_spec_is_current(client):
    published = Path(__file__).parents[3] / "openapi" / "openapi.json"
    assert json.loads(published.read_text(encoding="utf-8")) == SPEC, "run `make openapi`"
    assert client.get("/openapi.json").json() == SPEC


def test_every_field_is_described():
    undescribed = [
        f"{model}.{name}"
        for model, schema in SPEC["components"]["schemas"].items()
        for name, field in schema.get("properties", {}).items()
        if not field.get("description")
    ]
    assert undescribed == []


def test_swagger_ui_loads_only_from_the_service(client):
    links = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert len(links) >= 2
    for link in links:
        assert link.startswith("/")
        assert client.get(link).status_code == 200


@schemathesis.openapi.from_dict(SPEC).parametrize()
@settings(
    max_examples=15 * FUZZ_SCALE,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_generated_requests_get_only_specified_answers(server, case):
    case.call_and_validate(
        base_url=server.url,
        checks=[
            not_a_server_error,
            checks.status_code_conformance,
            checks.content_type_conformance,
            checks.response_schema_conformance,
        ],
    )
