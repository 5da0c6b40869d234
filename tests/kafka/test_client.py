import subprocess
from dataclasses import replace

import pytest
from kafka.errors import UnknownBrokerIdError

from streamad.errors import StreamadError, UsageError
from streamad.kafka.address import announce, brokers_for
from streamad.kafka.client import BrokerUnavailableError, client_options, kafka_errors
from streamad.kafka.lag import consumer_lag
from streamad.kafka.publishing import publish
from streamad.settings import Settings
from tests.support.brokers import Kafka, broker_class
from tests.support.processes import free_ports, wait_for
from tests.support.stream import Worker, as_incoming, events, invented_records

PASSWORD = "invented-password"
JAAS = "org.apache.kafka.common.security.{} required {};"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"brokers": "kafka://localhost:9092"}, "without a scheme"),
        ({"kafka_protocol": "SASL_SSL"}, "--kafka-username"),
        ({"kafka_password": "x"}, "--kafka-protocol SASL_SSL"),
        ({"kafka_ca_file": "ca.pem"}, "--kafka-protocol SSL"),
        ({"kafka_protocol": "SSL", "kafka_ca_file": "absent.pem"}, "absent.pem"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(given, message):
    with pytest.raises(UsageError, match=message):
        client_options(Settings(**{"brokers": "localhost:9092", **given}))


def test_an_absent_broker_is_named():
    brokers = f"127.0.0.1:{free_ports(1)[0]}"
    with pytest.raises(BrokerUnavailableError, match=brokers):
        consumer_lag(Settings(brokers=brokers), seconds=0.3)


def test_a_broker_that_has_left_the_cluster_is_waited_out():
    with pytest.raises(BrokerUnavailableError), kafka_errors(Settings(brokers="127.0.0.1:9")):
        raise UnknownBrokerIdError(2)


def test_a_stack_is_found_only_while_it_runs(tmp_path):
    plain = Settings(data_dir=str(tmp_path))
    running = replace(plain, brokers="127.0.0.1:1234")
    with announce(running):
        with pytest.raises(StreamadError, match="is running"), announce(running):
            pass
        assert brokers_for(plain) == running.brokers
        assert brokers_for(replace(plain, prefix="other")) == ""
    assert brokers_for(plain) == ""


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """A broker with TLS and SASL listeners. One self-signed certificate serves both sides."""
    if broker_class() is not Kafka:
        pytest.skip("needs Apache Kafka")
    folder = tmp_path_factory.mktemp("secured")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test"
    files = "-keyout key.pem -out ca.pem -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{request} {files}".split(), cwd=folder, check=True, capture_output=True)
    (folder / "both.pem").write_text(
        (folder / "key.pem").read_text() + (folder / "ca.pem").read_text()
    )
    properties = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": "both.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": "ca.pem",
        "listener.name.ssl.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": JAAS.format(
            "plain.PlainLoginModule", f'user_ada="{PASSWORD}"'
        ),
        "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": JAAS.format(
            "scram.ScramLoginModule", ""
        ),
    }
    kafka = Kafka(folder, properties, protocols=["SSL", "SASL_SSL"])
    with kafka.format("--add-scram", f"SCRAM-SHA-512=[name=ada,password={PASSWORD}]"):
        yield kafka


def secure_settings(settings, kafka, mechanism):
    settings = replace(settings, kafka_ca_file=str(kafka.folder / "ca.pem"), partitions=1)
    if not mechanism:
        mutual = {"kafka_protocol": "SSL", "kafka_cert_file": str(kafka.folder / "both.pem")}
        return replace(settings, brokers=kafka.secure["SSL"], **mutual)
    user = {"kafka_mechanism": mechanism, "kafka_username": "ada", "kafka_password": PASSWORD}
    return replace(settings, brokers=kafka.secure["SASL_SSL"], kafka_protocol="SASL_SSL", **user)


@pytest.mark.parametrize("mechanism", ["", "PLAIN", "SCRAM-SHA-512"])
def test_every_client_works_over_tls_and_sasl(settings, secured, mechanism, tmp_path):
    settings = secure_settings(settings, secured, mechanism)
    publish(settings, as_incoming(invented_records(3)))
    with Worker(tmp_path, "blocking", settings) as worker:
        wait_for(lambda: consumer_lag(settings, 10)["blocking"] == 0, "the records to be read")
    assert events(settings, "mentions")
    assert PASSWORD not in worker.log()


@pytest.mark.parametrize("wrong", [{"kafka_password": "mistyped"}, {"kafka_ca_file": ""}])
def test_a_wrong_password_or_an_unknown_certificate_fails(settings, secured, wrong):
    settings = replace(secure_settings(settings, secured, "PLAIN"), **wrong)
    with pytest.raises(StreamadError, match=r"refused the authentication|not trusted") as raised:
        consumer_lag(settings, seconds=1)
    # A worker would wait for an absent broker; for a refusal it exits.
    assert not isinstance(raised.value, BrokerUnavailableError)
