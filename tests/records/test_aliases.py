"""What a store does with a record's alias, and with a lasting deletion."""

OLD, NEW = "oai:ojs.localhost:1", "reef.example.org/oai/oai:ojs.localhost:1"


def paper(id, title, **fields):
    return {"id": id, "title": title, "authors": ["Mei Ito"], **fields}


def live(pipeline):
    return [record.id for record in pipeline.store.records.get([OLD, NEW]) if record.authors]


def test_a_stored_paper_keeps_its_id_through_later_versions_and_its_deletion(pipeline):
    pipeline.load(paper(OLD, "reef"))
    pipeline.load(paper(NEW, "reef", alias_id=OLD))
    pipeline.load(paper(NEW, "A corrected title", alias_id=OLD))
    assert live(pipeline) == [OLD]
    assert pipeline.store.records.get([OLD])[0].title == "A corrected title"
    pipeline.load({"id": NEW, "alias_id": OLD, "deleted": True})
    assert live(pipeline) == []


def test_another_paper_under_the_alias_is_left_alone(pipeline):
    pipeline.load(paper(OLD, "reef"))
    pipeline.load(paper(NEW, "compilers", alias_id=OLD))
    assert live(pipeline) == [OLD, NEW]
    pipeline.load({"id": NEW, "alias_id": OLD, "deleted": True})
    assert live(pipeline) == [OLD]


def test_only_a_later_version_brings_back_what_a_lasting_deletion_withdrew(pipeline):
    old = paper(OLD, "reef", updated_at="2020-03-25")
    for record in (old, {"id": OLD, "deleted": True, "lasting": True}, old):
        pipeline.load(record)
    assert live(pipeline) == []
    pipeline.load(old | {"updated_at": "2020-03-26"})
    assert live(pipeline) == [OLD]


def test_a_record_that_is_sent_again_undoes_an_ordinary_deletion(pipeline):
    old = paper(OLD, "reef", updated_at="2020-03-25")
    for record in (old, {"id": OLD, "deleted": True}, old):
        pipeline.load(record)
    assert live(pipeline) == [OLD]
