"""Confirming, moving, merging and ruling out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from more_itertools import map_reduce
from msgspec import structs

from streamad.batch.inline import settle_blocks
from streamad.domain.decisions import Home
from streamad.domain.edits import Edit
from streamad.domain.events import timestamp
from streamad.domain.mentions import Key, Mention
from streamad.domain.people import clashing_ids
from streamad.errors import NotFoundError, StreamadError, UsageError
from streamad.records.addresses import without_addresses
from streamad.stages import Engine
from streamad.stages.editor import BlockEditor
from streamad.stages.linking.authors import register_links
from streamad.store import Store
from streamad.store.corrections import Correction, MentionBefore
from streamad.store.keys import new_author_id
from streamad.views.authors import find_author
from streamad.views.rows import locate

CAUSE = "curator"


def assign(
    engine: Engine, keys: Sequence[Key], to: str | None, who: str, note: str = ""
) -> Correction:
    """Pin mentions to an author, or with None to one new author, which is how to split.

    They are also barred from the authors that they leave. Otherwise the next rebuild could bring
    the rest of those authors after them.
    """
    before = _located(engine.store, keys)
    home = (
        Home(new_author_id(before[0].block), before[0].block)
        if to is None
        else find_author(engine.store, to).home
    )

    left = {was.mention.author for was in before if was.mention.author}
    moved = set(keys)
    emptied = [a for a in left if {m.key for m in find_author(engine.store, a).mentions} <= moved]
    _refuse_clashing_ids(engine.store, [home.author, *emptied])

    def move(edit: Edit, mention: Mention) -> None:
        barred = {*mention.barred, mention.author} - {home.author}
        pin(edit, mention, home.author, filter(None, barred))

    with logged(engine, Correction("assign", who, "", home.author, before, note)) as log:
        give(engine.editor, home, before, move, new=to is None)
    return log[0]


def confirm(engine: Engine, keys: Sequence[Key], who: str, note: str = "") -> Correction:
    """Pin mentions to the authors that they have."""
    before = _placed(engine.store, keys, "confirm")
    with logged(
        engine, Correction("confirm", who, "", before[0].mention.author, before, note)
    ) as log:
        edit_mentions(engine.editor, before, lambda edit, m: pin(edit, m, m.author, m.barred))
    return log[0]


def reject(
    engine: Engine, keys: Sequence[Key], who: str, note: str = "", author: str | None = None
) -> Correction:
    """Say that mentions are not an author's; by default, the one that each has.

    A mention that is with that author leaves, and then joins another or founds one.
    """
    before = _located(engine.store, keys) if author else _placed(engine.store, keys, "rule out")
    named = author and find_author(engine.store, author).home.author
    for ruled_out in {named or was.mention.author or "" for was in before}:
        if {m.key for m in find_author(engine.store, ruled_out).mentions} <= set(keys):
            raise UsageError(f"author {ruled_out} has no other papers to tell these apart from")

    def bar(edit: Edit, mention: Mention) -> None:
        if not (ruled_out := named or mention.author):
            return
        barred = structs.replace(mention, barred=tuple(sorted({*mention.barred, ruled_out})))
        if mention.author == ruled_out:
            edit.move(structs.replace(barred, pinned=False), None, None, CAUSE)
        else:
            edit.move(barred, mention.author, None, CAUSE)

    correction = Correction("reject", who, "", named or before[0].mention.author, before, note)
    with logged(engine, correction) as log:
        edit_mentions(engine.editor, before, bar)
    return log[0]


def merge(engine: Engine, authors: Sequence[str], who: str, note: str = "") -> Correction:
    """Pin all mentions of these authors to the first. The other ids forward to it."""
    found = [find_author(engine.store, author) for author in authors]
    merged = list({each.home: each for each in found}.values())
    if len(merged) < 2:
        raise UsageError("a merge needs two different authors; these ids are already one")
    home, ids = (
        merged[0].home,
        {each.home.author for each in merged},
    )
    _refuse_clashing_ids(engine.store, ids)
    before = tuple(
        MentionBefore(focus, m)
        for each in merged
        for focus, part in each.parts.items()
        for m in part
    )
    blocks = [focus for each in merged for focus in (*each.parts, each.home.block)]

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            _begin(edit)
            edit.use(home)
            for author in ids:
                for mention in list(edit.block.authors.get(author, {}).values()):
                    pin(edit, mention, home.author, set(mention.barred) - ids)
            for other in merged[1:]:
                if (
                    other.home.block == edit.block.focus
                    and other.home.author in edit.meta.linked_blocks
                ):
                    edit.forward(other.home.author, home.author)

    with logged(engine, Correction("merge", who, "", home.author, before, note)) as log:
        _register(engine.editor, home, blocks)
        engine.editor.edit(blocks, change)
    return log[0]


@contextmanager
def logged(engine: Engine, correction: Correction) -> Iterator[list[Correction]]:
    """Log a correction around its edits, then recluster and link what they touched.

    Yields a list whose one item is the correction as logged.
    """
    who = correction.who.strip()
    if not who:
        raise UsageError("say who makes this correction")
    # A curator may well be known by an e-mail address, which no log or page may show.
    who = who.partition("@")[0] or "curator"
    note, time = without_addresses(correction.note), timestamp(engine.clock())
    log = [
        engine.store.corrections.append(structs.replace(correction, who=who, note=note, time=time))
    ]
    yield log
    log[0] = engine.store.corrections.amend(structs.replace(log[0], complete=True))
    settle_blocks(engine, {was.block for was in correction.before})


def give(
    editor: BlockEditor,
    home: Home,
    mentions: Sequence[MentionBefore],
    move: Callable[[Edit, Mention], None],
    *,
    new: bool,
) -> None:
    """Have ``move`` give these mentions one author's id, in whichever blocks they are."""

    def at_home(edit: Edit, mention: Mention) -> None:
        if new:
            edit.mint(home.author)
        elif not edit.is_live(home.author):
            raise _changed(f"author {home.author}")
        move(edit, mention)

    def elsewhere(edit: Edit, mention: Mention) -> None:
        edit.use(home)
        move(edit, mention)

    edit_mentions(editor, [was for was in mentions if was.block == home.block], at_home)
    away = [was for was in mentions if was.block != home.block]
    _register(editor, home, [was.block for was in away])
    edit_mentions(editor, away, elsewhere)


