"""Moves the blocking workers back in the records topic."""

from kafka import errors
from kafka.admin import OffsetSpec, OffsetTimestamp
from kafka.structs import OffsetAndMetadata

from streamad.errors import StreamadError
from streamad.kafka.client import open_admin, patiently
from streamad.kafka.reading import partitions_of
from streamad.kafka.topics import group_name, read_broker_info, topic_name
from streamad.settings import Settings

_IN_USE = (errors.UnknownMemberIdError, errors.RebalanceInProgressError)


class GroupInUseError(StreamadError):
    """Kafka moves a group's offsets only while it has no members."""


def rewind(settings: Settings, since: float | None = None) -> int:
    """Go back to a time, or to the start, but never forward. Returns the messages to read again."""
    group = group_name(settings, "blocking")
    with open_admin(settings) as admin:
        broker_info = read_broker_info(admin, settings)
        if broker_info.is_tansu:
            raise StreamadError("the trial broker keeps no history; publish the files again")
        if not (partitions := partitions_of(settings, broker_info, "records")):
            raise StreamadError(
                f"there is no topic {topic_name(settings, 'records')}; check --brokers and --prefix"
            )
        spec = OffsetSpec.EARLIEST if since is None else OffsetTimestamp(max(since * 1000, 0))
        starts = patiently(lambda: admin.list_partition_offsets(dict.fromkeys(partitions, spec)))
        done = patiently(lambda: admin.list_group_offsets({group: partitions}))[group]
        # An offset of -1 says that nothing is so recent, or that nothing was ever committed.
        moves = {
            each: OffsetAndMetadata(starts[each].offset, "", -1)
            for each, committed in done.items()
            if 0 <= starts[each].offset < committed.offset
        }
        for error in admin.alter_group_offsets(group, moves).values():
            if error in _IN_USE:
                raise GroupInUseError(
                    "blocking workers are running: stop them, rewind, and start them again; one "
                    "that was killed counts as running for its --session-seconds"
                )
            if error is not errors.NoError:
                raise error(f"moving the offsets of {group}")
    return sum(done[each].offset - target.offset for each, target in moves.items())
