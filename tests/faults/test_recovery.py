"""A store that has gone back in time, by a power cut or a restore, is brought up to date."""

import json
import random
import shutil
from dataclasses import replace

import pytest
from msgspec import structs

from streamad import curation
from streamad.errors import StreamadError
from streamad.operations import repairs
from streamad.operations.check import Check
from streamad.stages import Engine, blocking
from streamad.store import open_store
from streamad.store.keys import ALL_SHARDS, author_shard
from streamad.views.rows import all_rows
from tests.faults.audit import audit
from tests.faults.snapshots import restore, snapshot
from tests.faults.workload import invented, mixed, printed
from tests.support.pipeline import paper, papers
from tests.support.redis_servers import Redis
from tests.support.stream import exported, streamad


def send(pipeline, messages, start=0, end=None, step=25):
    stamped = [structs.replace(m, arrival=(1, n)) for n, m in enumerate(messages)][start:end]
    for at in range(0, len(stamped), step):
        blocking.route(pipeline.engine, stamped[at : at + step])
        pipeline.events()
    pipeline.settle()
    pipeline.events()


def resend(pipeline, with_topic=True):
    topic = [json.dumps(event).encode() for event in pipeline.events()] if with_topic else []
    repairs.resend(pipeline.engine, [topic], lambda done: None)


def forget_repeats(pipeline):
    """Lost work is done again at the same seq, perhaps otherwise: the fault that resend mends."""
    events = {(e["record_id"], e["position"], e["seq"]): e for e in reversed(pipeline.events())}
    pipeline.sent["assignments"] = list(events.values())


def names(pipeline):
    found = {}
    for (record, _), (name, *_) in sorted(pipeline.rows().items()):
        found.setdefault(record, []).append(name)
    return found


def test_resending_a_sound_store_raises_every_seq_and_moves_nothing(pipeline):
    pipeline.load(*papers("reef", 3), paper("ice0", "ice", "University of Eastmarrow"))
    curation.confirm(pipeline.engine, [("reef0", 0)], "tester")
    rows, old = pipeline.rows(), list(pipeline.events())
    authors = [event["event_id"] for event in pipeline.events("authors")]
    resend(pipeline, with_topic=False)
    new = pipeline.events()[len(old) :]
    assert sorted((event["record_id"], event["position"]) for event in new) == sorted(rows)
    assert min(event["seq"] for event in new) > max(event["seq"] for event in old)
    assert pipeline.rows() == rows
    # New topics, as the trial broker has at each start, get the authors too.
    assert {event["event_id"] for event in pipeline.events("authors")[len(authors) :]} == set(
        authors
    )
    pipeline.load(paper("reef1", "reef", title="A later version still takes effect"))
    assert pipeline.events()[-1]["seq"] > max(event["seq"] for event in new)


@pytest.mark.parametrize("share_of_shards", [1, 0.5], ids=["one server", "some cluster nodes"])
def test_a_replay_and_a_resend_recover_what_was_lost(pipeline, settings, share_of_shards):
    workload = mixed(invented(200), seed=3, share=0.8)
    send(pipeline, workload.messages, end=150)
    saved = snapshot(pipeline.store, settings.prefix)
    send(pipeline, workload.messages, start=150, end=300)
    shards = random.Random(1).sample(ALL_SHARDS, int(len(ALL_SHARDS) * share_of_shards))
    restore(pipeline.store, settings.prefix, saved, shards)
    # Without a broker that keeps its messages, nothing notices, and work goes on.
    send(pipeline, workload.messages, start=300)
    send(pipeline, workload.messages, step=1000)
    forget_repeats(pipeline)
    assert pipeline.folded() != pipeline.rows()
    resend(pipeline)
    assert names(pipeline) == {record: found for record, found in workload.live.items() if found}
    assert list(pipeline.store.dead_letters) == []


def test_a_record_that_was_lost_for_good_is_announced_as_deleted_until_it_is_sent(
    pipeline, settings
):
    pipeline.load(*papers("reef", 2))
    pipeline.events()
    saved = snapshot(pipeline.store, settings.prefix)
    pipeline.load(paper("late", "ice"))
    pipeline.events()
    restore(pipeline.store, settings.prefix, saved)
    resend(pipeline)
    assert ("late", 0) not in pipeline.folded()
    pipeline.load(paper("late", "ice"))
    assert ("late", 0) in pipeline.folded()


