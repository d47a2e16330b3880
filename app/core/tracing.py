"""Our own spans, beneath the one that OpenTelemetry's instrumentation opens for a request."""

from contextlib import AbstractContextManager, nullcontext

from opentelemetry import trace

from solvers import Result

from .. import VERSION

_TRACER = trace.get_tracer("diversifier", VERSION)
_NO_SPAN = nullcontext(trace.INVALID_SPAN)


def span(name: str) -> AbstractContextManager[trace.Span]:
    """Nothing is made unless the request is being traced."""
    if not trace.get_current_span().is_recording():
        return _NO_SPAN
    # An exception's message may quote the request.
    return _TRACER.start_as_current_span(
        f"diversifier.{name}", record_exception=False, set_status_on_exception=False
    )


def describe(solving: trace.Span, result: Result) -> None:
    if solving.is_recording():
        solving.set_attributes(
            {
                "diversifier.algorithm": result.algorithm,
                "diversifier.stopped_by": result.stopped_by,
                "diversifier.gap": result.gap,
                "diversifier.returned": len(result.indices),
            }
        )
