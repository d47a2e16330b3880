import pytest
from fastapi.testclient import TestClient
from opentelemetry import trace
from opentelemetry.instrumentation.fastapi import FastAPIInstrumentor
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import SimpleSpanProcessor
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

from app.core import tracing
from app.main import create_app
from app.settings import Settings
from tests.app.helpers import AMPLE, make_items
from tests.app.services.mock_scorer import mock_scorer

TRACE_ID, CALLER_SPAN = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
SAMPLED = {"traceparent": f"00-{TRACE_ID}-{CALLER_SPAN}-01"}
SELECT = {"items": make_items(), "k": 3, **AMPLE}


@pytest.fixture
def exporter(monkeypatch):
    """Of the global provider. The API lets that be set only once, so this goes beneath it."""
    exporter, provider = InMemorySpanExporter(), TracerProvider(shutdown_on_exit=False)
    provider.add_span_processor(SimpleSpanProcessor(exporter))
    monkeypatch.setattr(trace, "_TRACER_PROVIDER", provider)
    monkeypatch.setattr(tracing._TRACER, "_real_tracer", None)
    return exporter


def spans_of(exporter, app, path, request, headers=SAMPLED):
    with TestClient(app) as client:
        client.post(path, json=request, headers=headers)
    return {span.name: span for span in exporter.get_finished_spans()}


@pytest.mark.parametrize("instrument", [lambda _: None, FastAPIInstrumentor.instrument_app])
def test_parsing_and_solving_join_the_callers_trace(exporter, instrument):
    instrument(app := create_app(Settings()))
    spans = spans_of(exporter, app, "/v1/select", SELECT)
    assert {f"{span.context.trace_id:032x}" for span in spans.values()} == {TRACE_ID}
    request, parse = spans["POST /v1/select"], spans["diversifier.parse"]
    solve = spans["diversifier.solve"]
    assert f"{request.parent.span_id:016x}" == CALLER_SPAN
    assert request.start_time <= parse.start_time
    assert parse.end_time <= solve.start_time < solve.end_time <= request.end_time
    assert solve.attributes["diversifier.algorithm"] == "auto"
    assert solve.attributes["diversifier.returned"] == 3


def test_the_trace_goes_on_to_the_scorer(exporter):
    with mock_scorer() as scorer:
        app = create_app(Settings(scorer_url=scorer.url))
        spans = spans_of(exporter, app, "/v2/rerank", {"query": "a", "documents": ["a", "b"]})
    wait = spans["diversifier.scorer"].context.span_id
    assert scorer.calls[0].headers["traceparent"] == f"00-{TRACE_ID}-{wait:016x}-01"


def test_no_span_holds_anything_from_a_body(exporter):
    spans = spans_of(exporter, create_app(Settings()), "/v1/select", SELECT | {"pinned": ["xyzzy"]})
    assert spans["POST /v1/select"].attributes["http.response.status_code"] == 422
    assert not any("xyzzy" in span.to_json() for span in spans.values())


def test_probes_are_not_traced(exporter):
    with TestClient(create_app(Settings())) as client:
        assert client.get("/readyz").is_success
    assert exporter.get_finished_spans() == ()


def test_no_span_is_even_started_when_tracing_is_off(monkeypatch):
    monkeypatch.setattr(tracing, "_TRACER", None)
    with TestClient(create_app(Settings())) as client:
        assert client.post("/v1/select", json=SELECT, headers=SAMPLED).is_success
