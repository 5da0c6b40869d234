"""The stored form of a record: JSON, compressed with a dictionary that the store trains.

A record alone is too short to compress well. The dictionary has what the collection's records have
in common, in whatever language. Each shard keeps a copy, written with the first record that needs
it, so no loss of recent writes can leave a record without its dictionary.
"""

from collections import deque
from collections.abc import Mapping, Sequence

import msgspec
import zstandard
from msgspec import structs

from streamad.records import Record
from streamad.records.record import Slot
from streamad.store.connection import Connection
from streamad.store.keys import shard_of
from streamad.store.transaction import Transaction

TRAINED_AFTER = 4000
"""With fewer records, the copies of a dictionary would take far more room than they save."""

_DICTIONARY_BYTES = 32 * 1024
_SAMPLES, _SAMPLE_BYTES = 2000, 4096
_LEVEL = 3
_HEADER_BYTES = 8  # A dictionary's mark and its id.

_encode = msgspec.json.Encoder().encode
_decode = msgspec.json.Decoder(Record).decode


class RecordFormat:
    """Compresses and reads records. Those stored before there was a dictionary stay as they are."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._key = connection.keys.single("dictionary")
        self._current: zstandard.ZstdCompressionDict | None = None
        self._known: dict[int, zstandard.ZstdCompressionDict | None] = {0: None}
        self._copied_to: set[int] = set()
        self._doubts = connection.continuity.doubts
        self._samples: deque[Record] = deque(maxlen=_SAMPLES)
        self._seen = 0

    def compressor(self, records: Sequence[Record]) -> zstandard.ZstdCompressor:
        """What to ``encode`` these records with. Call ``require_dictionary`` in each commit."""
        if self._doubts != (doubts := self._connection.continuity.doubts):
            self._copied_to, self._doubts = set(), doubts
        if records and not self._current:
            self._find_or_train(records)
        return zstandard.ZstdCompressor(level=_LEVEL, dict_data=self._current)

    @staticmethod
    def encode(record: Record, compressor: zstandard.ZstdCompressor) -> bytes:
        return compressor.compress(_encode(record))

    def require_dictionary(self, transaction: Transaction) -> None:
        """Have a commit bring the dictionary, or else check that its shard still has it."""
        if not self._current:
            return
        name, content = str(self._current.dict_id()), self._current.as_bytes()
        if transaction.shard in self._copied_to:
            transaction.guard("dictionaries", name, content[:_HEADER_BYTES])
        else:
            transaction.gather("HSETNX", "dictionaries", name, content)
            self._copied_to.add(transaction.shard)

    def refused(self, shard: int) -> None:
        """After a commit has failed: the next one to that shard brings the dictionary again."""
        self._copied_to.discard(shard)

    def decode(self, values: Mapping[str, bytes]) -> dict[str, Record]:
        """The records in these stored values, by id."""
        readers: dict[int, zstandard.ZstdDecompressor] = {}
        records = {}
        for record_id, value in values.items():
            number = zstandard.get_frame_parameters(value).dict_id
            if number not in readers:
                dictionary = self._dictionary(number, shard_of(record_id))
                readers[number] = zstandard.ZstdDecompressor(dict_data=dictionary)
            records[record_id] = _decode(readers[number].decompress(value))
        return records

    def _dictionary(self, number: int, shard: int) -> zstandard.ZstdCompressionDict | None:
        if number not in self._known:
            key = self._connection.keys.table(shard, "dictionaries")
            content = self._connection.call("HGET", key, number)
            self._known[number] = zstandard.ZstdCompressionDict(content)
        return self._known[number]

    def _find_or_train(self, records: Sequence[Record]) -> None:
        self._samples += records
        self._seen += len(records)
        content = self._connection.call("HGET", self._key, "current")
        if not content and self._seen >= TRAINED_AFTER and (trained := _train(self._samples)):
            self._connection.call("HSETNX", self._key, "current", trained)
            content = self._connection.call("HGET", self._key, "current")
        if content:
            dictionary = zstandard.ZstdCompressionDict(content)
            dictionary.precompute_compress(level=_LEVEL)
            self._current = dictionary
        if content or self._seen >= TRAINED_AFTER:
            self._samples.clear()
            self._seen = 0


def _train(records: deque[Record]) -> bytes:
    """A dictionary, or nothing if the records have too little text for one."""
    samples = [_encode(_without_people(record))[:_SAMPLE_BYTES] for record in records]
    try:
        trained = zstandard.train_dictionary(_DICTIONARY_BYTES, [*samples], k=200, d=8)
    except zstandard.ZstdError:
        return b""
    return trained.as_bytes()


def _without_people(record: Record) -> Record:
    """A dictionary outlives the records that it was made from, so it must hold no author."""
    slots = [Slot("", s.given and " ", s.family and " ", s.affiliations) for s in record.authors]
    return structs.replace(record, authors=tuple(slots), references=(), fulltext="", urls=())
