"""The time to rebuild a lost store, beside the time that it took to load it with ``run``.

    python -m benchmarks.restore RECORDS.jsonl.gz

It loads the file, lets workers save the store to the topics, wipes Redis and restores it. It needs
Java and Maven, starts its own servers on loopback, and exits with 1 if the export has changed.
"""

import argparse
import filecmp
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from streamad.settings import Settings
from tests.faults.rig import Rig
from tests.support.brokers import Kafka
from tests.support.redis_servers import Redis
from tests.support.stream import STREAMAD


def timed(settings, *arguments):
    """The cost of one command's own process."""
    started = time.monotonic()
    child = subprocess.Popen([*STREAMAD, *arguments], env=os.environ | settings.environment())
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"streamad {arguments[0]} failed")
    return {
        "seconds": round(time.monotonic() - started, 1),
        "CPU seconds": round(usage.ru_utime + usage.ru_stime, 1),
        "peak MB": usage.ru_maxrss // 1024,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("records", type=Path)
    records, report = parser.parse_args().records.resolve(), {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        Kafka(Path(scratch, "kafka")) as kafka,
        Redis(Path(scratch, "redis")) as redis,
    ):
        settings = Settings(redis_url=redis.url, brokers=kafka.brokers, processes=1)
        before, after = Path(scratch, "before.tsv"), Path(scratch, "after.tsv")
        report["run"] = timed(settings, "run", records)
        started = time.monotonic()
        with Rig(scratch, settings, kafka, redis) as rig:
            rig.settle(3600)
        report["seconds to save"] = round(time.monotonic() - started)
        timed(settings, "export", "--out", before)
        with redis.client() as client:
            client.flushall()
        report["restore"] = timed(settings, "restore")
        timed(settings, "export", "--out", after)
        timed(settings, "check")
        report["same export"] = filecmp.cmp(before, after, shallow=False)
    print(json.dumps(report, indent=2))
    sys.exit(not report["same export"])


if __name__ == "__main__":
    main()
