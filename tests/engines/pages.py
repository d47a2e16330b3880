"""What the page made of any engine's hits must be like."""

from tests.engines.corpus import DOCUMENTS, is_relevant, repeats


def check_page(client, request):
    """`request` holds an engine's hits, best first."""
    hits = [item["id"] for item in request["items"]]

    def page(**fields):
        fields = request | {"k": 8, "time_budget_ms": 60_000} | fields
        answer = client.post("/v1/select", json=fields).raise_for_status().json()
        assert answer["warnings"] == []
        return answer["ids"]

    assert page(diversity=0) == hits[:8]
    varied = page()
    assert varied[0] == hits[0]
    assert repeats(varied) == 0 < repeats(hits[:8])
    # The relevant docstrings follow five templates, and those of one template are near copies.
    assert sum(is_relevant(id_) for id_ in varied) >= 5
    sites = [DOCUMENTS[id_]["site"] for id_ in page(k=3, max_per_group=1)]
    assert len(set(sites)) == len(sites) == 3