def test_a_forward_to_an_id_that_its_node_forgot_comes_to_an_end(pipeline, settings):
    pipeline.load(*papers("reef", 3, "William Stannerby"), paper("bill", "reef", "Bill Stannerby"))
    linked = pipeline.author("bill")
    assert linked == pipeline.author("reef0")
    pipeline.events()
    restore(pipeline.store, settings.prefix, {}, [author_shard(linked)])
    assert any("forwards" in problem for problem in Check(pipeline.store))
    resend(pipeline)
    assert list(Check(pipeline.store)) == []


def test_an_empty_store_is_not_resent(settings):
    assert "empty" in streamad("resend", settings=settings, code=1).stderr


def test_a_redis_that_would_drop_keys_is_refused(settings, tmp_path):
    with (
        Redis(tmp_path / "cache", maxmemory="50mb", maxmemory_policy="allkeys-lru") as cache,
        pytest.raises(StreamadError, match="noeviction"),
        open_store(replace(settings, redis_url=cache.url)),
    ):
        pass


def test_redis_goes_back_under_running_workers_and_is_then_lost_and_restored(open_rig, tmp_path):
    workload = mixed(invented(400), seed=2, share=0.3)
    with open_rig(cluster=False) as rig:
        settings, redis = rig.settings, rig.redis
        first_load = "".join(
            f"{json.dumps(each)}\n" for each in papers("reef", 3, "Nora Winterhalt")
        )
        streamad("run", "-", settings=settings, input=first_load)
        workload.live |= {
            each["id"]: [printed(a) for a in each["authors"]]
            for each in map(json.loads, first_load.splitlines())
        }
        rig.publish(workload.messages[:150])
        rig.wait_for_workers()
        with redis.client() as client:
            client.save()
        rig.publish(workload.messages[150:])
        with rig.store() as store:
            rig.settle()
            rows = {row[:2]: row[3] for row in all_rows(store)}
            ended, survivor = rows["reef0", 0], rows["p0", 0]
            curation.merge(Engine(store, settings), [survivor, ended], "ann")
            log = store.corrections.between(1, 9)
        before = audited(rig, workload)

        redis.kill()
        (tmp_path / "old").mkdir()
        shutil.copy(redis.folder / "dump.rdb", tmp_path / "old")
        with Redis(tmp_path / "old", port=redis.port, appendonly="no") as old:
            assert audited(rig, workload) == before
            assert "the store is behind the topics" in rig.logs()
            assert rig.own_deaths == []
            assert "running" in streamad("rewind", settings=settings, code=1).stderr

            for worker in rig.workers:
                worker.stop()
            with old.client() as client:
                client.flushall()
            assert (
                "run `streamad restore`"
                in streamad("worker", "blocking", settings=settings, code=1).stderr
            )
            assert "1 correction" in streamad("restore", settings=settings).stderr
            with rig.store() as store:
                assert {row[:2]: row[2:] for row in all_rows(store)} == before
                assert store.corrections.between(1, 9) == log
                assert store.authors.resolve([ended])[ended].author == survivor
            for worker in rig.workers:
                worker.start(wait=False)
            workload.send(paper("afterwards", "reef", "Nora Winterhalt"))
            rig.publish(workload.messages[-1:])
            assert audited(rig, workload)["afterwards", 0][1] == survivor


def audited(rig, workload):
    """The export, once the stream has settled and agrees with it."""
    rig.settle()
    with rig.store() as store:
        result = audit(rig.settings, store, workload)
    assert result.wrong == {}
    return result.rows


def test_a_copy_of_the_data_folder_opens_even_with_its_last_writes_cut_off(settings, tmp_path):
    first = replace(settings, redis_url="")
    copy = replace(first, data_dir=str(tmp_path / "copy"))
    path = tmp_path / "records.jsonl"
    path.write_text("".join(json.dumps(record) + "\n" for record in invented(100)))
    streamad("run", path, settings=first)
    ids = exported(first, tmp_path)
    path.write_text("".join(json.dumps(record) + "\n" for record in invented(200)))
    (log,) = (tmp_path / "data").glob("valkey/appendonlydir/*.incr.aof")
    synced = log.stat().st_size
    streamad("run", path, settings=first)
    shutil.copytree(first.data_dir, copy.data_dir, ignore=shutil.ignore_patterns("*.sock"))
    with (tmp_path / "copy" / log.relative_to(tmp_path / "data")).open("r+b") as cut:
        cut.truncate((synced + log.stat().st_size) // 2)

    streamad("run", path, settings=copy)
    streamad("check", settings=copy)
    assert exported(copy, tmp_path).keys() == exported(first, tmp_path).keys()
    with open_store(copy) as store:
        authors = {author for author, _ in ids.values()}
        assert store.authors.resolve(authors).keys() == authors
