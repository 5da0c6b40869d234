import json

from streamad.operations import repairs
from streamad.records import Incoming
from streamad.stages import blocking
from tests.support.pipeline import paper
from tests.support.stream import streamad


def test_letters_are_listed_replayed_and_discarded(pipeline, settings, monkeypatch):
    def letters(*arguments, code=0):
        return streamad("dead-letters", *arguments, settings=settings, code=code)

    with monkeypatch.context() as patch:
        patch.setattr(blocking, "extract_evidence", lambda *_: 1 / 0)
        pipeline.send(paper("unlucky", "reef"), b"\x1b[2J not json")
    listed = [line.split("\t") for line in letters("list").stdout.splitlines()]
    (bad,) = [fields[0] for fields in listed if "JSON" in fields[3]]
    assert len(listed) == 2
    assert letters("list", bad, "--originals").stdout == "\x1b[2J not json\n"

    assert "1 rejected again" in letters("replay", code=3).stderr
    assert pipeline.status("unlucky") == "assigned"
    assert json.loads(letters("list", "--json").stdout)["event_id"] == bad

    assert "no dead letter" in letters("discard", "d0", code=1).stderr
    letters("discard", bad)
    assert list(pipeline.store.dead_letters) == []


def test_what_a_reader_refused_is_never_replayed_as_a_record(pipeline):
    pipeline.load(paper("p", "reef"))
    foreign = Incoming(b'{"id": "p", "authorships": 7}', "works.json:1", "not an OpenAlex work")
    blocking.route(pipeline.engine, [foreign])
    letters = list(pipeline.store.dead_letters)
    assert repairs.replay(pipeline.engine, letters) == letters == list(pipeline.store.dead_letters)
    assert len(pipeline.rows()) == 4
