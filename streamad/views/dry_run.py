"""Who a record's authors would be. The deciding code answers, and nothing is written."""

from collections.abc import Iterator
from typing import Literal

from msgspec import Struct, structs

from streamad.domain.block_state import BlockState
from streamad.domain.blocks import Block
from streamad.domain.edits import Edit
from streamad.domain.events import Arrival, Update
from streamad.domain.placement import arrival_of, receive
from streamad.domain.revisions import only_reordered
from streamad.errors import UsageError
from streamad.methods.protocol import RecordLookup
from streamad.names import fullest
from streamad.records import Record
from streamad.stages import Engine
from streamad.stages.assignment import match_and_place
from streamad.stages.linking.authors import load_linked_authors
from streamad.stages.recluster.plan import apply_and_report, plan_settle
from streamad.views.matching import NO_ID, Candidate, Draft, candidates_for
from streamad.views.profiles import names_to_show

MOST_AUTHORS = 500
_CANDIDATES = 5
_NEW = "new"


class Guess(Struct, frozen=True):
    """Who one author slot would be: an existing author, a new one, or not a person.

    The candidates are the likeliest authors, whether or not one of them is sure.
    """

    position: int
    name: str
    outcome: Literal["existing", "new", "not_person"]
    author_id: str | None = None
    author_name: str | None = None
    score: float | None = None
    reason: str = ""
    candidates: list[Candidate] = []


class DryRun(Struct, frozen=True):
    """Who a record's authors would be.

    Links to authors under other forms of a name come later, and are not foreseen.
    """

    record_id: str
    authors: list[Guess]


def dry_run(engine: Engine, record: Record) -> DryRun:
    """Who the record's authors would be if it were sent now, as a new record or as an update."""
    if record.deleted or len(record.authors) > MOST_AUTHORS:
        raise UsageError(f"a dry run takes a live record with at most {MOST_AUTHORS} authors")
    draft = Draft(engine, record)
    record = draft.record
    reordered = only_reordered(engine.store.records.get([record.id])[0], record)
    arrivals: dict[str, list[Arrival]] = {}
    for mention in draft.own_mentions:
        arrivals.setdefault(mention.parsed.focus, []).append(arrival_of(mention, None))
    guesses = [Guess(p, slot.name, "not_person") for p, slot in enumerate(record.authors)]
    for focus, found in arrivals.items():
        stored = engine.store.blocks.load([focus])[focus]
        entry = stored.entries.get(record.id)
        update = Update(
            focus, record.id, entry.revision + 1 if entry else 1, tuple(found), (), reordered
        )
        for guess in _guesses(engine, stored, update, draft):
            guesses[guess.position] = guess
    for mention in draft.own_mentions:
        listed = candidates_for(engine, draft, mention, _CANDIDATES)
        guesses[mention.position] = structs.replace(guesses[mention.position], candidates=listed)
    existing = load_linked_authors(engine.store, filter(None, (g.author_id for g in guesses)))
    names = names_to_show(engine.store, list(existing.values()))
    named = [
        structs.replace(g, author_name=names.get(g.author_id or "") or g.author_name)
        for g in guesses
    ]
    return DryRun("" if record.id == NO_ID else record.id, named)


def _guesses(
    engine: Engine, stored: BlockState, update: Update, lookup: RecordLookup
) -> Iterator[Guess]:
    """Apply the update to a copy of its block, as the stages would, and settle what is parked."""
    # A copy, because the method caches what it derives from a block, and the draft is not real.
    state = BlockState(Block(update.block), stored.version, stored.meta)
    for record, entry in stored.entries.items():
        state.replace(record, entry)
    edit = Edit(state, engine.clock(), lambda focus: _NEW)
    pending = receive(edit, [update], engine.store.authors.resolve)
    match_and_place([(edit, pending)], engine.method, lookup)
    arrived = state.entries[update.record_id].mentions
    if state.block.authors and not all(mention.author for mention in arrived):
        plan = plan_settle(engine.method.settle([state.block], lookup)[0])
        apply_and_report(edit, plan, edit.now, 0)
    decided = {each.mention.position for each in pending}
    for before in arrived:
        mention = state.find(before.key) or before
        if mention.author in (None, _NEW):
            yield Guess(
                before.position, before.name, "new", None, None, before.score, before.reason
            )
            continue
        reason = mention.reason if mention.pinned or mention.position in decided else "kept"
        members = stored.block.authors.get(mention.author or "", {}).values()
        name = fullest(member.name for member in (*members, mention))
        yield Guess(
            mention.position, mention.name, "existing", mention.author, name, mention.score, reason
        )
