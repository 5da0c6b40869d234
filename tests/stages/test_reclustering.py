"""Parking, the four recluster reasons, and rebuilds that race with assignment."""

from itertools import count

from streamad.domain.decisions import Placed
from streamad.domain.edits import Edit
from streamad.stages.recluster import stage as recluster
from streamad.stages.recluster.manual import request_rebuild
from streamad.store.block_writes import commit_edits
from streamad.store.keys import shard_of
from tests.support.pipeline import open_pipeline, paper, papers, sets

BLOCK = "zhang w"


def history(pipeline):
    return [(e["type"], e["reason"]) for e in pipeline.events("reclusters") if e["block"] == BLOCK]


def during_rebuild(pipeline, monkeypatch, act, answer=None):
    """Call ``act`` after each rebuild has read its blocks; ``answer`` replaces its clusters."""
    rebuild = pipeline.engine.method.rebuild

    def slow(blocks, lookups):
        clusters = [answer(block) for block in blocks] if answer else rebuild(blocks, lookups)
        act()
        return clusters

    monkeypatch.setattr(pipeline.engine.method, "rebuild", slow)


def all_in_one(block):
    return [[Placed(mention, 0.9) for mention in block]]


def test_a_parked_mention_is_settled_by_age_and_no_sooner(pipeline):
    pipeline.send(paper("r", "reef"))
    pipeline.work()
    assert pipeline.status("r") == "parked"
    pipeline.now += pipeline.engine.settings.max_park_seconds
    pipeline.work()
    assert pipeline.status("r") == "assigned"
    assert history(pipeline) == [("triggered", "age"), ("completed", "age")]


def test_enough_parked_mentions_trigger_a_rebuild_at_once(pipeline):
    reef, compilers = papers("reef", 4), papers("compilers", 4)
    pipeline.send(*reef, *compilers)
    pipeline.work()
    fired, done = (e for e in pipeline.events("reclusters") if e["block"] == BLOCK)
    assert (fired["reason"], fired["parked"], fired["mentions"]) == ("threshold", 8, 8)
    assert (done["type"], done["placed"], done["created"]) == ("completed", 8, 2)
    assert pipeline.grouping() == sets(reef, compilers)


def test_a_known_author_is_linked_on_arrival_until_growth_triggers_a_rebuild(pipeline):
    pipeline.load(*papers("reef", 10))
    author = pipeline.author("reef0")
    pipeline.send(paper("reef10", "reef"))
    assert pipeline.author("reef10") == author
    assert ("triggered", "growth") not in history(pipeline)
    pipeline.send(*papers("reef", 4, start=11))
    pipeline.settle()
    assert history(pipeline)[-2:] == [("triggered", "growth"), ("completed", "growth")]
    assert {pipeline.author(f"reef{number}") for number in range(15)} == {author}


def test_growth_waits_for_a_lull_but_not_for_ever(pipeline):
    pipeline.load(*papers("reef", 30))
    pipeline.send(*papers("reef", 6, start=30), paper("stranger", "ice", "Wen Zhang"))
    fired_at = pipeline.now
    for number in range(36, 55):
        pipeline.now += 5
        pipeline.send(paper(f"reef{number}", "reef"))
        pipeline.work()
        assert (pipeline.status("stranger") == "parked") == (pipeline.now - fired_at < 10)
        assert (("completed", "growth") in history(pipeline)) == (pipeline.now - fired_at >= 60)


def test_a_manual_rebuild_of_an_unchanged_block_moves_nothing(pipeline):
    pipeline.load(*papers("reef", 3), *papers("ice", 3))
    count = len(pipeline.events())
    pipeline.rebuild_all()
    assert history(pipeline)[-2:] == [("triggered", "manual"), ("completed", "manual")]
    assert len(pipeline.events()) == count


def test_the_larger_side_keeps_its_id_and_the_other_forwards(pipeline, monkeypatch):
    pipeline.load(*papers("reef", 4), *papers("ice", 3))
    larger, smaller = pipeline.author("reef0"), pipeline.author("ice0")
    during_rebuild(pipeline, monkeypatch, lambda: None, all_in_one)
    pipeline.rebuild_all()
    assert pipeline.author("ice0") == larger
    assert pipeline.store.authors.resolve([smaller])[smaller].author == larger
    merged = [e for e in pipeline.events("authors") if e["type"] == "merged"]
    assert [(e["author_id"], e["successors"]) for e in merged] == [(smaller, [larger])]


def test_a_split_names_the_new_author(pipeline, monkeypatch):
    with monkeypatch.context() as patch:
        during_rebuild(pipeline, patch, lambda: None, all_in_one)
        pipeline.load(*papers("reef", 6), *papers("ice", 1, "W. Zhang"))
    author = pipeline.author("ice0")

    def by_name(block):
        names = {mention.name for mention in block}
        return [[Placed(m, 0.9) for m in block if m.name == name] for name in names]

    during_rebuild(pipeline, monkeypatch, lambda: None, by_name)
    pipeline.rebuild_all()
    (split,) = (e for e in pipeline.events("authors") if e["type"] == "split")
    assert pipeline.author("reef0") == split["author_id"] == author
    assert split["successors"] == [pipeline.author("ice0")]


