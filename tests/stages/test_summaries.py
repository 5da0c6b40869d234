"""Large blocks keep a summary of each author, from which arrivals are placed."""

import pytest

from streamad.domain.summaries import SAMPLE
from streamad.operations.check import Check
from streamad.stages import summarising
from streamad.store import blocks
from streamad.store.keys import shard_of
from tests.support.pipeline import open_pipeline, paper, papers

BLOCK = "zhang w"
ORCID = "0000-0002-1825-0097"


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    monkeypatch.setattr(summarising, "SUMMARISED_SIZE", 8)


@pytest.fixture
def entries_read(monkeypatch):
    """The records whose entries in the block are decoded from now on."""
    read, decode = [], blocks.decode_entry

    def noting(record, value):
        entry = decode(record, value)
        if any(mention.parsed.focus == BLOCK for mention in entry.mentions):
            read.append(record)
        return entry

    monkeypatch.setattr(blocks, "decode_entry", noting)
    return read


def crowd(people, each=3):
    """Namesakes who share nothing but their name."""

    def word(person, number):
        return "".join("bcdfghjklmnpqrstvwxz"[n % 20] + "a" for n in (person, person // 20, number))

    return [
        {
            "id": f"crowd{person}-{number}",
            "title": " ".join(word(person, (number + n) % 8) for n in range(6)),
            "authors": ["Wei Zhang", *(f"Ann {word(person, n).title()}" for n in (10, 11, 12))],
            "venue": f"Journal of {word(person, 13)}",
        }
        for person in range(people)
        for number in range(each)
    ]


def test_an_arrival_reads_its_candidates_and_not_its_block(pipeline, settings, entries_read):
    everyone = crowd(60, each=4)
    pipeline.load(*(record for record in everyone if not record["id"].endswith("-3")))
    arrival = next(record for record in everyone if record["id"] == "crowd41-3")
    with open_pipeline(settings) as cold:
        entries_read.clear()
        cold.send(arrival)
        assert {"crowd41-0", "crowd41-1", "crowd41-2"} <= set(entries_read)
        assert len(entries_read) <= 30
    assert pipeline.author("crowd41-3") == pipeline.author("crowd41-0")
    pipeline.settle()
    pipeline.assert_sound()


def test_a_worker_does_not_read_a_candidate_twice(pipeline, settings, entries_read):
    pipeline.load(*papers("reef", 10))
    with open_pipeline(settings) as worker:
        worker.send(paper("first", "reef"))
        entries_read.clear()
        worker.send(paper("second", "reef"))
        assert entries_read == ["first"]


def test_a_summary_is_bounded_however_much_its_author_writes(pipeline):
    def stored_bytes():
        key = pipeline.store.connection.keys.summaries(shard_of(BLOCK), BLOCK)
        (value,) = pipeline.store.connection.call("HVALS", key)
        return len(value)

    pipeline.load(*papers("reef", 300))
    before = stored_bytes()
    pipeline.send(*papers("reef", 300, start=300))
    (summary,) = pipeline.store.blocks.summaries(BLOCK).values()
    assert (summary.size, len(summary.sample)) == (600, SAMPLE)
    assert stored_bytes() < 1.05 * before
    assert not list(Check(pipeline.store))


def test_summaries_give_the_same_answers_as_the_whole_block(settings, monkeypatch):
    def scores(prefix):
        with open_pipeline(settings, prefix=settings.prefix + prefix) as pipeline:
            pipeline.load(
                *papers("reef", 40), *papers("ice", 5), *papers("compilers", 3, "W. Zhang")
            )
            pipeline.send(
                paper("a", "reef"), paper("b", "ice", "W. Zhang"), paper("c", "ice", "Wen Zhang")
            )
            state = pipeline.store.blocks.load([BLOCK])[BLOCK]
            found = [state.find((record, 0)) for record in "abc"]
            return state.meta.summarised, [(m.reason, m.score) for m in found], pipeline.grouping()

    summarised, *by_summaries = scores("s")
    monkeypatch.setattr(summarising, "SUMMARISED_SIZE", 10**6)
    assert summarised
    assert scores("w") == (False, *by_summaries)


def test_an_identifier_finds_its_holder_in_a_crowd(pipeline):
    holder = {"name": "Wei Zhang", "orcid": ORCID}
    pipeline.load(*crowd(30), *papers("reef", 2, holder))
    pipeline.send(paper("unlike", "ice", holder))
    assert pipeline.author("unlike") == pipeline.author("reef0")


def test_a_replay_changes_nothing(pipeline):
    pipeline.load(*papers("reef", 10))
    values = pipeline.route(paper("again", "reef"))
    pipeline.assign(values)
    versions = pipeline.store.blocks.versions([BLOCK])
    pipeline.assign(values)
    assert pipeline.store.blocks.versions([BLOCK]) == versions
    pipeline.assert_sound()


@pytest.mark.parametrize("others", [0, 250], ids=["read again", "caught up by the log"])
def test_a_worker_forgets_an_author_that_another_has_removed(pipeline, settings, others):
    pipeline.load(*papers("reef", 10 + others), *papers("ice", 2))
    gone = pipeline.author("ice0")
    with open_pipeline(settings) as worker:
        worker.send(paper("first", "reef"))
        pipeline.send(*({"id": f"ice{n}", "deleted": True} for n in range(2)))
        assert gone not in pipeline.store.blocks.summaries(BLOCK)
        worker.send(paper("late", "ice"))
    assert pipeline.status("late") == "parked"
    assert not list(Check(pipeline.store))


def test_a_block_from_before_summaries_gains_them_with_its_next_commit(pipeline, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(summarising, "SUMMARISED_SIZE", 10**6)
        pipeline.load(*papers("reef", 10), *papers("ice", 4))
    before = pipeline.rows()
    assert not pipeline.store.blocks.summaries(BLOCK)
    pipeline.send(paper("new", "ice"))
    sizes = {a: summary.size for a, summary in pipeline.store.blocks.summaries(BLOCK).items()}
    assert sizes == {pipeline.author("reef0"): 10, pipeline.author("ice0"): 5}
    assert before.items() <= pipeline.rows().items()


def test_check_finds_a_summary_that_is_missing_and_the_authors_next_change_mends_it(pipeline):
    pipeline.load(*papers("reef", 10))
    author, connection = pipeline.author("reef0"), pipeline.store.connection
    connection.call("HDEL", connection.keys.summaries(shard_of(BLOCK), BLOCK), author)
    assert list(Check(pipeline.store)) == [
        f"block {BLOCK!r}: the summary of author {author} does not match its mentions"
    ]
    pipeline.send({"id": "reef9", "deleted": True})
    assert not list(Check(pipeline.store))
