"""Confirming, moving, merging and ruling out."""

import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from more_itertools import map_reduce
from msgspec import structs

from streamad.batch.inline import settle_blocks
from streamad.domain.decisions import Home
from streamad.domain.edits import Edit
from streamad.domain.events import timestamp
from streamad.domain.mentions import Key, Mention
from streamad.domain.people import REASON, clashing_ids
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
    engine: Engine,
    keys: Sequence[Key],
    to: str | None,
    who: str,
    note: str = "",
    *,
    as_group: bool = False,
) -> Correction:
    """Pin mentions to an author, or with None to one new author, which is how to split.

    They are also barred from the authors that they leave. Otherwise the next rebuild could bring
    the rest of those authors after them. Mentions that move ``as_group`` are held, and do not
    count as confirmed.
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
    group = _group_label() if as_group else ""

    def move(edit: Edit, mention: Mention) -> None:
        barred = {*mention.barred, mention.author} - {home.author}
        pin(edit, mention, home.author, filter(None, barred), group)

    with logged(engine, Correction("assign", who, "", home.author, before, note)) as log:
        mint = partial(Edit.mint, author=home.author) if to is None else None
        give(engine.editor, home, before, move, begin=mint)
    return log[0]


def confirm(
    engine: Engine, keys: Sequence[Key], who: str, note: str = "", *, as_group: bool = False
) -> Correction:
    """Pin mentions to the authors that they have; ``as_group``, only hold them there."""
    before = _placed(engine.store, keys, "confirm")
    group = _group_label() if as_group else ""
    with logged(
        engine, Correction("confirm", who, "", before[0].mention.author, before, note)
    ) as log:
        edit_mentions(
            engine.editor, before, lambda edit, m: pin(edit, m, m.author, m.barred, group)
        )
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
            edit.move(structs.replace(barred, pinned=False, held=""), None, None, CAUSE)
        else:
            edit.move(barred, mention.author, mention.score, _reason(mention))

    correction = Correction("reject", who, "", named or before[0].mention.author, before, note)
    with logged(engine, correction) as log:
        edit_mentions(engine.editor, before, bar)
    return log[0]


def merge(engine: Engine, authors: Sequence[str], who: str, note: str = "") -> Correction:
    """Hold all mentions of these authors with the first. The other ids forward to it."""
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
    groups = {author: _group_label() for author in ids}
    bystanders = tuple(
        MentionBefore(focus, m)
        for focus, state in engine.store.blocks.load(blocks).items()
        for m in state.block
        if m.author not in ids and not ids.isdisjoint(m.barred)
    )

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            _begin(edit)
            edit.use(home)
            for author in ids:
                for mention in list(edit.block.authors.get(author, {}).values()):
                    group = mention.held or groups[author]
                    pin(edit, mention, home.author, set(mention.barred) - ids, group)
            for other in merged[1:]:
                if (
                    other.home.block == edit.block.focus
                    and other.home.author in edit.meta.linked_blocks
                ):
                    edit.forward(other.home.author, home.author)

    correction = Correction("merge", who, "", home.author, before, note, bystanders=bystanders)
    with logged(engine, correction) as log:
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
    found = engine.store.authors.resolve({was.mention.author or "" for was in correction.before})
    entry = structs.replace(correction, who=who, note=note, time=time, homes=dict(found.values()))
    log = [engine.store.corrections.append(entry)]
    yield log
    log[0] = engine.store.corrections.amend(structs.replace(log[0], complete=True))
    settle_blocks(engine, {was.block for was in correction.before})


def give(
    editor: BlockEditor,
    home: Home,
    mentions: Sequence[MentionBefore],
    move: Callable[[Edit, Mention], None],
    *,
    begin: Callable[[Edit], object] | None = None,
) -> None:
    """Have ``move`` give these mentions one author's id, in whichever blocks they are.

    If the id is not live yet, ``begin`` mints or revives it in its home block.
    """
    here = [was for was in mentions if was.block == home.block]
    away = [was for was in mentions if was.block != home.block]

    def at_home(edit: Edit, mention: Mention) -> None:
        if begin:
            begin(edit)
        elif not edit.is_live(home.author):
            raise _changed(f"author {home.author}")
        move(edit, mention)

    def without_mentions(edits: list[Edit]) -> None:
        for edit in edits:
            _begin(edit)
            if begin:
                begin(edit)
            edit.set_linked_blocks(home.author, [was.block for was in away])

    def elsewhere(edit: Edit, mention: Mention) -> None:
        edit.use(home)
        move(edit, mention)

    if begin and not here:
        editor.edit([home.block], without_mentions)
    edit_mentions(editor, here, at_home)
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


def pin(
    edit: Edit, mention: Mention, author: str | None, barred: Iterable[str], group: str = ""
) -> None:
    """Pin a mention. With the label of a ``group`` it is held, unless it was confirmed before."""
    held = "" if mention.confirmed else group
    pinned = structs.replace(
        mention, pinned=author is not None, barred=tuple(sorted(barred)), held=held
    )
    edit.move(pinned, author, mention.score if held else None, _reason(mention) if group else CAUSE)


def _reason(mention: Mention) -> str:
    """The reason after a correction that does not speak of this very paper's author."""
    return REASON if mention.pinned and mention.reason == REASON else CAUSE


def _group_label() -> str:
    return secrets.token_hex(4)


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
