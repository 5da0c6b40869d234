"""The stored forms of block entries and of records. All records are invented."""

import msgspec
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from streamad.domain.block_state import BlockEntry
from streamad.domain.mentions import Mention
from streamad.store import Store, record_format
from streamad.store.entry_format import decode_entry, encode_entry
from streamad.store.keys import ALL_SHARDS
from tests.support.pipeline import papers

TEXT = st.sampled_from(["", " ", "Ines", "Varnholt", "Ines Varnholt", " Varnholt", "王 小明"])
MENTIONS = st.lists(
    st.builds(
        Mention,
        record=st.just("r"),
        position=st.integers(0, 2),
        name=TEXT,
        given=TEXT,
        family=TEXT,
        slot=st.integers(0, 2),
        own=st.binary(max_size=9),
        author=st.none() | TEXT,
        pinned=st.booleans(),
        barred=st.tuples(TEXT),
        score=st.none() | st.floats(0, 1) | st.floats(0, 1).map(lambda score: round(score, 3)),
        reason=st.sampled_from(["", "rebuilt", "linked", "rule_name"]),
        seq=st.integers(0, 2**60),
        subblock_keys=TEXT,
        held=TEXT,
    ),
    max_size=2,
).map(tuple)


@given(MENTIONS, MENTIONS)
def test_an_entry_of_either_format_is_read_back_whole(mentions, dormant):
    entry = BlockEntry("r", 3, mentions, dormant)
    assert decode_entry("r", encode_entry(entry)) == entry
    assert decode_entry("r", msgspec.msgpack.encode(entry)) == entry


@pytest.fixture
def trained(pipeline, monkeypatch):
    """A store with 100 records from before its dictionary, and 200 from after."""
    monkeypatch.setattr(record_format, "TRAINED_AFTER", 300)
    pipeline.send(*papers("reef", 100))
    pipeline.send(*papers("ice", 100), *papers("compilers", 100))
    return pipeline


def stored(store, group):
    return store.connection.fields("records", [f"{group}{n}" for n in range(100)]).values()


def test_a_dictionary_shrinks_records_and_any_process_reads_them_all(trained, settings):
    store = Store(trained.store.connection, settings)
    assert sum(map(len, stored(store, "ice"))) < sum(map(len, stored(store, "reef"))) * 0.7
    for record in (*papers("reef", 100), *papers("ice", 100)):
        assert store.records.get([record["id"]])[0].title == record["title"]


def test_a_dictionary_holds_no_author(trained):
    connection = trained.store.connection
    dictionary = connection.call("HGET", connection.keys.single("dictionary"), "current")
    assert b"Annals of Ice Dynamics" in dictionary
    assert not [name for name in (b"Zhang", b"Saalfelder", b"Pellworth") if name in dictionary]


def test_a_shard_that_lacks_the_dictionary_gets_it_with_its_next_record(trained, settings):
    connection = trained.store.connection
    connection.calls(("DEL", connection.keys.table(s, "dictionaries")) for s in ALL_SHARDS)
    connection.call("DEL", connection.keys.single("dictionary"))
    later = papers("ice", 50, start=100)
    trained.send(*later)
    for record in later:
        assert Store(connection, settings).records.get([record["id"]])[0].title == record["title"]
    values = connection.fields("records", [record["id"] for record in later]).values()
    assert all(zstandard.get_frame_parameters(value).dict_id for value in values)
