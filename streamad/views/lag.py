"""Consumer lag, for a reader that must go on when Kafka is away."""

from dataclasses import replace

from streamad.errors import StreamadError
from streamad.kafka.address import brokers_for
from streamad.settings import Settings
from streamad.views.status import Lag


def measure_lag(settings: Settings) -> Lag | None:
    """None if no broker is known. Takes a few seconds if it does not answer."""
    if not (brokers := brokers_for(settings)):
        return None
    from streamad.kafka.lag import lag_by_partition

    try:
        partitions = lag_by_partition(replace(settings, brokers=brokers))
    except StreamadError as error:
        return Lag(problem=str(error))
    return Lag({kind: sum(lags) for kind, lags in partitions.items()}, partitions=partitions)