def edit_mentions(
    editor: BlockEditor, mentions: Sequence[MentionBefore], act: Callable[[Edit, Mention], None]
) -> None:
    """Act on each mention as it is now."""
    by_block = map_reduce(mentions, lambda was: was.block)

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            _begin(edit)
            for was in by_block[edit.block.focus]:
                mention = edit.state.find(was.mention.key)
                if mention is None or mention.name != was.mention.name:
                    raise _changed(f"record {was.mention.record!r}")
                act(edit, mention)

    editor.edit(by_block, change)


def pin(edit: Edit, mention: Mention, author: str | None, barred: Iterable[str]) -> None:
    pinned = structs.replace(mention, pinned=author is not None, barred=tuple(sorted(barred)))
    edit.move(pinned, author, None, CAUSE)


def _refuse_clashing_ids(store: Store, authors: Iterable[str]) -> None:
    people = store.people.of_authors(authors).values()
    if clash := clashing_ids(person for found in people for person in found):
        raise UsageError(
            f"this would make {clash[0]} and {clash[1]} one person; if they are, first take one of "
            "these ids out of its list or its records"
        )


def _begin(edit: Edit) -> None:
    edit.cause = CAUSE
    edit.meta.epoch += 1


def _register(editor: BlockEditor, home: Home, blocks: Sequence[str]) -> None:
    if register_links(editor, [(home, focus) for focus in blocks])[1]:
        raise _changed(f"author {home.author}")


def _changed(what: str) -> StreamadError:
    return NotFoundError(f"{what} changed just now; look at it again, and repeat the correction")


def _located(store: Store, keys: Sequence[Key]) -> tuple[MentionBefore, ...]:
    if not keys:
        raise UsageError("choose at least one mention")
    return tuple(MentionBefore(*locate(store, *key)) for key in dict.fromkeys(keys))


def _placed(store: Store, keys: Sequence[Key], verb: str) -> tuple[MentionBefore, ...]:
    before = _located(store, keys)
    for was in before:
        if was.mention.author is None:
            mention = was.mention
            raise UsageError(
                f"{mention.name!r} on record {mention.record!r} is parked: no author to {verb}"
            )
    return before
