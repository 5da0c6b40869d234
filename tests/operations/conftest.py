import pytest

from tests.operations.deployment import Deployment


@pytest.fixture
def deployment(pipeline):
    """The stages on an empty store, with topics in memory."""
    return Deployment(pipeline)
