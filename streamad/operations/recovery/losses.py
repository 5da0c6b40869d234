"""Finding what the topics have and the store lacks.

A message is sent, and an offset committed, only after the store has committed the work. So none of
these tests can fail on a store that has kept its writes, however much work is in flight.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec import structs

from streamad.domain.block_state import BlockEntry
from streamad.domain.events import AssignmentEvent, DeadLetter, Update
from streamad.domain.mentions import status_of
from streamad.domain.messages import encode_updates
from streamad.domain.seq import revision_of
from streamad.errors import RecordError
from streamad.operations.recovery.history import History, RecordHistory
from streamad.operations.resend import LEAP
from streamad.records import Incoming, Record
from streamad.records.aliases import under_stored_ids
from streamad.records.parsing import parse_incoming
from streamad.stages.blocking import Version, letter_for, revise
from streamad.stages.failures.bisect import letter_id
from streamad.store import Store
from streamad.store.authors import Life
from streamad.store.records import RecordHead


@dataclass(slots=True)
class Comparison:
    """A record's history beside what the store has of it.

    ``entries`` are those in the blocks that the head or the history names. ``versions`` are the
    usable ones, by arrival; the one that made the head is left out, unread.
    """

    history: RecordHistory
    head: RecordHead | None
    entries: dict[str, BlockEntry] = field(default_factory=dict)
    versions: list[Version] = field(default_factory=list)
    lost_dormant: list[str] = field(default_factory=list)
    lost: bool = False


class Losses:
    """Compares a history with the store."""

    def __init__(self, store: Store, history: History, now: float) -> None:
        self._store = store
        self._history = history
        self._now = now
        self._refused: list[Incoming] = []

    def compare(self, histories: Sequence[RecordHistory]) -> list[Comparison]:
        """Each of these records beside the store's, with ``lost`` set if the store is behind."""
        heads = self._store.records.heads(each.record_id for each in histories)
        compared = {h.record_id: Comparison(h, heads.get(h.record_id)) for h in histories}
        wanted = ((focus, record) for record, c in compared.items() for focus in blocks_of(c))
        for (focus, record), entry in self._store.blocks.entries(wanted).items():
            compared[record].entries[focus] = entry
        found = list(compared.values())
        self._compare_inputs(found)
        self._compare_updates(found)
        self._compare_dormant(found)
        for each in found:
            events = each.history.events.values()
            each.lost = each.lost or not all(_reflects(each, event) for event in events)
        return found

    def listings(self) -> dict[str, Life]:
        """The authors that the store does not know, or whose end or revival it has missed."""
        published = self._history.listings
        known = self._store.authors.lives(published)
        return {a: life for a, life in published.items() if life.is_after(known.get(a))}

    def discards(self) -> set[str]:
        discarded = self._history.discarded
        return discarded - self._store.dead_letters.discarded(discarded)

    def letters(self) -> list[DeadLetter]:
        """The dead letters that the store never had. Call it when all records are compared."""
        letters = dict(self._history.letters)
        for incoming in (*self._history.refused, *self._refused):
            try:
                parse_incoming(incoming)
            except RecordError as error:
                letter = letter_for(incoming, str(error), self._now)
                sent = letters.get(letter.event_id)
                if sent is None or sent.original != letter.original:
                    letters[letter.event_id] = letter
        known = self._store.dead_letters.known(letters) | self._history.discarded
        return [letter for name, letter in letters.items() if name not in known]

    def _compare_inputs(self, compared: list[Comparison]) -> None:
        """Read each record's versions. One is lost if the blocking stage would still take it."""
        unsure = [
            (each, incoming, due, letter_id(incoming.source, incoming.value))
            for each in compared
            if each.history.was_worked_on
            for incoming, due in each.history.inputs
            if not (each.head and each.head.arrival == incoming.arrival)
        ]
        # A record that was set aside may be one that kills whoever reads it.
        set_aside = self._set_aside({name for *_, name in unsure})
        for each, incoming, due, name in unsure:
            if name in set_aside:
                self._refused += [incoming] if name in self._history.letters else []
                continue
            try:
                version = Version(parse_incoming(incoming), incoming.arrival or (0, 0))
            except RecordError:
                self._refused += [incoming] if due else []
                continue
            if self._went_to_alias(each, version.record):
                continue
            each.versions.append(version)
            each.lost = each.lost or (due and _would_take(each, version))
        for each in compared:
            for saved in each.history.saved:
                record = structs.replace(saved.content, updated_at=saved.updated_at)
                each.versions.append(version := Version(record, saved.arrival, saved.digest))
                each.lost = each.lost or _would_take(each, version)
            each.versions.sort(key=lambda version: version.arrival)

    def _went_to_alias(self, each: Comparison, record: Record) -> bool:
        """Whether the blocking stage put a record under its other id. It then saved it too."""
        if not record.alias_id:
            return False
        if not (each.head or each.history.updates or each.history.events):
            return True
        return under_stored_ids([record], self._store.records.get)[0].id != record.id

    def _compare_updates(self, compared: list[Comparison]) -> None:
        unapplied = [
            (each, letter_id("mentions", encode_updates([update])))
            for each in compared
            if not each.lost
            for update, due in each.history.updates
            if due and not _applied(each, update)
        ]
        set_aside = self._set_aside({name for _, name in unapplied})
        for each, name in unapplied:
            each.lost = each.lost or name not in set_aside

    def _compare_dormant(self, compared: list[Comparison]) -> None:
        versions = self._store.blocks.versions(f for each in compared for f in each.history.dormant)
        for each in compared:
            for focus, saved in each.history.dormant.items():
                entry = each.entries.get(focus)
                if entry is None or (
                    versions[focus] < saved.version and entry.dormant != saved.mentions
                ):
                    each.lost_dormant.append(focus)
                    each.lost = True

    def _set_aside(self, names: set[str]) -> set[str]:
        """Those of these ids that are dead letters', on the topic or in the store."""
        return (names & self._history.letters.keys()) | self._store.dead_letters.known(names)


