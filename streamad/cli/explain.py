"""``streamad explain``."""

from collections.abc import Iterator

import click

from streamad.cli.options import with_settings
from streamad.cli.terminal import counted, print_json, printable
from streamad.methods.profile.explanation import Candidate
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store
from streamad.views.explanations import RULES, Why, explain


@click.command("explain")
@click.argument("record")
@click.argument("position", type=int)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
@with_settings("engine")
def command(record: str, position: int, as_json: bool, settings: Settings) -> None:
    """Show why the author at POSITION (from 0) of RECORD has the id that it has."""
    with open_store(settings, create=False) as store:
        why = explain(Engine(store, settings), record, position)
    if as_json:
        print_json(why)
    else:
        click.echo("\n".join(map(printable, _lines(why))))


def _lines(why: Why) -> Iterator[str]:
    yield f"{why.name}, position {why.position} on {why.record_id}"
    if why.title:
        yield f"  {why.title}"
    yield ""
    place = f" to {why.author_id}" if why.author_id else ""
    block = f" in block {why.block}" if why.block else ""
    score = "" if why.score is None else f", score {why.score:.2f}"
    yield f"Decision: {why.status}{place}{block} (reason: {why.reason}{score})"
    yield from (f"  {sentence}" for sentence in why.summary)
    if why.author:
        yield from ("", "Evidence now, against the author's other mentions (effects in log odds)")
        yield from _candidate(why.author)
    if link := why.link:
        yield from ("", "Link across blocks")
        others = f"{counted(link.mentions, 'mention')} in {', '.join(link.blocks)}"
        yield f"  {others}: score {link.score:.2f}"
    if why.runners_up:
        yield from ("", "Runners-up")
        for candidate in why.runners_up:
            yield from _candidate(candidate)
    if why.ruled_out:
        yield from ("", "Ruled out")
        yield from (f"  {a.author_id}  {a.name}: {RULES[a.rule]}" for a in why.ruled_out)


def _candidate(candidate: Candidate) -> Iterator[str]:
    size = counted(candidate.mentions, "mention")
    yield f"  {candidate.author_id}  {candidate.name}, {size}: score {candidate.score:.2f}"
    if candidate.rule:
        yield f"    {'rule':<12} {RULES.get(candidate.rule, candidate.rule)}"
    for field, effect in candidate.effects.items():
        words = "name, sizes and years" if field == "prior" else ""
        shared = ", ".join(candidate.shared.get(field, ())) or words
        yield f"    {field:<12} {effect:+6.2f}  {shared}".rstrip()
    for field, common in candidate.discounted.items():
        yield f"    {field:<12} discounted as common here: {', '.join(common)}"
