"""Linking authors across alternate blocks or by ORCID, on strong evidence, and undoing it."""

from collections.abc import Sequence

from streamad.domain.constraints import conflict_across_blocks
from streamad.domain.edits import Edit
from streamad.domain.events import OutboxEntry
from streamad.domain.mentions import Mention
from streamad.stages.engine import Engine
from streamad.stages.linking.authors import (
    LinkedAuthor,
    load_linked_authors,
    register,
    relabel,
    take_up,
)
from streamad.stages.linking.candidates import likely_pairs, orcids
from streamad.stages.linking.reconcile import mend
from streamad.store.schedule import LinkJob

# The gap between the two keeps a borderline link from coming and going.
_LINK_FROM = 0.85
_UNLINK_BELOW = 0.3
_SAME_ORCID = 0.99
_PAIRS_AT_ONCE = 200


def link(engine: Engine, jobs: Sequence[LinkJob]) -> list[OutboxEntry]:
    """Do these jobs, and take them off the schedule."""
    outbox_entries: list[OutboxEntry] = []
    if touched := {(job.block, author) for job in jobs for author in job.to_recheck}:
        outbox_entries += mend(engine, touched)
        regrouped = {author for job in jobs for author in job.to_link}
        outbox_entries += _unlink(engine, {author for _, author in touched}, regrouped)
    # The published methods stay within their blocks, as their papers do.
    if engine.settings.method == "profile" and (pairs := likely_pairs(engine, jobs)):
        outbox_entries += _join(engine, _choose(engine, pairs))
    engine.store.schedule.finish(jobs)
    return outbox_entries


def _scores(engine: Engine, pairs: Sequence[tuple[list[Mention], list[Mention]]]) -> list[float]:
    scores = [
        score
        for start in range(0, len(pairs), _PAIRS_AT_ONCE)
        for score in engine.profiles.compare(pairs[start : start + _PAIRS_AT_ONCE], engine.lookup)
    ]
    return [
        max(score, _SAME_ORCID) if (ours := orcids(a)) and ours & orcids(b) else score
        for score, (a, b) in zip(scores, pairs, strict=True)
    ]


def _choose(
    engine: Engine, pairs: set[tuple[str, str]]
) -> list[tuple[LinkedAuthor, LinkedAuthor, float]]:
    """The links to make, as (author that keeps its id, author that joins it, score)."""
    linked_authors = load_linked_authors(
        engine.store, {author for pair in pairs for author in pair}
    )
    mentions = {
        linked_author.home: linked_author.mentions for linked_author in linked_authors.values()
    }
    # Two authors that meet in a block have been told apart there.
    apart = [
        (a, b)
        for first, second in pairs
        if (a := linked_authors.get(first))
        and (b := linked_authors.get(second))
        and a.parts
        and b.parts
        and a.parts.keys().isdisjoint(b.parts)
    ]
    scores = _scores(engine, [(mentions[a.home], mentions[b.home]) for a, b in apart])
    strong = [
        (score, pair) for score, pair in zip(scores, apart, strict=True) if score >= _LINK_FROM
    ]
    strong.sort(
        key=lambda found: (-found[0], min(m.key for w in found[1] for m in mentions[w.home]))
    )
    links = []
    joined: set[str] = set()
    grown: dict[str, LinkedAuthor] = {}
    for score, pair in strong:
        options = [grown.get(linked_author.home.author, linked_author) for linked_author in pair]
        options.sort(key=lambda w: (_can_join(w), -len(w.mentions), w.home.block))
        keeper, joiner = options
        if (
            _can_join(joiner)
            and joined.isdisjoint((keeper.home.author, joiner.home.author))
            and keeper.parts.keys().isdisjoint(joiner.parts)
            and not conflict_across_blocks(keeper.mentions, joiner.mentions)
        ):
            links.append((keeper, joiner, score))
            joined.add(joiner.home.author)
            grown[keeper.home.author] = LinkedAuthor(keeper.home, keeper.parts | joiner.parts)
    return links


def _can_join(linked_author: LinkedAuthor) -> bool:
    """An id that has guests is never forwarded by a link, so forwards cannot form a circle."""
    return list(linked_author.parts) == [linked_author.home.block] and not any(
        m.pinned for m in linked_author.mentions
    )


def _join(
    engine: Engine, links: list[tuple[LinkedAuthor, LinkedAuthor, float]]
) -> list[OutboxEntry]:
    outbox_entries, gone = register(
        engine, [(keeper.home, joiner.home.block) for keeper, joiner, _ in links]
    )
    by_block: dict[str, list[tuple[LinkedAuthor, str, float]]] = {}
    for keeper, joiner, score in links:
        if keeper.home.author not in gone:
            by_block.setdefault(joiner.home.block, []).append((keeper, joiner.home.author, score))

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            authors = edit.block.authors
            for keeper, author, score in by_block[edit.block.focus]:
                if (
                    author in authors
                    and author not in edit.meta.linked_blocks
                    and keeper.home.author not in authors
                    and not edit.state.claims(author).pin
                ):
                    relabel(edit, author, take_up(edit, keeper.home), score, "linked")
                    # Together they may now be recognised under a third name.
                    edit.to_link.add(keeper.home.author)

    return outbox_entries + engine.edit_blocks(by_block, change)


def _unlink(engine: Engine, authors: set[str], regrouped: set[str]) -> list[OutboxEntry]:
    """Give a guest part an id of its own if a rule, or after a rebuild the score, says so."""
    doomed: dict[str, set[str]] = {}
    doubted = []
    for linked_author in {
        w.home: w for w in load_linked_authors(engine.store, authors).values()
    }.values():
        parts = dict(linked_author.parts)
        for focus in sorted(parts, key=lambda focus: len(parts[focus])):
            part = parts[focus]
            rest = [m for other, found in parts.items() if other != focus for m in found]
            if focus == linked_author.home.block or not rest or any(m.pinned for m in part):
                continue
            if conflict_across_blocks(part, rest):
                doomed.setdefault(focus, set()).add(linked_author.home.author)
                del parts[focus]
            elif linked_author.home.author in regrouped:
                doubted.append((focus, linked_author.home.author, part, rest))
    scores = _scores(engine, [(part, rest) for _, _, part, rest in doubted])
    for (focus, author, _, _), score in zip(doubted, scores, strict=True):
        if score < _UNLINK_BELOW:
            doomed.setdefault(focus, set()).add(author)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for author in doomed[edit.block.focus]:
                if author in edit.block.authors and not edit.state.claims(author).pin:
                    relabel(edit, author, edit.mint(), None, "unlinked")

    return engine.edit_blocks(doomed, change)
