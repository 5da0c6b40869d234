"""Linking authors across alternate blocks or by ORCID, on strong evidence, and undoing it."""

from collections.abc import Sequence

from streamad.edits import Edit
from streamad.events import Parcel
from streamad.mentions import Mention
from streamad.rules import conflict_across_blocks
from streamad.stages.engine import Engine
from streamad.stages.membership import Whole, register, relabel, take_up, whole_authors
from streamad.stages.mending import mend
from streamad.stages.seeking import likely_pairs, orcids
from streamad.store.schedule import LinkJob

# The gap between the two keeps a borderline link from coming and going.
_LINK_FROM = 0.85
_UNLINK_BELOW = 0.3
_SAME_ORCID = 0.99
_PAIRS_AT_ONCE = 200


def link(engine: Engine, jobs: Sequence[LinkJob]) -> list[Parcel]:
    """Do these jobs, and take them off the schedule."""
    parcels: list[Parcel] = []
    if touched := {(job.block, author) for job in jobs for author in job.to_recheck}:
        parcels += mend(engine, touched)
        regrouped = {author for job in jobs for author in job.to_link}
        parcels += _unlink(engine, {author for _, author in touched}, regrouped)
    # The published methods stay within their blocks, as their papers do.
    if engine.settings.method == "profile" and (pairs := likely_pairs(engine, jobs)):
        parcels += _join(engine, _choose(engine, pairs))
    engine.store.schedule.finish(jobs)
    return parcels


def _scores(engine: Engine, pairs: Sequence[tuple[list[Mention], list[Mention]]]) -> list[float]:
    scores = [
        score
        for start in range(0, len(pairs), _PAIRS_AT_ONCE)
        for score in engine.profiles.compare(pairs[start : start + _PAIRS_AT_ONCE], engine.papers)
    ]
    return [
        max(score, _SAME_ORCID) if (ours := orcids(a)) and ours & orcids(b) else score
        for score, (a, b) in zip(scores, pairs, strict=True)
    ]


def _choose(engine: Engine, pairs: set[tuple[str, str]]) -> list[tuple[Whole, Whole, float]]:
    """The links to make, as (author that keeps its id, author that joins it, score)."""
    wholes = whole_authors(engine.store, {author for pair in pairs for author in pair})
    mentions = {whole.home: whole.mentions for whole in wholes.values()}
    # Two authors that meet in a block have been told apart there.
    apart = [
        (a, b)
        for first, second in pairs
        if (a := wholes.get(first))
        and (b := wholes.get(second))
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
    grown: dict[str, Whole] = {}
    for score, pair in strong:
        options = [grown.get(whole.home.author, whole) for whole in pair]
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
            grown[keeper.home.author] = Whole(keeper.home, keeper.parts | joiner.parts)
    return links


def _can_join(whole: Whole) -> bool:
    """An id that has guests is never forwarded by a link, so forwards cannot form a circle."""
    return list(whole.parts) == [whole.home.block] and not any(m.pinned for m in whole.mentions)


def _join(engine: Engine, links: list[tuple[Whole, Whole, float]]) -> list[Parcel]:
    parcels, gone = register(
        engine, [(keeper.home, joiner.home.block) for keeper, joiner, _ in links]
    )
    by_block: dict[str, list[tuple[Whole, str, float]]] = {}
    for keeper, joiner, score in links:
        if keeper.home.author not in gone:
            by_block.setdefault(joiner.home.block, []).append((keeper, joiner.home.author, score))

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            authors = edit.block.authors
            for keeper, author, score in by_block[edit.block.focus]:
                if (
                    author in authors
                    and author not in edit.meta.guests
                    and keeper.home.author not in authors
                    and not edit.ledger.claims(author).pin
                ):
                    relabel(edit, author, take_up(edit, keeper.home), score, "linked")
                    # Together they may now be recognised under a third name.
                    edit.to_link.add(keeper.home.author)

    return parcels + engine.edit_blocks(by_block, change)


def _unlink(engine: Engine, authors: set[str], regrouped: set[str]) -> list[Parcel]:
    """Give a guest part an id of its own if a rule, or after a rebuild the score, says so."""
    doomed: dict[str, set[str]] = {}
    doubted = []
    for whole in {w.home: w for w in whole_authors(engine.store, authors).values()}.values():
        parts = dict(whole.parts)
        for focus in sorted(parts, key=lambda focus: len(parts[focus])):
            part = parts[focus]
            rest = [m for other, found in parts.items() if other != focus for m in found]
            if focus == whole.home.block or not rest or any(m.pinned for m in part):
                continue
            if conflict_across_blocks(part, rest):
                doomed.setdefault(focus, set()).add(whole.home.author)
                del parts[focus]
            elif whole.home.author in regrouped:
                doubted.append((focus, whole.home.author, part, rest))
    scores = _scores(engine, [(part, rest) for _, _, part, rest in doubted])
    for (focus, author, _, _), score in zip(doubted, scores, strict=True):
        if score < _UNLINK_BELOW:
            doomed.setdefault(focus, set()).add(author)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for author in doomed[edit.block.focus]:
                if author in edit.block.authors and not edit.ledger.claims(author).pin:
                    relabel(edit, author, edit.mint(), None, "unlinked")

    return engine.edit_blocks(doomed, change)
