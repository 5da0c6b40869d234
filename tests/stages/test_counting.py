"""The store learns what is common in its own collection. All people and records are invented."""

import json
from random import Random

import pytest
from msgspec.structs import replace

from streamad.domain import sampling
from streamad.records.parsing import record_json
from streamad.stages import Engine
from streamad.store import collection
from streamad.store.keys import shard_of
from streamad.views.explanations import explain
from streamad.views.reclusters import timeline
from tests.support.scholars import career, person, word

PLACE = ("Zumarrow Polytechnikum, Quellenweg, Ostrabruck",)
NOTICE = " ".join(word(Random(n)) for n in range(25))


def stamped(records, kind, repository=""):
    if kind == "affiliation":
        return [
            replace(r, authors=tuple(replace(a, affiliations=PLACE) for a in r.authors))
            for r in records
        ]
    return [replace(r, abstract=NOTICE, repository=repository) for r in records]


def strangers(count, start=0):
    return [career(f"s{n}", person(Random(n)), 1)[0] for n in range(start, start + count)]


def load(pipeline, records):
    pipeline.load(*map(record_json, records))


NAMESAKES = career("a", "David Brown", 3) + career("b", "David Brown", 3)


def are_one(pipeline):
    return pipeline.author("a-0") == pipeline.author("b-0")


@pytest.mark.parametrize("kind", ["affiliation", "notice"])
def test_what_everyone_shares_joins_nobody_once_that_is_known(pipeline, kind):
    load(pipeline, stamped(NAMESAKES, kind))
    assert are_one(pipeline)
    load(pipeline, stamped(strangers(30), kind))
    assert not are_one(pipeline)
    (row,) = timeline(pipeline.store, 5, "brown d", "counts")
    assert row.completed.split == 1
    (event, _) = [
        e for e in pipeline.events("reclusters") if e["block"] == "brown d" and "cause" in e
    ]
    assert (event["reason"], event["cause"]) == ("growth", "counts")


def test_an_explanation_says_what_was_discounted(pipeline):
    load(pipeline, stamped(NAMESAKES + strangers(30), "affiliation"))
    why = explain(pipeline.engine, "a-0", 0)
    assert "ostrabruck" in why.author.discounted["affiliation"]
    assert "affiliation" not in why.author.shared | why.author.effects


def test_one_repositorys_notice_is_discounted_among_many(pipeline):
    others = [replace(r, repository=f"r{n % 9}") for n, r in enumerate(strangers(300, 100))]
    load(pipeline, stamped(NAMESAKES + strangers(20), "notice", "stamping") + others)
    assert set(explain(pipeline.engine, "a-0", 0).author.discounted["terms"]) <= set(NOTICE.split())
    assert not are_one(pipeline)


def test_a_name_on_more_records_than_one_person_writes_is_no_own_list(pipeline, monkeypatch):
    monkeypatch.setattr("streamad.model.collection._MOST_PAPERS", 30)
    records = [career(f"t{n}", "David Brown", 1)[0] for n in range(40)]
    load(pipeline, stamped(records, "affiliation"))
    assert (
        "ostrabruck" in explain(pipeline.engine, "t0-0", 0).runners_up[0].discounted["affiliation"]
    )


def test_one_persons_own_list_keeps_its_evidence(pipeline):
    records = [career(f"t{n}", "David Brown", 1)[0] for n in range(40)]
    load(pipeline, stamped(records, "affiliation"))
    assert len(pipeline.engine.lookup.collection().tokens) == 0
    why = explain(pipeline.engine, "t0-0", 0).author
    assert "ostrabruck" in why.shared["affiliation"]
    assert why.effects["affiliation"] > 1


def test_the_sample_is_bounded_and_follows_repeats_and_deletions(pipeline, monkeypatch):
    for module in (sampling, collection):
        monkeypatch.setattr(module, "SAMPLE_SIZE", 20)
    records = strangers(50)
    load(pipeline, records)
    sample, progress = pipeline.store.collection.sample(), pipeline.store.collection.progress()
    assert list(sample[0]) == sampling.sample_of(record.id for record in records)
    load(pipeline, records[::-1])
    assert pipeline.store.collection.sample() == sample
    assert pipeline.store.collection.progress() == progress
    gone = next(iter(sample[0]))
    pipeline.load({"id": gone, "deleted": True})
    assert pipeline.store.collection.sample()[0].keys() == sample[0].keys() - {gone}


def test_counts_that_stay_as_they_were_cause_no_rebuild(pipeline):
    load(pipeline, stamped(NAMESAKES + strangers(200), "affiliation"))
    before = pipeline.store.counts()["triggered:counts"], pipeline.store.collection.edition()
    load(pipeline, stamped(strangers(50, 200), "affiliation"))
    assert pipeline.store.counts()["triggered:counts"] == before[0]
    assert pipeline.store.collection.edition() != before[1]


def test_a_store_without_counts_gains_them_and_moves_nothing(pipeline):
    thai = {"id": "thai", "title": "การฟอกขาวของปะการังในอ่าวไทย", "authors": ["Ida Korsgaard"]}
    load(pipeline, stamped(NAMESAKES + strangers(30), "affiliation"))
    pipeline.load(json.dumps(thai).encode())
    store, connection = pipeline.store, pipeline.store.connection
    rows, sample, evidence = (
        pipeline.rows(),
        store.collection.sample(),
        store.records.evidence(["thai"]),
    )
    connection.calls(("DEL", connection.keys.single(name)) for name in ("sample", "collection"))
    connection.call("HSET", connection.keys.single("versions"), "feature", 1)
    connection.call("HSET", connection.keys.table(shard_of("thai"), "evidence"), "thai", bytes(4))
    pipeline.engine = Engine(store, pipeline.engine.settings, lambda: pipeline.now)
    pipeline.work()
    assert (pipeline.rows(), store.collection.sample()) == (rows, sample)
    assert store.records.evidence(["thai"]) == evidence
    assert "affiliation" in explain(pipeline.engine, "a-0", 0).author.discounted


@pytest.mark.parametrize(
    ("start", "ours", "theirs"),
    [
        ("Evaluasi dengan metode", "pupuk jagung", "saham koperasi"),
        ("Avaliação do efeito da", "adubação no milho", "usucapião rural"),
        ("Untersuchung zur Bedeutung der", "Maisdüngung", "Erbschaftsteuer"),
    ],
)
def test_everyday_phrases_are_no_evidence_in_a_new_store(pipeline, start, ours, theirs):
    a, b = (career(label, "David Brown", 1)[0] for label in "ab")
    load(pipeline, [replace(a, title=f"{start} {ours}"), replace(b, title=f"{start} {theirs}")])
    assert not are_one(pipeline)
