"""The long fault run: the same records through a calm stream, and through one full of faults.

    python -m benchmarks.faults RECORDS.jsonl.gz --labels LABELS.tsv [--faults 100] [--cluster]
    python -m benchmarks.faults RECORDS.jsonl.gz --replicated --faults 300

It needs Java and Maven, starts its own servers, and exits with 1 if anything is wrong. The calm run
is made only with --labels. With --replicated there are three brokers and Redis with Sentinel, in
network namespaces of the run's own; that needs Linux, redis-server and iproute2.
"""

import argparse
import csv
import gzip
import json
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from streamad.methods.accuracy import score_block
from streamad.settings import Settings
from tests.faults import injection
from tests.faults.audit import audit
from tests.faults.rig import Rig
from tests.faults.workload import invented, mixed, printed
from tests.support.brokers import Kafka, KafkaCluster, kafka_jars
from tests.support.network import Network, isolated
from tests.support.redis_servers import Redis, RedisCluster, RedisWithSentinels

ALLOWED_F1_DIFFERENCE = 0.01
SETTLE_SECONDS = 3600
STARTED = time.monotonic()


def say(text):
    print(f"{time.monotonic() - STARTED:6.0f} s  {text}", file=sys.stderr, flush=True)


def read_records(path, limit):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as lines:
        return [json.loads(line) for line in islice(lines, limit)]


def read_labels(path, records, workload):
    """The person at each live position. A label follows its name when the authors are reordered."""
    authors = {record["id"]: record.get("authors", ()) for record in records}
    labels = {}
    with path.open(newline="") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            if names := workload.live.get(record := row["record_id"]):
                name = printed(authors[record][int(row["position"])])
                if names.count(name) == 1:
                    labels[record, names.index(name)] = row["person"]
    return labels


def b_cubed(labels, rows):
    found = [rows.get(key, (None, None))[1] or repr(key) for key in labels]
    return score_block(list(labels.values()), found, accuracy=False).b3_f1


def calm(rig, _kind, feed, _rng):
    feed()
    time.sleep(0.5)


def start_servers(stack, folder, options):
    start = stack.enter_context
    if options.replicated:
        network = start(Network(folder / "hosts"))
        kafka = start(KafkaCluster(folder / "kafka", network))
        return kafka, start(RedisWithSentinels(folder / "redis", network)), network
    servers = RedisCluster if options.cluster else Redis
    kafka = start(Kafka(folder / "kafka"))
    return kafka, start(servers(folder / "redis", appendfsync="always")), None


def one_run(name, faults, workload, folder, options):
    with ExitStack() as stack:
        kafka, redis, network = start_servers(stack, folder / name, options)
        settings = Settings(
            redis_url=redis.url, brokers=kafka.brokers, prefix=name, session_seconds=3.0
        )
        with Rig(folder / name, settings, kafka, redis, network=network) as rig:
            struck = injection.inject(
                rig, workload.messages, faults, options.seed, say, 60 * options.minutes
            )
            rig.settle(SETTLE_SECONDS)
            say(f"{name}: settled")
            with rig.store() as store:
                result = audit(settings, store, workload)
                say(f"{name}: audited {dict(result.counts)} {result.wrong}")
                if name != "calm":
                    before = store.counts()
                    result.counts["records replayed at the end"] = injection.replay(rig)
                    rig.settle(SETTLE_SECONDS)
                    after = store.counts()
                    result.findings["changed by a replay"] = list(
                        (after - before) + (before - after)
                    )
                    result.counts["repairs"] = after["repairs"]
                    result.counts.update(struck, faults=struck.total())
    result.findings["workers that ended by themselves"] = rig.own_deaths
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("records", type=Path, nargs="?", help="JSON Lines; else invented records")
    parser.add_argument("--labels", type=Path, help="TSV with record_id, position and person")
    parser.add_argument("--limit", type=int, help="use only the first records")
    parser.add_argument("--faults", type=int, default=100)
    parser.add_argument("--minutes", type=float, default=1e6, help="inject no faults after this")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cluster", action="store_true", help="a three-node Redis Cluster")
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep logs and data")
    parser.add_argument("--replicated", action="store_true", help="add failovers and partitions")
    parser.add_argument("--only", help="these faults in turn, as fail_over,split_brain")
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.replicated and (options.cluster or options.labels):
        parser.error("--replicated goes with neither --cluster nor --labels")
    if options.replicated and not options.isolated:
        kafka_jars()  # Maven could not be reached from there.
        command = isolated([sys.executable, "-m", "benchmarks.faults", *sys.argv[1:], "--isolated"])
        os.execvp(command[0], command)
    records = (
        read_records(options.records, options.limit)
        if options.records
        else invented(options.limit or 100_000)
    )
    workload = mixed(records, options.seed)
    plans = {"faulty": injection.schedule(options.faults, options.seed, options.replicated)}
    if options.only:
        plans["faulty"] = [(getattr(injection, f), "assignment") for f in options.only.split(",")]
    if options.labels:
        plans["calm"] = [(calm, "")] * options.faults
    # Side by side, since the faulty run spends much of its time waiting.
    executor = ProcessPoolExecutor if options.labels else ThreadPoolExecutor
    with tempfile.TemporaryDirectory() as scratch, executor(len(plans)) as pool:
        folder = options.keep or Path(scratch)
        runs = {
            name: pool.submit(one_run, name, faults, workload, folder, options)
            for name, faults in plans.items()
        }
        results = {name: run.result() for name, run in runs.items()}
    report = {"records": len(records), "messages": len(workload.messages), **workload.changes}
    for name, result in results.items():
        report[name] = {**result.counts, **{k: len(v) for k, v in result.findings.items()}}
    failed = {name: result.wrong for name, result in results.items() if result.wrong}
    if options.labels:
        labels = read_labels(options.labels, records, workload)
        difference = b_cubed(labels, results["faulty"].rows) - b_cubed(labels, results["calm"].rows)
        report |= {"labelled mentions": len(labels), "B-cubed F1, faulty less calm": difference}
        if abs(difference) > ALLOWED_F1_DIFFERENCE:
            failed["F1"] = difference
    print(json.dumps(report, indent=2))
    sys.exit(f"wrong: {failed}" if failed else 0)


if __name__ == "__main__":
    main()
