"""How quickly the console answers, over HTTP on loopback.

    python -m benchmarks.console --data-dir DIR     a store that `streamad run` has filled
    python -m benchmarks.console --giant            a generated block of 50,000 mentions

The first rows ask for different authors and names each time, so most find no cache warm. The last
repeat one request, whose first answer is the slowest. CPU is the mean of the server's own, on
Linux. The ratio is to /healthz, which does nothing, in the same run.
"""

import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
from more_itertools import chunked

import streamad
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.stages.questions.stage import refresh_all
from streamad.store import Store, open_store
from streamad.store.keys import ALL_SHARDS
from streamad.views.search import complete_index
from streamad.web.rendering import url
from tests.support.console import Client, Console, client_of
from tests.support.processes import cpu_seconds

_REQUESTS = 30


def giant_block() -> Iterator[dict[str, Any]]:
    """Invented papers by 50,000 mentions of W. Zhang: one person has 1,500, the others 25 each."""
    draw = random.Random(0)

    def word() -> str:
        return "".join(draw.choice("bdfgklmnprstv") + draw.choice("aeiou") for _ in range(4))

    for person, count in enumerate([1500, *[25] * 1940]):
        name = f"W{draw.choice('aeiou')}{word()[:2]}n Zhang"
        group = [f"{word()} {word()}".title() for _ in range(max(count // 10, 3))]
        topic, venue = [word() for _ in range(12)], word()
        for number in range(count):
            yield {
                "id": f"{person}-{number}",
                "title": " ".join(draw.sample(topic, 6)),
                "venue": venue,
                "authors": [name, group[0], *draw.sample(group[1:], 1)],
            }


def addresses(store: Store) -> dict[str, list[str]]:
    sizes = {f: m.size for s in ALL_SHARDS for f, m in store.blocks.all_metas(s).items() if m.size}
    draw = random.Random(0)
    # Drawn by size, as a look-up for a mention would be: large blocks come up most.
    usual = draw.choices(sorted(sizes), [sizes[f] for f in sorted(sizes)], k=6 * _REQUESTS)
    largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:200]
    blocks = {f: state.block for f, state in store.blocks.load([*usual, *largest]).items()}
    mentions = [draw.choice(list(blocks[focus])) for focus in usual]
    some, others, *named = chunked(mentions, _REQUESTS)
    counts = {a: len(members) for f in largest for a, members in blocks[f].authors.items()}
    prolific, giant = max(counts, key=counts.__getitem__), largest[0]
    member = next(iter(blocks[giant]))
    why = url("/why", record_id=member.record, position=member.position)
    return {
        "/healthz": ["/healthz"] * _REQUESTS,
        "Author page": [f"/authors/{m.author}" for m in some],
        "Search page": [url("/search", q=m.name) for m in others],
        "Search by a prefix": [url("/search", q=m.name[:-2]) for m in named[0]],
        "Search with a wrong letter": [
            url("/search", q=f"{m.name[:-2]}q{m.name[-1]}") for m in named[1]
        ],
        "Search by a given name": [url("/search", q=m.name.split()[0]) for m in named[2]],
        "Search with a title word": [
            url("/search", q=f"{m.name} {max(r.title.split(), key=len, default='')}")
            for m, r in zip(named[3], store.records.get([m.record for m in named[3]]), strict=True)
        ],
        "Next question": [url("/questions", cursor=n) for n in range(_REQUESTS)],
        "Operations page": ["/"] * _REQUESTS,
        "Author, as JSON": [f"/api/v1/authors/{m.author}" for m in others],
        "Why page": [url("/why", record_id=m.record, position=m.position) for m in some[:10]],
        "Review page": ["/review"] * 5,
        f"Author with most papers ({counts[prolific]:,})": [f"/authors/{prolific}"] * 5,
        f"Largest block's page ({sizes[giant]:,} mentions)": [url("/block", name=giant)] * 5,
        "Why page in that block": [why] * 5,
        "Search by its surname alone": [url("/search", q=member.parsed.family)] * 5,
    }


def milliseconds(client: Client, address: str) -> float:
    started = time.perf_counter()
    client.get(address).raise_for_status()
    return 1000 * (time.perf_counter() - started)


def prepare(label: str, store: Store, make: Callable[[], None]) -> None:
    def megabytes() -> float:
        return sum(server["used_memory"] for server in store.connection.servers()) / 2**20

    started, before = time.perf_counter(), megabytes()
    make()
    seconds, more = time.perf_counter() - started, megabytes() - before
    click.echo(f"{label}: {seconds:.0f} s, and {more:.1f} MB on top of {before:.0f} MB")


@click.command(help=__doc__)
@click.option("--data-dir", help="The store to read. With --giant, where to keep it.")
@click.option("--giant", is_flag=True, help="Add the generated block first.")
@click.option("--fresh", is_flag=True, help="Do not make the questions beforehand.")
def main(data_dir: str | None, giant: bool, fresh: bool) -> None:
    if not (data_dir or giant):
        raise click.UsageError("give --data-dir or --giant")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        settings = Settings(data_dir=str(Path(data_dir or scratch / "data").absolute()))
        if giant:
            streamad.run(giant_block(), data_dir=settings.data_dir)
        store = stack.enter_context(open_store(settings, create=False))
        wanted = addresses(store)
        prepare("The search index", store, lambda: complete_index(store))
        if fresh:
            del wanted["Next question"]
        else:
            prepare("The questions", store, lambda: refresh_all(Engine(store, settings)))
        console = stack.enter_context(Console(scratch, settings, "--port", 0))
        client = stack.enter_context(client_of(console.url))
        click.echo("| Request | Median, ms | Slowest, ms | CPU, ms | Median / healthz |")
        click.echo("|---|--:|--:|--:|--:|")
        baseline = 0.0
        for label, found in wanted.items():
            before = cpu_seconds(console.pid)
            times = [milliseconds(client, address) for address in found]
            cpu = 1000 * (cpu_seconds(console.pid) - before) / len(found)
            median = statistics.median(times)
            baseline = baseline or median
            figures = (f"{value:.0f}" for value in (median, max(times), cpu, median / baseline))
            click.echo(f"| {' | '.join((label, *figures))} |")


if __name__ == "__main__":
    main()
