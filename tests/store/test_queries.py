import random

import pytest

from streamad.store import open_store
from streamad.store.queries import ranked


@pytest.fixture
def connection(settings):
    with open_store(settings) as store:
        yield store.connection


def fill(connection, table, shards):
    """Scores with many ties, within shards and across them."""
    draw = random.Random(1)
    scores = {f"m{n}": draw.choice([0, 1e-05, 0.3, 1 / 3, 0.5, 0.5, 0.5, 7]) for n in range(150)}
    for member, score in scores.items():
        connection.call("ZADD", connection.keys.table(draw.randrange(shards), table), score, member)
    return scores


@pytest.mark.parametrize("table", ["review", "parked"])
@pytest.mark.parametrize(("shards", "limit"), [(2, 1), (2, 7), (64, 7), (64, 200)])
def test_pages_cover_each_member_once_in_order(connection, table, shards, limit):
    scores = fill(connection, table, shards)
    seen = ranked(connection, table, "", limit)
    while page := ranked(connection, table, seen[-1].cursor, limit):
        assert len(page) <= limit
        seen += page
    assert sorted(each.member for each in seen) == sorted(scores)
    assert [each.score for each in seen] == sorted(scores.values(), reverse=table == "parked")


def test_members_that_leave_do_not_shift_later_scores(connection):
    fill(connection, "review", 2)
    everything = ranked(connection, "review", "", 200)
    for shard in range(2):
        connection.call("ZREMRANGEBYSCORE", connection.keys.table(shard, "review"), 0, 0.3)
    assert ranked(connection, "review", everything[79].cursor, 200) == everything[80:]