def test_no_method_can_break_a_hard_rule(pipeline, monkeypatch):
    during_rebuild(pipeline, monkeypatch, lambda: None, all_in_one)
    pipeline.load(
        paper("a", "reef", "Jonas Winterhalt"),
        paper("b", "reef", "J. Winterhalt"),
        paper("c", "reef", "Judith Winterhalt"),
        {"id": "d", "authors": ["Wang, Y.", "Wang, Y."]},
    )
    assert pipeline.author("a") != pipeline.author("c")
    assert pipeline.author("d", 0) != pipeline.author("d", 1)


def test_a_rebuild_keeps_what_arrived_and_left_meanwhile(pipeline, settings, monkeypatch):
    pipeline.load(*papers("reef", 5), *papers("ice", 4))
    survivor = pipeline.author("reef0")
    with open_pipeline(settings) as other:

        def act():
            other.assign(pipeline.route(paper("late", "ice"), {"id": "ice0", "deleted": True}))
            assert other.author("late") == other.author("ice1") != survivor

        during_rebuild(pipeline, monkeypatch, act, all_in_one)
        request_rebuild(pipeline.engine.editor, [BLOCK])
        recluster.recluster(pipeline.engine, [BLOCK])
    assert history(pipeline).count(("completed", "manual")) == 1
    assert {author for (_, at), (_, author, _) in pipeline.rows().items() if at == 0} == {survivor}
    assert ("ice0", 0) not in pipeline.rows()


def test_a_newcomer_that_no_longer_fits_its_author_is_parked(pipeline, settings, monkeypatch):
    pipeline.load(*papers("reef", 5, "Jing Wang"), *papers("ice", 4, "J. Wang"))
    with open_pipeline(settings) as other:

        def act():
            other.assign(pipeline.route(paper("late", "ice", "Jun Wang")))
            assert other.author("late") == other.author("ice0")

        during_rebuild(pipeline, monkeypatch, act, all_in_one)
        request_rebuild(pipeline.engine.editor, ["wang j"])
        recluster.recluster(pipeline.engine, ["wang j"])
    assert pipeline.author("ice0") == pipeline.author("reef0")
    assert pipeline.status("late") == "parked"


def test_a_writer_that_keeps_losing_gets_its_turn(pipeline, settings):
    pipeline.load(paper("first", "reef"))
    rival_turns = []
    with open_pipeline(settings) as rival:

        def change(edits):
            rival.store.blocks.load([BLOCK])
            if not rival.store.blocks.held_by_others:
                rival_turns.append(1)
                rival.assign(pipeline.route(paper(f"r{len(rival_turns)}", "reef")))
            edits[0].meta.epoch = 77

        pipeline.engine.editor.edit([BLOCK], change)
    assert len(rival_turns) == 2
    assert pipeline.store.blocks.metas([BLOCK])[BLOCK].epoch == 77


def test_a_writer_that_began_before_a_hold_loses_to_the_holder(pipeline, settings):
    pipeline.load(paper("first", "reef"))
    refused = []
    with open_pipeline(settings) as rival:

        def begin():
            edit = Edit(rival.store.blocks.load([BLOCK])[BLOCK], pipeline.now, None)
            edit.meta.changes += 1
            return edit

        begun = [begin()]

        def change(edits):
            refused.append(commit_edits(rival.store.connection, settings, begun)[1])
            begun[:] = [begin()]
            edits[0].meta.epoch = 77

        pipeline.engine.editor.edit([BLOCK], change)
    assert refused == [[], [], [BLOCK]]


def test_a_cached_large_block_follows_another_workers_changes(pipeline, settings):
    pipeline.load(*papers("reef", 220))
    pipeline.store.blocks.load([BLOCK])
    with open_pipeline(settings) as other:
        for record in (paper("late", "ice"), {"id": "reef3", "deleted": True}):
            other.assign(pipeline.route(record))
    with open_pipeline(settings) as cold:
        expected = cold.store.blocks.load([BLOCK])[BLOCK]
    cached = pipeline.store.blocks.load([BLOCK])[BLOCK]
    assert (cached.entries, cached.meta) == (expected.entries, expected.meta)
    assert set(cached.block) == set(expected.block)


def test_namesakes_who_write_together_are_parted_by_spelling(pipeline):
    records = papers("reef", 16, "J. Lee")
    for record in records[::2]:
        record["authors"].append({**record["authors"][0], "name": "J. H. Lee"})
    pipeline.load(*records)
    assert pipeline.grouping() == sets(records)
    assert pipeline.grouping(4) == sets(records[::2])


def test_a_hold_stops_only_the_blocks_that_it_names(pipeline, settings):
    neighbour = next(f for n in count() if shard_of(f := f"other{n} a") == shard_of(BLOCK))
    with open_pipeline(settings) as rival, pipeline.store.blocks.hold([BLOCK]):
        rival.store.blocks.load([BLOCK, neighbour])
        assert rival.store.blocks.held_by_others == {BLOCK}


def test_a_large_block_that_changes_while_it_is_read_is_still_read_whole(
    pipeline, settings, monkeypatch
):
    pipeline.load(*papers("reef", 220))
    with open_pipeline(settings) as reader:
        read = reader.store.blocks._read_plainly

        def overtaken(*large):
            pipeline.send(paper("before", "ice"))
            read(*large)
            pipeline.send(paper("after", "ice"), {"id": "reef3", "deleted": True})

        monkeypatch.setattr(reader.store.blocks, "_read_plainly", overtaken)
        theirs = reader.store.blocks.load([BLOCK])[BLOCK]
    ours = pipeline.store.blocks.load([BLOCK])[BLOCK]
    assert (theirs.version, theirs.entries) == (ours.version, ours.entries)
    assert theirs.block.size == 221
