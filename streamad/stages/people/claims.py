"""The ids that records carry for their authors."""

from collections.abc import Collection, Sequence

from msgspec import structs

from streamad.domain.people import Claim, Person, Place
from streamad.store import Store


def note_claims(store: Store, record_ids: Sequence[str], now: float) -> None:
    """Give each person the claims that these records now make."""
    found, read = _claims_in(store, record_ids), set(record_ids)
    while True:
        stored = store.people.get(found)
        people = [stored.get(id) or Person(id) for id in found]
        pairs = [(person, _with_claims(person, read, found)) for person in people]
        if store.people.replace([(old, new) for old, new in pairs if old != new], now):
            return


def with_present_claims(store: Store, people: Sequence[Person]) -> list[Person]:
    """The people, with the claims of records that have since been revised read again."""
    claims = [claim for person in people for claim in person.claims]
    entries = store.blocks.entries((c.place.block, c.place.record) for c in claims)
    revised = {
        claim.place.record
        for claim in claims
        if (entry := entries.get((claim.place.block, claim.place.record)))
        and entry.revision > claim.revision
    }
    found = _claims_in(store, list(revised))
    return [_with_claims(person, revised, found) for person in people]


def _claims_in(store: Store, record_ids: Sequence[str]) -> dict[str, list[Claim]]:
    heads = store.records.heads(record_ids)
    found: dict[str, list[Claim]] = {}
    for record in store.records.get(list(heads)):
        head = heads[record.id]
        for position, slot in enumerate(record.authors):
            for id in slot.ids if head.block_at(position) else ():
                place = Place(record.id, head.block_at(position), slot.name)
                found.setdefault(id, []).append(Claim(place, position, head.revision))
    return found


def _with_claims(person: Person, read: Collection[str], found: dict[str, list[Claim]]) -> Person:
    claims = [claim for claim in person.claims if claim.place.record not in read]
    claims += found.get(person.id, ())
    claims.sort(key=lambda claim: (claim.place.record, claim.position))
    return structs.replace(person, claims=tuple(claims))
