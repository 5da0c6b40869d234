"""Link jobs: give one id to authors under different names that are one person, and undo that."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from more_itertools import chunked

from streamad.domain.aliases import aliases_between
from streamad.domain.constraints import conflict_across_blocks
from streamad.domain.edits import Edit
from streamad.domain.mentions import Mention
from streamad.domain.messages import OutboxEntry
from streamad.stages.editor import BlockEditor
from streamad.stages.engine import Engine
from streamad.stages.linking.authors import (
    LinkedAuthor,
    load_linked_authors,
    register_links,
    relabel,
)
from streamad.stages.linking.candidates import candidate_pairs
from streamad.stages.linking.reconcile import reconcile
from streamad.store import Store
from streamad.store.schedule import LinkJob

# The gap between the two keeps a borderline link from coming and going.
LINK_FROM = 0.85
_UNLINK_BELOW = 0.3
_PAIRS_AT_ONCE = 200

_Pair: TypeAlias = tuple[list[Mention], list[Mention]]
_Score: TypeAlias = Callable[[Sequence[_Pair]], list[float]]


class _Link(NamedTuple):
    """A link to make: ``joiner`` takes the id of ``target``."""

    target: LinkedAuthor
    joiner: LinkedAuthor
    score: float


def link(engine: Engine, jobs: Sequence[LinkJob]) -> list[OutboxEntry]:
    """Do these jobs, and take them off the schedule: recheck old links, then look for new ones."""
    store, editor, score = engine.store, engine.editor, partial(_scores, engine)
    committed: list[OutboxEntry] = []
    if touched := {(job.block, author) for job in jobs for author in job.to_recheck}:
        committed += reconcile(editor, touched)
        regrouped = {author for job in jobs for author in job.to_link}
        committed += _unlink(editor, _wrong_links(store, {a for _, a in touched}, regrouped, score))
    if engine.method.links_blocks and (pairs := candidate_pairs(store, jobs)):
        committed += _join(editor, _choose(store, pairs, score))
    store.schedule.finish(jobs)
    return committed


def _scores(engine: Engine, pairs: Sequence[_Pair]) -> list[float]:
    batches = chunked(pairs, _PAIRS_AT_ONCE)
    return [score for some in batches for score in engine.profiles.compare(some, engine.lookup)]


def _choose(store: Store, pairs: set[tuple[str, str]], score_all: _Score) -> list[_Link]:
    """The links to make among these pairs of ids, the surest first."""
    authors = load_linked_authors(store, {author for pair in pairs for author in pair})
    mentions = {author.home: author.mentions for author in authors.values()}
    apart = [
        (a, b)
        for first, second in pairs
        if (a := authors.get(first))
        and (b := authors.get(second))
        and a.parts
        and b.parts
        and _never_compared(a, b)
    ]
    scores = score_all([(mentions[a.home], mentions[b.home]) for a, b in apart])
    strong = [found for found in zip(scores, apart, strict=True) if found[0] >= LINK_FROM]
    strong.sort(key=lambda s: (-s[0], min(m.key for a in s[1] for m in mentions[a.home])))
    links = []
    joined: set[str] = set()
    grown: dict[str, LinkedAuthor] = {}  # The targets, with what the links so far add to them.
    for score, pair in strong:
        target, joiner = sorted(
            (grown.get(author.home.author, author) for author in pair),
            key=lambda author: (_can_join(author), -len(author.mentions), author.home.block),
        )
        if (
            _can_join(joiner)
            and joined.isdisjoint((target.home.author, joiner.home.author))
            and _never_compared(target, joiner)
            and not conflict_across_blocks(target.mentions, joiner.mentions)
        ):
            links.append(_Link(target, joiner, score))
            joined.add(joiner.home.author)
            grown[target.home.author] = _together(target, joiner)
    return links


def _never_compared(a: LinkedAuthor, b: LinkedAuthor) -> bool:
    """Whether no rebuild could have joined the two: they share no block, or need an alias."""
    return a.parts.keys().isdisjoint(b.parts) or bool(aliases_between(a.mentions, b.mentions))


def _together(target: LinkedAuthor, joiner: LinkedAuthor) -> LinkedAuthor:
    parts = {
        f: [*target.parts.get(f, ()), *joiner.parts.get(f, ())] for f in target.parts | joiner.parts
    }
    return LinkedAuthor(target.home, parts)


def _may_share_block(edit: Edit, target: str, joiner: str) -> bool:
    """Whether the joiner can take the target's id, should the target have mentions here too."""
    if target not in edit.block.authors:
        return True
    ours, theirs = (list(edit.block.authors[author].values()) for author in (target, joiner))
    return bool(aliases_between(ours, theirs)) and not edit.state.conflict(target, theirs)


def _can_join(author: LinkedAuthor) -> bool:
    """Whether an author may give up its id: it has no pin, and no other block uses the id.

    The second condition keeps forwards from forming a cycle.
    """
    return list(author.parts) == [author.home.block] and not any(m.pinned for m in author.mentions)


def _join(editor: BlockEditor, links: list[_Link]) -> list[OutboxEntry]:
    committed, gone = register_links(editor, [(k.target.home, k.joiner.home.block) for k in links])
    by_block: dict[str, list[_Link]] = {}
    for each in links:
        if each.target.home.author not in gone:
            by_block.setdefault(each.joiner.home.block, []).append(each)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for target, joiner, score in by_block[edit.block.focus]:
                author = joiner.home.author
                # The block may have changed since the link was chosen.
                if (
                    _is_unpinned(edit, author)
                    and author not in edit.meta.linked_blocks
                    and _may_share_block(edit, target.home.author, author)
                ):
                    relabel(edit, author, edit.use(target.home), score, "linked")
                    # Together they may now be recognised under a third name.
                    edit.to_link.add(target.home.author)

    return committed + editor.edit_in_batches(by_block, change)


def _wrong_links(
    store: Store, authors: set[str], regrouped: set[str], score_all: _Score
) -> dict[str, set[str]]:
    """By block, the borrowed ids that a rule forbids, or that score too low after a rebuild."""
    wrong: dict[str, set[str]] = {}
    doubted = []
    for author in {a.home: a for a in load_linked_authors(store, authors).values()}.values():
        parts = dict(author.parts)
        for focus in sorted(parts, key=lambda focus: len(parts[focus])):
            part = parts[focus]
            rest = [m for other, found in parts.items() if other != focus for m in found]
            if focus == author.home.block or not rest or any(m.pinned for m in part):
                continue
            if conflict_across_blocks(part, rest):
                wrong.setdefault(focus, set()).add(author.home.author)
                del parts[focus]
            elif author.home.author in regrouped:
                doubted.append((focus, author.home.author, part, rest))
    scores = score_all([(part, rest) for _, _, part, rest in doubted])
    for (focus, author_id, _, _), score in zip(doubted, scores, strict=True):
        if score < _UNLINK_BELOW:
            wrong.setdefault(focus, set()).add(author_id)
    return wrong


def _unlink(editor: BlockEditor, wrong: dict[str, set[str]]) -> list[OutboxEntry]:
    """Give each block's part of these authors an id of its own."""

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            for author in wrong[edit.block.focus]:
                if _is_unpinned(edit, author):
                    relabel(edit, author, edit.mint(), None, "unlinked")

    return editor.edit_in_batches(wrong, change)


def _is_unpinned(edit: Edit, author: str) -> bool:
    """Whether the author has mentions in this block, and none of them is pinned."""
    return author in edit.block.authors and not edit.state.constraints(author).pinned_names
