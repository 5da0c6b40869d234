"""One generated block of namesakes, at two sizes."""

import json
import random
import statistics
import time
from collections.abc import Iterator

from benchmarks.speed.measuring import Bench, measure, server_cpu
from streamad.domain.messages import messages
from streamad.records import Incoming
from streamad.settings import Settings
from streamad.stages import Engine, assignment, blocking
from streamad.store import open_store

NAME = "Wei Zhang"
_PAPERS_EACH = 20
_ARRIVALS = 200


def namesakes(count: int, people: int, start: int = 0) -> list[bytes]:
    """Invented papers by people of one name, each with a topic, a venue and eight coauthors."""

    def word(number: int) -> str:
        return "".join(
            "bdfgklmnprstvz"[number // 70**i % 14] + "aeiou"[number // 70**i // 14 % 5]
            for i in range(3)
        )

    lines = []
    for number in range(start, start + count):
        person, paper = random.Random(number % people), random.Random(-number)
        topic = [word(person.randrange(20_000)) for _ in range(12)]
        circle = [
            f"{word(person.randrange(5000))} {word(person.randrange(300_000))}".title()
            for _ in range(8)
        ]
        title = paper.sample(topic, 5) + [word(paper.randrange(300)) for _ in range(3)]
        record = {
            "id": f"giant-{number}",
            "title": " ".join(title),
            "authors": [NAME, *paper.sample(circle, 2)],
            "venue": f"Journal of {word(person.randrange(200))}",
            "year": person.randrange(1990, 2015) + paper.randrange(10),
        }
        lines.append(json.dumps(record).encode() + b"\n")
    return lines


def giant_block(bench: Bench) -> Iterator[str]:
    costs = []
    for size in (5_000, 50_000):
        people, name = size // _PAPERS_EACH, f"giant{size}"
        bench.run(bench.file(name, namesakes(size, people)), name)
        settings = Settings(data_dir=str(bench.scratch / name))
        with open_store(settings) as store:
            rebuild = measure(store, "recluster", NAME, "--data-dir", settings.data_dir)
            found = len(store.blocks.load(["zhang w"])["zhang w"].block.authors)
            costs.append(_one_arrival(Engine(store, settings), namesakes(_ARRIVALS, people, size)))
        yield (
            f"block of {size:,} ({people:,} people, {found:,} authors found): "
            f"one mention {1000 * costs[-1]:.2f} CPU ms; "
            f"rebuild {rebuild.cpu:.1f} CPU s in {rebuild.peak_mb:,.0f} MB"
        )
    yield f"one mention in the larger block costs {costs[1] / costs[0]:.2f} times as much"


def _one_arrival(engine: Engine, lines: list[bytes]) -> float:
    """Mean CPU time to assign one mention, once the first has brought the block into the cache."""
    routed = []
    for line in lines:
        found = messages(blocking.route(engine, [Incoming(line, "generated")]))
        routed.append([m.value for m in found if b'"zhang w"' in m.value])
    assignment.assign(engine, routed[0])
    before, times = server_cpu(engine.store), []
    for values in routed[1:]:
        started = time.process_time()
        assignment.assign(engine, values)
        times.append(time.process_time() - started)
    return statistics.mean(times) + (server_cpu(engine.store) - before) / len(times)
