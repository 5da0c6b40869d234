"""How ids and triggers follow from the moves in an edit, without a store or a model."""

from itertools import count

import pytest

from streamad.domain.block_state import BlockEntry, BlockState, Meta
from streamad.domain.blocks import Block
from streamad.domain.edits import Edit
from streamad.domain.mentions import Mention
from streamad.domain.triggers import due_at, rebuild_reason
from streamad.settings import Settings


@pytest.fixture
def edit():
    """A block in which author a has records 0 and 1, and author b has record 2."""
    state, numbers = BlockState(Block("lee a")), count()
    for record, author in enumerate("aab"):
        mention = Mention(str(record), 0, "Ann Lee", author=author)
        state.replace(mention.record, BlockEntry(mention.record, 1, (mention,)))
    return Edit(state, 1e9, lambda focus: f"new{next(numbers)}")


def move(edit, record, author):
    edit.move(edit.state.find((record, 0)), author, None, "test")


def test_an_emptied_author_forwards_to_where_its_mentions_went(edit):
    move(edit, "2", "a")
    edit.close()
    assert (edit.ended, edit.created, edit.author_events) == ({"b": "a"}, [], {"merged": 1})


def test_a_new_id_exists_only_if_it_gets_a_mention(edit):
    edit.mint()
    move(edit, "1", edit.mint())
    edit.close()
    assert (edit.created, edit.author_events) == (["new1"], {"created": 1, "split": 1})


def test_an_author_whose_last_record_is_withdrawn_retires(edit):
    edit.put(BlockEntry("2", 2))
    edit.close()
    assert (edit.ended, edit.meta.size) == ({"b": None}, 2)


def test_rolling_back_restores_the_block(edit):
    before = set(edit.block)
    move(edit, "0", None)
    edit.put(BlockEntry("2", 2))
    edit.roll_back()
    assert set(edit.block) == before


@pytest.mark.parametrize(
    ("meta", "reason"),
    [
        (Meta(size=20, parked=7), None),
        (Meta(size=20, parked=8), "threshold"),
        (Meta(size=100, parked=24), None),
        (Meta(size=119, rebuilt_size=100, changes=19), None),
        (Meta(size=120, rebuilt_size=100, changes=20), "growth"),
    ],
)
def test_the_limits_for_a_rebuild_grow_with_the_block(meta, reason):
    assert rebuild_reason(meta, Settings()) == reason


@pytest.mark.parametrize(("changes", "due"), [(20, 108), (100, 101)])
def test_growth_waits_for_a_lull_unless_the_block_has_doubled(changes, due):
    meta = Meta(100 + changes, 0, 100, changes, trigger="growth", fired_at=100, changed_at=100)
    assert due_at(meta, Settings(), 101) == due
