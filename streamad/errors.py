"""The failures that a user is told about in one line, without a traceback."""


class StreamadError(Exception):
    """Something failed. The message names the cause and the way out."""


class UsageError(StreamadError):
    """A setting or an argument is wrong."""


class RecordError(StreamadError):
    """One record is unusable. It becomes a dead letter, and all others go on."""


class NotFoundError(StreamadError):
    """No such author, record, block or correction is in the store."""


class StoreUnavailableError(StreamadError):
    """Redis is away, loading or full. The same call can succeed later."""


class StoreInDoubtError(StoreUnavailableError):
    """The store may have lost writes. It takes no more until it has been audited or repaired."""
