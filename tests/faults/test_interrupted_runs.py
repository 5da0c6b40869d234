"""``run`` is killed, or has company."""

import json
import os
import subprocess
from contextlib import closing, suppress
from dataclasses import replace
from itertools import count

from streamad.batch.run import Run
from streamad.batch.shard_pool import ShardPool
from streamad.operations.check import Check
from streamad.store import open_store
from streamad.store.connection import Connection
from streamad.views.rows import all_rows
from tests.faults.workload import invented, mixed
from tests.support.pipeline import incoming, open_pipeline, paper
from tests.support.processes import wait_for
from tests.support.stream import STREAMAD


class Killed(BaseException):
    pass


def run(pipeline, records):
    with closing(ShardPool(pipeline.engine)) as pool:
        Run(pipeline.engine, pool).all_of(map(incoming, records))


def test_a_run_that_dies_after_any_commit_is_finished_by_the_next(settings, monkeypatch):
    records = [
        {**paper(f"p{number}", "reef", name), "authors": [name, "Tobias Quillfeather", "CERN"]}
        for number, name in enumerate(["William Stannerby", "William Stannerby", "Bill Stannerby"])
    ]
    scripts, outcomes = Connection.scripts, set()
    for fatal in count(1):
        commits = count(1)

        def dying(connection, name, runs, commits=commits, fatal=fatal):
            replies = []
            for each in runs:
                replies += scripts(connection, name, [each])
                if name == "commit" and next(commits) == fatal:
                    raise Killed
            return replies

        monkeypatch.setattr(Connection, "scripts", dying)
        own = replace(settings, prefix=f"{settings.prefix}-{fatal}")
        with open_pipeline(own) as first, suppress(Killed):
            run(first, records)
            break
        with open_pipeline(own) as second:
            run(second, records)
            second.assert_sound()
            assert len(second.rows()) == 9
            assert not any(second.store.counts()[name] for name in ("routed", "due", "linking"))
            outcomes.add(frozenset(second.grouping()))
    assert fatal > 8
    assert len(outcomes) == 1


def start(settings, *arguments):
    environment = {**os.environ, **settings.environment()}
    command = [*STREAMAD, "run", *map(str, arguments)]
    return subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)


def written(path, workload):
    path.write_bytes(b"".join(message.value + b"\n" for message in workload.messages))
    return path


def assert_whole(store, workload):
    rows = list(all_rows(store))
    wanted = [(r, p, name) for r, names in workload.live.items() for p, name in enumerate(names)]
    assert sorted(row[:3] for row in rows) == sorted(wanted)
    assert "parked" not in {row[4] for row in rows}
    assert list(Check(store)) == []


def test_a_run_killed_in_each_phase_finishes_on_the_next_start(settings, tmp_path):
    settings = replace(settings, redis_url="", processes=2)
    workload = mixed(invented(3000), seed=1)
    path = written(tmp_path / "in.jsonl", workload)
    for phase in ("records", "mentions", "authors"):
        with start(settings, path) as child, open_store(settings) as store:
            wait_for(lambda phase=phase, store=store: store.counts()[phase], phase)
            child.kill()
    assert start(settings, path).wait() == 0
    with open_store(settings) as store:
        assert_whole(store, workload)


def test_two_runs_share_one_folder(settings, tmp_path):
    settings = replace(settings, redis_url="")
    records = invented(1500)
    halves = {"a": records[:1000], "b": records[500:]}
    children = [
        start(
            settings,
            written(tmp_path / f"{name}.in", mixed(half, seed=1, share=0)),
            *("--out", tmp_path / f"{name}.jsonl"),
        )
        for name, half in halves.items()
    ]
    assert [child.wait() for child in children] == [0, 0]
    with open_store(settings) as store:
        assert_whole(store, mixed(records, seed=1, share=0))
    for name in halves:
        rows = map(json.loads, (tmp_path / f"{name}.jsonl").read_bytes().splitlines())
        assert sum(row["author_id"] is not None for row in rows) == 4000
