"""Importing the user's people, and setting an author's preferred name."""

from collections.abc import Mapping
from typing import NamedTuple

from more_itertools import chunked
from msgspec import structs

from streamad.batch.inline import settle_people
from streamad.curation.corrections import logged
from streamad.domain.mentions import Mention
from streamad.domain.people import Listing, Person
from streamad.errors import RecordError, UsageError
from streamad.evidence import extract_evidence, orcid_of
from streamad.formats.staff_list import Member
from streamad.names import parse_name
from streamad.records import Record, Slot, limits
from streamad.records.addresses import without_addresses
from streamad.records.person_ids import MAX_VALUE_CHARS, SCHEME, person_id
from streamad.stages import Engine
from streamad.stages.people.recognition import typicality
from streamad.stages.people.survey import Survey, place_of
from streamad.store import Store
from streamad.store.corrections import Correction, MentionBefore
from streamad.views.authors import find_author

MOST_NAME_CHARS = 300
_AT_ONCE = 500


class Imported(NamedTuple):
    """An import's people as they now are, its unusable rows, and its entry if it changed any."""

    people: list[Person]
    refused: list[tuple[str, str]]
    correction: Correction | None


def import_people(
    engine: Engine,
    members: Mapping[str, Member],
    scheme: str,
    who: str,
    note: str = "",
    *,
    prune: bool = False,
) -> Imported:
    """Store a list of people, and give each their author where that is sure.

    With ``prune``, the people of this scheme that were listed before, and are not now, are dropped.
    """
    if not SCHEME.fullmatch(scheme):
        raise UsageError(
            "a scheme starts with a letter, and has up to 64 letters, digits, _ . or -"
        )
    store, scheme = engine.store, scheme.lower()
    listings: dict[str, Listing | None] = {}
    refused, present = [], set()
    for value, member in members.items():
        present.add(id := person_id(f"{scheme}:{value.removeprefix(f'{scheme}:')}"))
        try:
            listings[id] = _listing(id, member)
        except RecordError as error:
            refused.append((member.source, str(error)))
    listed = list(listings)
    if prune:
        listings |= {p.id: None for p in store.people if p.scheme == scheme and p.id not in present}
    stored = store.people.get(listings)
    before = [stored.get(id) or Person(id) for id in listings]
    changed = [person for person in before if person.listing != listings[person.id]]
    correction = None
    if changed:
        entry = Correction("import", who, "", None, (), note, people=tuple(changed))
        with logged(engine, entry) as log:
            new = [_relisted(person, listings[person.id]) for person in changed]
            earlier = _mentions_near(store, new)
            change_people(engine, {p.id: p for p in new})
            settle_people(engine)
            log[0] = structs.replace(log[0], before=_since_changed(store, earlier))
        correction = log[0]
    else:
        settle_people(engine)
    return Imported(
        [person for _, person in sorted(store.people.get(listed).items())], refused, correction
    )


def set_name(engine: Engine, author_id: str, name: str, who: str, note: str = "") -> Correction:
    """Set the name under which an author is shown. An empty one brings back the fullest."""
    name = " ".join(name.split())
    if len(name) > MOST_NAME_CHARS or without_addresses(name) != name:
        raise UsageError(f"a name has at most {MOST_NAME_CHARS} characters, and no e-mail address")
    author = find_author(engine.store, author_id)
    id = author.home.author
    places = [(typicality(m), place_of(m, f)) for f, part in author.parts.items() for m in part]
    anchor = max(places, key=lambda pair: pair[0])[1] if places else None
    # The names of authors that were merged into this one must not show through.
    inherited = [p for p in engine.store.people.of_authors([id])[id] if not p.scheme and p.id != id]
    before = (engine.store.people.get([id]).get(id) or Person(id), *([] if name else inherited))
    named = {person.id: Person(person.id) for person in before}
    named[id] = Person(id, preferred_name=name, author=id, anchor=anchor)
    with logged(engine, Correction("name", who, "", id, (), note, people=before)) as log:
        change_people(engine, named)
    return log[0]


def change_people(engine: Engine, wanted: Mapping[str, Person]) -> None:
    """Give these people what is wanted, but keep their claims. Their review does the rest."""

    def changed(now: Person, to: Person) -> Person:
        return structs.replace(
            now,
            listing=to.listing,
            preferred_name=to.preferred_name,
            author=to.author,
            anchor=to.anchor,
            pins=tuple(dict.fromkeys((*now.pins, *to.pins))),
        )

    people = engine.store.people
    for ids in chunked(wanted, _AT_ONCE):
        while True:
            stored = people.get(ids)
            present = [stored.get(id) or Person(id) for id in ids]
            if people.replace([(p, changed(p, wanted[p.id])) for p in present], engine.clock()):
                break


def _listing(id: str, member: Member) -> Listing:
    if not id:
        raise RecordError(
            f"an id has at most {MAX_VALUE_CHARS} characters, and no semicolon or e-mail address"
        )
    texts = {without_addresses(name) for name in member.names if len(name) <= limits.MAX_NAME_CHARS}
    names = sorted(name for name in texts if parse_name(name))
    if not names:
        raise RecordError("the name is missing, or is not a person's")
    orcids = {orcid_of(_as_mention(Slot(names[0], orcid=text))) for text in member.orcids}
    if "" in orcids or len(orcids) > 1:
        raise RecordError("the ORCID is not valid, or there are several; mend it or leave it out")
    orcid, places = "".join(orcids), tuple(sorted(set(member.affiliations)))
    slot = Slot(names[0], "", "", places, " ".join(sorted(set(member.emails))), orcid)
    records = tuple(sorted(set(map(without_addresses, member.records))))
    return Listing(tuple(names), orcid, _as_mention(slot).own, records)


def _as_mention(slot: Slot) -> Mention:
    return extract_evidence([Record("", authors=(slot,))], lambda name: False)[0].mentions[0]


def _relisted(person: Person, listing: Listing | None) -> Person:
    """A match by name stands through a change of affiliation, but not of papers or ORCID."""
    old = person.listing
    same = old and listing and (old.records, old.orcid) == (listing.records, listing.orcid)
    return structs.replace(person, listing=listing, anchor=person.anchor if same else None)


def _mentions_near(store: Store, people: list[Person]) -> list[MentionBefore]:
    blocks: dict[str, list[Mention]] = {}
    for some in chunked(people, _AT_ONCE):
        blocks |= {focus: list(state.block) for focus, state in Survey(store, some).states.items()}
    return [MentionBefore(focus, mention) for focus, found in blocks.items() for mention in found]


def _since_changed(store: Store, earlier: list[MentionBefore]) -> tuple[MentionBefore, ...]:
    changed = []
    for some in chunked(earlier, 10 * _AT_ONCE):
        entries = store.blocks.entries((was.block, was.mention.record) for was in some)
        now = {(m.key, m.name, m.author, m.pinned) for e in entries.values() for m in e.mentions}
        changed += [
            w for w in some if ((m := w.mention).key, m.name, m.author, m.pinned) not in now
        ]
    return tuple(changed)
