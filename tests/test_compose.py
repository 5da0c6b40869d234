"""What can be checked of the container files without a Docker engine."""

from pathlib import Path

import pytest
import yaml

from streamad.cli import cli
from streamad.kafka.topics import INPUTS
from streamad.settings import Settings

ROOT = Path(__file__).parents[1]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_has_a_health_check_and_publishes_only_on_loopback(name):
    assert SERVICES[name]["healthcheck"]["test"]
    assert all(port.startswith("127.0.0.1:") for port in SERVICES[name].get("ports", []))


@pytest.mark.parametrize("kind", INPUTS)
def test_each_worker_has_a_command_and_settings_that_exist(kind):
    name, *arguments = SERVICES[kind]["command"]
    assert cli.get_command(None, name).make_context(name, arguments).params["kind"] == kind
    environment = SERVICES[kind]["environment"]
    assert environment.keys() <= Settings().environment().keys()
    advertised = SERVICES["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    assert f"//{environment['STREAMAD_BROKERS']}" in advertised


def test_the_broker_is_the_version_that_the_tests_run():
    version = SERVICES["kafka"]["image"].removeprefix("apache/kafka:")
    assert f"<version>{version}<" in (ROOT / "tests/support/kafka-jars/pom.xml").read_text()
