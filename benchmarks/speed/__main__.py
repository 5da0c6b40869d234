"""Print every figure of docs/performance.md: python -m benchmarks.speed DATA_DIR [PART...]"""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks.speed import batch, giant, stream
from benchmarks.speed.measuring import Bench
from streamad.batch.process_tuning import configure_numpy

PARTS = {
    "run": batch.whole_file,
    "increment": batch.increment,
    "baseline": batch.baseline,
    "giant": giant.giant_block,
    "kafka": stream.through_kafka,
    "all-sets": batch.all_sets,
    "doubled": batch.doubled,
    "memory": stream.small_caches,
}


def main() -> None:
    configure_numpy()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder of acl.jsonl.gz and other sets")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory(prefix="speed-") as folder:
        bench = Bench(arguments.data.resolve(), Path(folder))
        print(f"Parse floor of acl: {bench.floor:.2f} CPU s; {os.cpu_count()} cores", flush=True)
        for part in arguments.parts or PARTS:
            print(f"\n{part} (load average {os.getloadavg()[0]:.1f})", flush=True)
            for line in PARTS[part](bench):
                print(f"  {line}", flush=True)


if __name__ == "__main__":
    main()
