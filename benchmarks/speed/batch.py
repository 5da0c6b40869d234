"""The cost of `streamad run`."""

import gzip
import json
import re
import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.speed.measuring import Bench
from streamad.names import parse_name
from streamad.settings import Settings
from streamad.store import open_store
from streamad.store.keys import ALL_SHARDS

_INCREMENTS = 5


def whole_file(bench: Bench) -> Iterator[str]:
    cost = bench.full
    yield (
        f"acl: {cost.cpu / bench.floor:.1f} floors = {cost.cpu:.1f} CPU s "
        f"(Redis {cost.redis:.1f}), {1 / cost.each:,.0f} mentions per CPU s"
    )
    yield f"wall {cost.wall:.1f} s = {cost.wall / cost.cpu:.2f} of CPU time"
    yield f"peak memory {cost.peak_mb:,.0f} MB, and Redis {cost.redis_peak_mb:,.0f} MB"
    with open_store(Settings(data_dir=str(bench.scratch / "full"))) as store:
        for outbox_entry in store.outbox.pending(ALL_SHARDS):
            store.outbox.clear([outbox_entry])
        sent = store.connection.memory_bytes() / cost.mentions
    held = cost.redis_bytes / cost.mentions
    yield f"Redis holds {held:.0f} bytes a mention, {sent:.0f} once events are sent"


def increment(bench: Bench) -> Iterator[str]:
    """The last records of acl, a thousand at a time. Start-up is what adding one record costs."""
    lines, held_back = bench.lines, _INCREMENTS * 1001
    full = bench.run(bench.file("most", lines[:-held_back]), "most").cpu
    start_ups, costs = [], []
    for start in range(len(lines) - held_back, len(lines), 1001):
        start_ups.append(bench.run(bench.file("one", [lines[start]]), "most").cpu)
        costs.append(bench.run(bench.file("more", lines[start + 1 : start + 1001]), "most").cpu)
    start_up = statistics.median(start_ups)
    added = statistics.median(costs) - start_up
    yield (
        f"1,000 more records, median of {_INCREMENTS}: {added / full:.1%} of the run that filled "
        f"the store ({added:.2f} of {full:.1f} CPU s, after {start_up:.2f} of start-up)"
    )


def baseline(bench: Bench) -> Iterator[str]:
    """On a tenth of acl, where the pairwise method's quadratic cost is still bearable."""
    tenth = bench.file("tenth", bench.lines[::10])
    for method in ("profile", "core"):
        cost = bench.run(tenth, method, "--method", method)
        yield f"{method} on a tenth of acl: {1 / cost.each:,.0f} mentions per CPU s"


def all_sets(bench: Bench) -> Iterator[str]:
    yield _large(bench, _sets(bench), "all")


def doubled(bench: Bench) -> Iterator[str]:
    copies = bench.scratch / "copies.jsonl.gz"
    with gzip.open(copies, "wb", 1) as out:
        for path in _sets(bench):
            with gzip.open(path) as lines:
                out.writelines(_altered(json.loads(line)) for line in lines)
    yield _large(bench, [*_sets(bench), copies], "doubled")


def _sets(bench: Bench) -> list[Path]:
    return sorted(bench.data.glob("*.jsonl.gz"))


def _large(bench: Bench, paths: list[Path], name: str) -> str:
    cost = bench.run(paths[0], name, *map(str, paths[1:]))
    shutil.rmtree(bench.scratch / name)
    return (
        f"{cost.mentions:,} mentions in {cost.cpu:.0f} CPU s: {cost.each / bench.full.each:.2f} "
        f"times acl per mention; peak {cost.peak_mb:,.0f} MB, and Redis {cost.redis_peak_mb:,.0f} "
        f"MB; {cost.redis_bytes / cost.mentions:.0f} bytes a mention"
    )


def _altered(record: dict) -> bytes:
    """Another paper, by namesakes: every block doubles, and so does the number of people."""

    def other(text: str) -> str:
        return re.sub(r"(?<=\w{3})\b", "ko", text)

    def namesake(slot: dict | str) -> dict:
        slot = {"name": slot} if isinstance(slot, str) else slot
        places = {"affiliations": list(map(other, slot.get("affiliations") or ()))}
        name = parse_name(*(slot.get(part) or "" for part in ("name", "given", "family")))
        if name is None:
            return slot
        given = " ".join(word + "ko" * (len(word) > 1) for word in name.given).title()
        family = name.family.title()
        return {"name": f"{given} {family}", "given": given, "family": family, **places}

    texts = {key: other(record.get(key) or "") for key in ("title", "abstract", "venue")}
    authors = list(map(namesake, record.get("authors") or ()))
    copy = {**record, **texts, "id": f"copy{record['id']}", "doi": "", "authors": authors}
    return json.dumps(copy).encode() + b"\n"
