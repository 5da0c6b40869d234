"""Connection options for both Kafka clients, and their failures in this project's words."""

import asyncio
import logging
import re
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar

from kafka import KafkaAdminClient
from kafka.errors import KafkaError, KafkaTimeoutError, UnknownBrokerIdError

from streamad.errors import StreamadError, UsageError
from streamad.kafka.address import require_brokers
from streamad.settings import Settings

T = TypeVar("T")

CONNECT_SECONDS = 10.0

# Failures reach the user as exceptions; aiokafka would also print each retry.
logging.getLogger("aiokafka").addHandler(logging.NullHandler())
logging.getLogger("streamad.kafka").addHandler(logging.NullHandler())


class BrokerUnavailableError(StreamadError):
    """Kafka does not answer. The same call can succeed later."""


def client_options(settings: Settings) -> dict[str, Any]:
    """Keyword arguments that kafka-python and aiokafka both accept."""
    servers = [server.strip() for server in require_brokers(settings).split(",") if server.strip()]
    if not servers or not all(
        re.fullmatch(r"([\w.-]+|\[[\w:.]+\])(:\d{1,5})?", s) for s in servers
    ):
        raise UsageError("--brokers must look like host:9092,other:9092, without a scheme")
    protocol = settings.kafka_protocol
    options: dict[str, Any] = {
        "bootstrap_servers": servers,
        "client_id": settings.prefix,
        "security_protocol": protocol,
    }
    # Ignoring a credential would send in the clear what the user meant to protect.
    if protocol.endswith("SSL"):
        options["ssl_context"] = _tls(settings)
    elif settings.kafka_ca_file or settings.kafka_cert_file:
        raise UsageError("a Kafka certificate needs --kafka-protocol SSL or SASL_SSL")
    if protocol.startswith("SASL"):
        if not (settings.kafka_username and settings.kafka_password):
            raise UsageError(f"{protocol} needs --kafka-username and STREAMAD_KAFKA_PASSWORD")
        options["sasl_mechanism"] = settings.kafka_mechanism
        options["sasl_plain_username"] = settings.kafka_username
        options["sasl_plain_password"] = settings.kafka_password
    elif settings.kafka_username or settings.kafka_password:
        raise UsageError("a Kafka user needs --kafka-protocol SASL_SSL or SASL_PLAINTEXT")
    return options


def _tls(settings: Settings) -> ssl.SSLContext:
    path = settings.kafka_ca_file
    try:
        context = ssl.create_default_context(cafile=path or None)
        if path := settings.kafka_cert_file:
            context.load_cert_chain(path, password="")
    except OSError as error:
        raise UsageError(f"{path}: not a usable PEM file: {error.strerror or error}") from None
    return context


@contextmanager
def kafka_errors(settings: Settings) -> Iterator[None]:
    """Turn kafka-python's errors into ``BrokerUnavailableError`` or ``StreamadError``."""
    brokers = require_brokers(settings)
    try:
        yield
    except KafkaError as error:
        # A broker that has just left the cluster is unknown, but may still be named as leader.
        if error.retriable or isinstance(error, KafkaTimeoutError | UnknownBrokerIdError):
            raise BrokerUnavailableError(
                f"Kafka at {brokers} does not answer ({type(error).__name__}); check that it runs, "
                f"that it speaks {settings.kafka_protocol}, and any certificate or password"
            ) from None
        raise StreamadError(f"Kafka at {brokers} refused: {error}") from None


@contextmanager
def open_admin(settings: Settings, seconds: float = CONNECT_SECONDS) -> Iterator[KafkaAdminClient]:
    limits = {
        "bootstrap_timeout_ms": int(seconds * 1000),
        "reconnect_backoff_max_ms": 1000,
        "request_timeout_ms": int(CONNECT_SECONDS * 1000),
    }
    with kafka_errors(settings):
        try:
            admin = KafkaAdminClient(**client_options(settings), **limits)
        except KafkaTimeoutError:
            if settings.kafka_protocol != "PLAINTEXT":
                asyncio.run(_raise_if_refused(settings))
            raise
        with closing(admin):
            yield admin


async def _raise_if_refused(settings: Settings) -> None:
    """Connect once more, to tell a refusal from an absence. kafka-python reports both alike."""
    from aiokafka import errors
    from aiokafka.conn import collect_hosts, create_conn

    options = client_options(settings)
    for host, port, _ in collect_hosts(options.pop("bootstrap_servers")):
        with suppress(OSError, errors.KafkaError):
            try:
                (await create_conn(host, port, request_timeout_ms=3000, **options)).close()
                return
            except (errors.SaslAuthenticationFailed, errors.UnsupportedSaslMechanismError):
                raise StreamadError(
                    f"Kafka refused the authentication of {settings.kafka_username!r}: check "
                    "--kafka-username, STREAMAD_KAFKA_PASSWORD and --kafka-mechanism"
                ) from None
            except ssl.SSLCertVerificationError as error:
                raise StreamadError(
                    f"Kafka's certificate is not trusted ({error.verify_message}): check "
                    "--kafka-ca-file and the host names in --brokers"
                ) from None


def patiently(call: Callable[[], T], seconds: float = CONNECT_SECONDS) -> T:
    """Repeat a call while a new topic or group has no leader yet."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return call()
        except KafkaError as error:
            if not error.retriable or time.monotonic() > deadline:
                raise
        time.sleep(0.1)
