import pytest
from streamad_workers.runtime.event_order import EventOrder

from streamad.domain.messages import Message
from streamad.store import open_store
from streamad.store.outbox import add_to_outbox
from streamad.store.transaction import Transaction


@pytest.fixture
def store(settings):
    with open_store(settings) as store:
        yield store


def commit(store, *mentions):
    transaction = Transaction(store.connection, 3)
    (entry,) = add_to_outbox(transaction, [Message("assignments", key, b"{}") for key in mentions])
    transaction.commit()
    return entry


def keys(entries):
    return [message.key for entry in entries for message in entry.messages]


def test_an_event_waits_only_for_an_older_one_of_the_same_mention(store):
    theirs, mine, _newer = (
        commit(store, b"a:0"),
        commit(store, b"a:0", b"b:0"),
        commit(store, b"b:0"),
    )
    ordering = EventOrder(store.outbox)
    now, later = ordering.split([mine])
    assert (keys(now), keys(later)) == ([b"b:0"], [b"a:0"])
    assert keys(ordering.split(later)[0]) == []
    store.outbox.clear([theirs])
    assert ordering.split(later) == (later, [])


def test_outbox_entries_go_oldest_first_and_not_after_a_sweep_has_sent_them(store):
    swept, first, second = commit(store, b"a:0"), commit(store, b"a:0"), commit(store, b"a:0")
    store.outbox.clear([swept])
    assert EventOrder(store.outbox).split([second, swept, first]) == ([first, second], [])
