"""Why a mention is where it is: what decided at the time, and how the evidence stands now."""

from msgspec import Struct

from streamad.domain.aliases import is_renamed_from
from streamad.domain.block_state import BlockState
from streamad.domain.mentions import Mention, Status, status_of
from streamad.domain.people import REASON
from streamad.methods.profile.explanation import Candidate
from streamad.names import fullest
from streamad.stages import Engine
from streamad.stages.linking.authors import LinkedAuthor, load_linked_authors
from streamad.store import Store
from streamad.views.rows import locate

RULES = {
    "repeat": "the source repeats this author on the record",
    "orcid": "they share an ORCID",
    "email": "they share a personal e-mail address",
    "same_paper": "this is another copy of one of the author's papers",
    "different_orcids": "their ORCIDs differ, which weighs heavily against",
    "pin": "a curator pinned them to different authors",
    "barred": "a curator said that they are different people",
    "same_record": "that author is another name on the same record",
    "name": "the names conflict",
}

_REASONS = {
    "score": "On arrival it scored highest with this author.",
    "rebuilt": "It was placed when its block was rebuilt.",
    "settled": "No author was sure enough on arrival. It was placed when its block was settled.",
    "kept": "Its record was updated, and it kept the author that it had.",
    "renamed": "Its name was corrected, and it kept the author that it had.",
    "linked": "Its author here was linked to one under another form of the name.",
    "unlinked": "A link to an author under another form of the name was undone.",
    "curator": "A curator's correction, or the undoing of one, left it here.",
    "no_candidate": "It is parked: its block had no author that it could be.",
    "low_score": "It is parked: no author scored high enough.",
    "ambiguous": "It is parked: two authors scored too nearly alike.",
}
_MOST_RULED_OUT = 5
_CORRECTIONS_SEARCHED = 200


class RuledOut(Struct, frozen=True):
    """An author kept from the mention by a rule: pin, barred, same_record or name."""

    author_id: str
    name: str
    rule: str


class Link(Struct, frozen=True):
    """The author's other blocks, and how its mentions there score against those in this block."""

    blocks: list[str]
    mentions: int
    score: float


class Why(Struct, frozen=True):
    """reason and score are what was decided at the time, and summary says it in words.

    The scores in author, runners_up and link are as of now. author is null if the mention has no
    author, or is its author's only mention in the block.
    """

    record_id: str
    position: int
    name: str
    title: str
    status: Status
    reason: str
    summary: list[str]
    block: str | None = None
    author_id: str | None = None
    score: float | None = None
    author: Candidate | None = None
    link: Link | None = None
    runners_up: list[Candidate] = []
    ruled_out: list[RuledOut] = []
    held: bool = False


def explain(engine: Engine, record_id: str, position: int) -> Why:
    store = engine.store
    title = store.records.get([record_id])[0].title
    head = store.records.heads([record_id]).get(record_id)
    if head and position in head.others:
        summary = ["This is an organisation, or no name at all, so it has no author id."]
        name = head.others[position]
        return Why(record_id, position, name, title, "not_person", "not_person", summary)
    focus, mention = locate(store, record_id, position)
    linked_author = (
        load_linked_authors(store, [mention.author]).get(mention.author) if mention.author else None
    )
    link = _link(engine, linked_author, focus) if linked_author else None
    state = store.blocks.load([focus])[focus]
    now = engine.profiles.explain(mention, state.block, engine.lookup)
    summary = _decision(store, mention)
    if now.author and now.author.rule and now.author.rule != mention.reason:
        rule = RULES.get(now.author.rule, now.author.rule)
        summary.append(f"A rule applies between it and its author: {rule}.")
    if link:
        how = (
            "A curator joined"
            if linked_author and _joined_by_pins(linked_author, focus)
            else "A link joins"
        )
        summary.append(f"{how} this author across the blocks {', '.join([focus, *link.blocks])}.")
    elif mention.author and not now.author:
        summary.append("It is its author's only mention.")
    if engine.method is not engine.profiles:
        summary.append("The evidence shown is that of the default method, which did not decide.")
    return Why(
        record_id=record_id,
        position=position,
        name=mention.name,
        title=title,
        status=status_of(mention),
        reason=mention.reason,
        summary=summary,
        block=focus,
        author_id=mention.author,
        score=mention.score,
        author=now.author,
        link=link,
        runners_up=now.runners_up,
        ruled_out=_ruled_out(state, mention),
        held=bool(mention.held),
    )


def _decision(store: Store, mention: Mention) -> list[str]:
    rule = mention.reason.removeprefix("rule_")
    if mention.pinned and mention.reason == REASON:
        said = ["It is pinned for one of your own person ids. No score or rebuild overrides a pin."]
    elif mention.held:
        said = [
            "A curator placed its group of papers here, as by a merge, and no rebuild moves it. "
            "Nobody has confirmed this very paper."
        ]
    elif mention.pinned:
        said = ["A curator pinned it to this author. No score or rebuild overrides a pin."]
    elif rule in RULES:
        verb = "joined it to this author" if mention.author else "kept it from the best author"
        said = [f"A hard rule {verb}: {RULES[rule]}."]
    elif mention.reason == "curator" and not mention.author:
        said = ["It is parked, after a curator's correction."]
    else:
        said = [_REASONS.get(mention.reason, f"The reason given was {mention.reason!r}.")]
    if not mention.author:
        said.append("It will join an author, or found one, when its block is next reclustered.")
    if mention.barred:
        said.append(f"A curator said that it is not {' or '.join(mention.barred)}.")
    if mention.pinned or mention.barred:
        said += _correction(store, mention)
    return said


def _correction(store: Store, mention: Mention) -> list[str]:
    last = store.corrections.count()
    for c in reversed(store.corrections.between(last - _CORRECTIONS_SEARCHED + 1, last)):
        in_force = c.kind != "undo" and c.undone_by is None
        if in_force and any(
            was.mention.record == mention.record
            and (was.mention.name == mention.name or is_renamed_from([mention], [was.mention]))
            for was in c.before
        ):
            return [f"That was correction {c.number} ({c.kind}), by {c.who} on {c.time[:10]}."]
    return []


def _joined_by_pins(linked_author: LinkedAuthor, focus: str) -> bool:
    linked_blocks = [
        f
        for f in linked_author.parts
        if f != linked_author.home.block and focus in (f, linked_author.home.block)
    ]
    return all(
        any(mention.pinned for mention in linked_author.parts[linked_block])
        for linked_block in linked_blocks
    )


def _link(engine: Engine, linked_author: LinkedAuthor, focus: str) -> Link | None:
    others = {block: part for block, part in linked_author.parts.items() if block != focus}
    if not others or focus not in linked_author.parts:
        return None
    rest = [mention for part in others.values() for mention in part]
    (score,) = engine.profiles.compare([(linked_author.parts[focus], rest)], engine.lookup)
    return Link(sorted(others), len(rest), round(score, 4))


def _ruled_out(state: BlockState, mention: Mention) -> list[RuledOut]:
    """Curators' rules first, then the largest authors."""
    authors = state.block.authors
    rules = {
        author: rule
        for author in authors
        if author != mention.author and (rule := state.conflict(author, [mention]))
    }
    order = ("barred", "same_record", "pin", "name")
    first = sorted(rules, key=lambda a: (order.index(rules[a]), -len(authors[a]), a))
    return [
        RuledOut(author, fullest(m.name for m in authors[author].values()), rules[author])
        for author in first[:_MOST_RULED_OUT]
    ]
