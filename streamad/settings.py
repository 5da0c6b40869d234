"""Every setting, once. Each is also a command-line flag and a ``STREAMAD_*`` variable."""

import os
import re
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from streamad.errors import UsageError

T = TypeVar("T")


def _setting(default: T, group: str, text: str, **rules: Any) -> T:
    """``rules`` may give ``low``, ``high``, ``choices`` and ``secret``."""
    metadata = {"group": group, "help": text, **rules}
    return field(default=default, metadata=metadata, repr=not rules.get("secret"))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of one process. Each field's help text says what it means."""

    data_dir: str = _setting("streamad-data", "store", "Folder of the embedded store.")
    redis_url: str = _setting(
        "",
        "store",
        "Use this Redis (redis://, rediss://, redis+sentinel://, unix://).",
        secret=True,
    )
    redis_password: str = _setting("", "store", "Redis password, if not in the URL.", secret=True)
    sentinel_password: str = _setting("", "store", "Password of the Sentinels.", secret=True)
    redis_ca_file: str = _setting("", "store", "CA certificate for a rediss:// URL.")
    fsync: str = _setting(
        "everysec",
        "store",
        "When the embedded store syncs to disk.",
        choices=("always", "everysec"),
    )
    prefix: str = _setting("streamad", "store", "Prefix of every key, topic and consumer group.")

    brokers: str = _setting("", "kafka", "Kafka bootstrap servers, as host:port,host:port.")
    partitions: int = _setting(8, "kafka", "Partitions of each new topic.", low=1, high=64)
    replicas: int = _setting(
        0, "kafka", "Replicas of each new topic; 0 leaves it to the broker.", low=0
    )
    max_message_bytes: int = _setting(
        32 * 2**20, "kafka", "Largest message of each new topic.", low=2**17, high=32 * 2**20
    )
    kafka_protocol: str = _setting(
        "PLAINTEXT",
        "kafka",
        "Kafka security protocol.",
        choices=("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"),
    )
    kafka_mechanism: str = _setting(
        "PLAIN", "kafka", "SASL mechanism.", choices=("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
    )
    kafka_username: str = _setting("", "kafka", "SASL user name.")
    kafka_password: str = _setting("", "kafka", "SASL password.", secret=True)
    kafka_ca_file: str = _setting(
        "", "kafka", "CA certificate of the brokers, if not a public one."
    )
    kafka_cert_file: str = _setting("", "kafka", "PEM file of a client certificate and its key.")
    session_seconds: float = _setting(
        15.0, "worker", "A worker silent for this long loses its partitions.", low=1, high=1800
    )
    hang_seconds: float = _setting(
        900.0, "worker", "A worker exits if one batch takes this long.", low=1, high=10**6
    )

    method: str = _setting("profile", "engine", "How mentions are compared and clustered.")
    model: str = _setting("", "engine", "A model file from `streamad train`.")
    threshold: float = _setting(
        0.5, "engine", "Least probability to join. Raise it for precision.", low=0.01, high=0.99
    )
    parked_min: int = _setting(8, "engine", "Parked mentions needed for a rebuild.", low=1)
    parked_share: float = _setting(
        0.25, "engine", "Share of a block that must be parked for a rebuild.", low=0, high=1
    )
    growth_share: float = _setting(
        0.2, "engine", "Rebuild a block that has changed by this share.", low=0.01
    )
    max_park_seconds: float = _setting(
        10.0, "engine", "Settle a mention that has been parked this long.", low=0
    )
    cache_mb: int = _setting(
        768, "engine", "Memory for cached blocks. A large run takes an eighth.", low=0
    )

    token: str = _setting(
        "",
        "console",
        "Token for writes, of 16 characters or more. Prefer the variable.",
        secret=True,
    )
    allowed_hosts: str = _setting(
        "", "console", "Host names to answer to, besides localhost and addresses, as a,b."
    )
    metrics_host: str = _setting("127.0.0.1", "metrics", "Address for metrics and health checks.")
    metrics_port: int = _setting(
        0, "metrics", "Port for metrics and health checks; 0 for any free one.", low=0, high=65535
    )

    processes: int = _setting(0, "run", "Processes to work with; 0 for one a core.", low=0)

    def __post_init__(self) -> None:
        for spec in fields(self):
            value, rules = getattr(self, spec.name), spec.metadata
            if "choices" in rules and value not in rules["choices"]:
                raise UsageError(f"{spec.name} must be one of {', '.join(rules['choices'])}")
            if "low" in rules and not value >= rules["low"]:
                raise UsageError(f"{spec.name} must be at least {rules['low']}, not {value}")
            if "high" in rules and not value <= rules["high"]:
                raise UsageError(f"{spec.name} must be at most {rules['high']}, not {value}")
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", self.prefix):
            raise UsageError("prefix must be 1 to 64 letters, digits, '_' or '-'")

    @classmethod
    def from_environment(cls, **given: Any) -> "Settings":
        """Settings from ``given``, then from the environment, then the defaults."""
        if unknown := given.keys() - {spec.name for spec in fields(cls)}:
            raise UsageError(f"no such setting: {', '.join(sorted(unknown))}")
        values = {name: value for name, value in given.items() if value is not None}
        for spec in fields(cls):
            text = os.environ.get(variable(spec.name))
            if spec.name in values or not text:
                continue
            kind: Any = type(spec.default)
            try:
                values[spec.name] = kind(text)
            except ValueError:
                message = f"{variable(spec.name)} must be of type {kind.__name__}, not {text!r}"
                raise UsageError(message) from None
        return cls(**values)

    def environment(self) -> dict[str, str]:
        """These settings as variables, for a child process."""
        return {variable(spec.name): str(getattr(self, spec.name)) for spec in fields(self)}


def variable(setting: str) -> str:
    return f"STREAMAD_{setting.upper()}"
