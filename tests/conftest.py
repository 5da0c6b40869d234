"""Real servers for the tests.

STREAMAD_TEST_REDIS=cluster runs them on a three-node Redis Cluster. STREAMAD_TEST_BROKER=kafka or
tansu insists on that broker; otherwise it is Apache Kafka where Java and Maven are present.
"""

import os
import uuid
from dataclasses import replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest

from streamad.settings import Settings

# A developer's own settings must not point the tests at a real deployment.
for _name in Settings().environment():
    os.environ.pop(_name, None)


@pytest.fixture(scope="session")
def redis_url(tmp_path_factory):
    from tests.support.redis_servers import Redis, RedisCluster

    kind = RedisCluster if os.environ.get("STREAMAD_TEST_REDIS") == "cluster" else Redis
    with kind(tmp_path_factory.mktemp("redis")) as server:
        yield server.url


@pytest.fixture
def settings(redis_url, tmp_path):
    """Settings for an empty store of this test's own."""
    prefix = f"t{uuid.uuid4().hex[:12]}"
    return Settings(redis_url=redis_url, prefix=prefix, data_dir=str(tmp_path / "data"))


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    from tests.support.brokers import broker_class

    with broker_class()(tmp_path_factory.mktemp("broker")) as server:
        yield server


@pytest.fixture
def stream_settings(settings, broker):
    """``settings`` with a broker, and timers short enough for a test."""
    return replace(
        settings, brokers=broker.brokers, partitions=4, max_park_seconds=0.5, session_seconds=4.0
    )


@pytest.fixture
def kafka_settings(stream_settings, broker):
    """``stream_settings``, for a test that needs Apache Kafka itself."""
    from tests.support.brokers import Kafka

    if not isinstance(broker, Kafka):
        pytest.skip("needs Apache Kafka")
    return stream_settings


@pytest.fixture
def pipeline(settings):
    """The stages on an empty store. Whatever a test does, the store must be sound afterwards."""
    from tests.support.pipeline import open_pipeline

    with open_pipeline(settings) as opened:
        yield opened
        opened.assert_sound()