def blocks_of(each: Comparison) -> set[str]:
    """The blocks that the record is in, or that its history names."""
    blocks = {update.block for update, _ in each.history.updates}.union(each.history.dormant)
    return blocks.union(each.head.blocks if each.head else ()) - {""}


def has_stray_mentions(each: Comparison) -> bool:
    """Whether a block that the record has left holds, or is about to get, mentions of it.

    In a sound store the withdrawal is on its way. After a loss it may never come.
    """
    if each.head is None:
        return bool(each.history.updates)
    for update, _ in each.history.updates:
        if update.block not in each.head.blocks:
            entry = each.entries.get(update.block)
            behind = entry is None or entry.revision < update.revision
            if (entry and entry.mentions) or (behind and update.mentions):
                return True
    return False


def _would_take(each: Comparison, version: Version) -> bool:
    """Whether a version would change the record's content or date, and not only its arrival."""
    if (head := each.head) is None:
        return True
    step = revise(each.history.record_id, head, [version])
    return step is not None and (step[0].head.digest, step[0].head.updated_at) != (
        head.digest,
        head.updated_at,
    )


def _applied(each: Comparison, update: Update) -> bool:
    """Whether the store reflects an update that the assignment stage has finished."""
    head, entry = each.head, each.entries.get(update.block)
    if head is None or entry is None or min(head.revision, entry.revision) < update.revision:
        return False
    if entry.revision > update.revision:
        return True
    slots = {(m.position, m.name) for m in entry.mentions}
    if head.revision == update.revision:
        # A revision number that was lost may since have been given to other content.
        return slots == {(a.position, a.name) for a in update.mentions} and (
            {position for position, _ in slots}
            == {position for position, focus in enumerate(head.blocks) if focus == update.block}
        )
    # An update from before a repair, sent after it, has no withdrawal behind it.
    return not slots or update.block in head.blocks or head.revision < update.revision + LEAP


def _reflects(each: Comparison, event: AssignmentEvent) -> bool:
    """Whether the store has the state that an event announced, or a later one."""
    head, revision = each.head, revision_of(event.seq)
    if head is None or head.revision < revision:
        return False
    entry = each.entries.get(focus := head.block_at(event.position))
    found = (m for m in entry.mentions if m.position == event.position) if entry else ()
    mention = next(iter(found), None)
    if head.revision > revision:
        return not (mention and mention.name == event.name and mention.seq < event.seq)
    if event.status == "deleted":
        return event.position >= len(head.blocks)
    if not focus:
        return event.status == "not_person" and head.others.get(event.position) == event.name
    if entry and entry.revision > revision:
        return True
    return mention is not None and (
        mention.seq > event.seq
        or (mention.seq, mention.name, mention.author, status_of(mention))
        == (event.seq, event.name, event.author_id, event.status)
    )
