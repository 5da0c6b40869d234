import json
from contextlib import closing

from kafka import KafkaProducer

from streamad.kafka.topics import topic_name
from streamad.operations.check import Check
from streamad.store import open_store
from streamad.views.rows import rows_of_records
from tests.faults.audit import audit
from tests.faults.malformed import at_the_limits, malformed
from tests.faults.workload import invented, mixed
from tests.support.stream import streamad

GOOD = invented(500)


def among_good_ones(seed):
    for number, line in enumerate(malformed(10_000, seed)):
        if number % 20 == 0:
            yield json.dumps(GOOD[number // 20]).encode()
        yield line


def assert_only_the_bad_were_refused(store):
    rows = rows_of_records(store, [record["id"] for record in GOOD])
    assert [row[4] for row in rows] == ["assigned"] * 4 * len(GOOD)
    reasons = [letter.reason for letter in store.dead_letters]
    assert len(reasons) > 1000
    assert [reason for reason in reasons if "crashed" in reason] == []
    assert store.counts()["parked"] == 0
    assert list(Check(store)) == []


def test_run_places_every_good_record_among_10_000_malformed_ones(settings, tmp_path):
    path = tmp_path / "mixed.jsonl"
    path.write_bytes(b"\n".join(among_good_ones(seed=1)))
    done = streamad("run", path, "--out", tmp_path / "out.tsv", settings=settings, code=3)
    assert "Traceback" not in done.stderr
    with open_store(settings) as store:
        assert_only_the_bad_were_refused(store)


def test_the_workers_place_every_good_record_among_10_000_malformed_ones(open_rig):
    with open_rig() as rig:
        rig.wait_for_workers()
        with closing(KafkaProducer(bootstrap_servers=rig.settings.brokers)) as producer:
            for line in among_good_ones(seed=2):
                producer.send(topic_name(rig.settings, "records"), line)
            producer.send(topic_name(rig.settings, "mentions"), b"\xffjunk")
            producer.flush()
        rig.settle()
        with rig.store() as store:
            assert_only_the_bad_were_refused(store)
    assert rig.own_deaths == []


def test_records_at_the_limits_get_through_kafka(open_rig):
    workload = mixed(at_the_limits(), seed=1, share=0)
    with open_rig() as rig:
        rig.publish(workload.messages)
        rig.settle()
        with rig.store() as store:
            assert audit(rig.settings, store, workload).wrong == {}
    assert rig.own_deaths == []
