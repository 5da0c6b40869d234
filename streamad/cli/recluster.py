"""``streamad recluster``."""

from contextlib import closing

import click
from more_itertools import chunked

from streamad.batch.process_tuning import collect_rarely
from streamad.batch.run import Run
from streamad.batch.shard_pool import ShardPool
from streamad.cli.options import with_settings
from streamad.cli.terminal import Progress, counted
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.stages.recluster.manual import await_workers, request_rebuild
from streamad.store import open_store
from streamad.store.keys import ALL_SHARDS
from streamad.views.blocks import find_block


@click.command("recluster")
@click.argument("name", required=False)
@click.option("--all", "everything", is_flag=True, help="Rebuild every block.")
@with_settings("engine", "run")
def command(name: str | None, everything: bool, settings: Settings) -> None:
    """Rebuild the block of NAME, which is a printed name or a focus name.

    If a recluster worker is running, it does the work, with its own model and method. Otherwise
    this command does. Either way, the command returns when the rebuild is done.
    """
    if bool(name) == everything:
        raise click.UsageError("give a NAME or --all")
    with open_store(settings, create=False) as store, closing(Progress()) as progress:
        engine = Engine(store, settings)
        if name:
            blocks = [find_block(store, name)]
        else:
            blocks = [f for s in ALL_SHARDS for f, m in store.blocks.all_metas(s).items() if m.size]
        before = store.counts()
        collect_rarely()
        for part in chunked(blocks, 2000):
            request_rebuild(engine.editor, part)
        if not await_workers(store, blocks, lambda left: progress.show(f"Blocks left: {left:,}")):
            engine.prepare()
            with closing(ShardPool(engine)) as pool:
                if len(blocks) > 2000:
                    pool.start()
                Run(
                    engine,
                    pool,
                    lambda phase, done, total: progress.show(f"{phase}: {done} of {total}"),
                ).settle()
        after = store.counts()
    click.echo(
        f"Rebuilt {counted(len(blocks), 'block')}. The store had "
        f"{counted(before['authors'], 'author')}, and now has {after['authors']:,}.",
        err=True,
    )
