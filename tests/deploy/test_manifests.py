"""What no schema can check: that the manifests agree with each other and with the service."""

from pathlib import Path

import yaml

from app import VERSION
from app.settings import Settings, read_settings, variable

ROOT = Path(__file__).parents[2]
OBJECTS = {
    manifest["kind"]: manifest
    for manifest in (yaml.safe_load(p.read_text()) for p in ROOT.glob("deploy/kubernetes/*.yaml"))
}
DEPLOYMENT = OBJECTS["Deployment"]
POD = DEPLOYMENT["spec"]["template"]
[CONTAINER] = POD["spec"]["containers"]
COMPOSED = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["diversifier"]
SETTINGS = read_settings({e["name"]: e["value"] for e in CONTAINER["env"] if "value" in e}, {})


def test_every_object_points_at_the_deployment():
    labels = POD["metadata"]["labels"]
    assert DEPLOYMENT["spec"]["selector"]["matchLabels"] == labels
    assert OBJECTS["Service"]["spec"]["selector"] == labels
    assert OBJECTS["PodDisruptionBudget"]["spec"]["selector"]["matchLabels"] == labels
    target = OBJECTS["HorizontalPodAutoscaler"]["spec"]["scaleTargetRef"]
    assert target["name"] == DEPLOYMENT["metadata"]["name"]


def test_the_pod_runs_this_version_on_its_port_with_a_worker_for_each_cpu():
    assert CONTAINER["image"].endswith(f":{VERSION}")
    assert CONTAINER["ports"] == [{"name": "http", "containerPort": SETTINGS.port}]
    assert int(CONTAINER["resources"]["requests"]["cpu"]) == SETTINGS.workers


def test_every_variable_is_a_setting():
    names = {*COMPOSED["environment"], *(entry["name"] for entry in CONTAINER["env"])}
    assert names <= set(map(variable, Settings.model_fields))


def test_every_probe_passes_on_a_ready_service(client):
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert client.get(CONTAINER[probe]["httpGet"]["path"]).status_code == 200


def test_a_busy_pod_that_passes_for_alive_stays_in_the_service():
    # Kubernetes waits one second unless told otherwise.
    ready, alive = (
        CONTAINER[probe].get("timeoutSeconds", 1) for probe in ("readinessProbe", "livenessProbe")
    )
    assert ready >= alive > 1


def test_the_longest_request_can_finish_before_the_kill():
    longest = (SETTINGS.max_time_budget_ms + SETTINGS.body_timeout_ms) / 1000
    assert POD["spec"]["terminationGracePeriodSeconds"] > SETTINGS.drain_seconds + longest
    assert int(COMPOSED["stop_grace_period"].removesuffix("s")) > longest
