"""``streamad export``."""

from dataclasses import replace

import click
from msgspec import structs

from streamad.cli.options import with_settings
from streamad.cli.terminal import counted
from streamad.domain.profiles import AuthorProfile
from streamad.formats.graphml import write_graph
from streamad.formats.output import COLUMNS, check_output, check_writable, write_rows
from streamad.settings import Settings
from streamad.store import open_store
from streamad.views.profiles import all_profiles
from streamad.views.rows import all_rows
from streamad.views.tables import EDGE_COLUMNS, WIDE_COLUMNS, coauthor_edges, wide_rows

WIDE_HELP = "Add the author's name, the score, and the record's title, year, venue and DOI."

# An export reads each block about once, so a larger cache would only hold memory.
_CACHE_MB = 32


@click.command("export")
@click.option(
    "--out",
    metavar="FILE",
    default="-",
    help="A .tsv, .csv or .jsonl file; for --coauthors also .graphml.  "
    "[default: TSV on standard output]",
)
@click.option("--wide", is_flag=True, help=WIDE_HELP)
@click.option("--authors", is_flag=True, help="Write one row for each author instead.")
@click.option("--coauthors", is_flag=True, help="Write one row for each pair of coauthors instead.")
@click.option(
    "--max-authors",
    type=click.IntRange(2),
    metavar="N",
    help="With --coauthors, leave out records with more than N authors.",
)
@with_settings()
def command(
    out: str,
    wide: bool,
    authors: bool,
    coauthors: bool,
    max_authors: int | None,
    settings: Settings,
) -> None:
    """Write every live mention with its author id, or the authors, or who wrote with whom."""
    if wide + authors + coauthors > 1:
        raise click.UsageError("choose one of --wide, --authors and --coauthors")
    if max_authors and not coauthors:
        raise click.UsageError("--max-authors needs --coauthors")
    as_graph = coauthors and out.lower().endswith(".graphml")
    (check_writable if as_graph else check_output)(out)
    with open_store(replace(settings, cache_mb=_CACHE_MB), create=False) as store:
        if as_graph:
            written = write_graph(out, all_profiles(store), coauthor_edges(store, max_authors))
        elif coauthors:
            written = write_rows(out, coauthor_edges(store, max_authors), EDGE_COLUMNS)
        elif authors:
            rows = map(structs.astuple, all_profiles(store))
            written = write_rows(out, rows, AuthorProfile.__struct_fields__)
        elif wide:
            written = write_rows(out, wide_rows(store), (*COLUMNS, *WIDE_COLUMNS))
        else:
            written = write_rows(out, all_rows(store))
    noun = "pair" if coauthors else "author" if authors else "mention"
    click.echo(f"Wrote {counted(written, noun)}.", err=True)
