"""Deciding which author each person is, and which mentions are pinned for that."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from msgspec import structs

from streamad.domain.decisions import Home
from streamad.domain.mentions import Key, Mention
from streamad.domain.people import REASON, Person, Place
from streamad.stages.engine import Engine
from streamad.stages.linking.authors import load_linked_authors
from streamad.stages.people.claims import with_present_claims
from streamad.stages.people.pinning import Pinning, release
from streamad.stages.people.recognition import recognise, typicality
from streamad.stages.people.survey import Known, Survey, place_of
from streamad.store.keys import new_author_id

_MOST_REPORTED = 20


def review(engine: Engine, stored: Sequence[Person]) -> set[str]:
    """Bring these people and their pins up to date. Returns the blocks that were edited.

    It can be repeated after a crash at any point, and changes nothing if nothing has changed.
    """
    store = engine.store
    people = with_present_claims(store, stored)
    survey = Survey(store, people)
    known, problems = _known_mentions(survey, people)
    groundless: dict[str, list[Mention]] = {}
    people = _without_refuted_anchors(survey, people, known)
    people = [_followed(survey, person, known[person.id], groundless) for person in people]
    if groundless:
        release(engine.editor, groundless)
        survey = Survey(store, people)
        known, problems = _known_mentions(survey, people)
    decisions = _Decisions(engine, survey, people, known, problems)
    decided = decisions.decide()
    decisions.pinning.apply(engine.editor)
    changed = [(old, decided[old.id]) for old in stored if old != decided[old.id]]
    if not store.people.replace(changed, engine.clock()):
        store.changes.add(0, "changed-blocks", {key for _, new in changed for key in new.keys})
    return {*groundless, *decisions.pinning.pins}


def _known_mentions(
    survey: Survey, people: Sequence[Person]
) -> tuple[dict[str, list[Known]], dict[str, list[str]]]:
    """Each person's known mentions and problems. Two people of a scheme cannot share a mention."""
    found = {person.id: survey.known(person) for person in people}
    wanted: dict[tuple[str, Key], list[tuple[tuple[bool, bool], str]]] = {}
    for person in people:
        held = {*person.pins}
        for each in found[person.id][0]:
            strength = each.stated, each.place in held
            wanted.setdefault((person.scheme, each.mention.key), []).append((strength, person.id))
    known: dict[str, list[Known]] = {person.id: [] for person in people}
    for person in people:
        mentions, problems = found[person.id]
        for each in mentions:
            ranks = {id: strength for strength, id in wanted[person.scheme, each.mention.key]}
            own = ranks.pop(person.id)
            if rival := next((id for id, strength in ranks.items() if strength >= own), None):
                problems.append(f"{each.mention.record}: this author is also said to be {rival}")
            else:
                known[person.id].append(each)
    return known, {id: problems for id, (_, problems) in found.items()}


def _without_refuted_anchors(
    survey: Survey, people: Sequence[Person], known: dict[str, list[Known]]
) -> list[Person]:
    """A match by name gives way to another person of the scheme who has a known paper there."""
    papers = {(p.scheme, k.mention.key): p.id for p in people for k in known[p.id]}
    authors = {(p.scheme, k.mention.author) for p in people if not p.author for k in known[p.id]}

    def is_refuted(person: Person) -> bool:
        if not (person.scheme and person.anchor and (mention := survey.find(person.anchor))):
            return False
        by_name = person.listing and not (person.listing.records or known[person.id])
        return papers.get((person.scheme, mention.key), person.id) != person.id or bool(
            by_name and (person.scheme, mention.author) in authors
        )

    return [structs.replace(p, anchor=None) if is_refuted(p) else p for p in people]


def _followed(
    survey: Survey, person: Person, known: list[Known], groundless: dict[str, list[Mention]]
) -> Person:
    """The person with the author that they now have. Adds pins that have lost their ground."""
    home = survey.homes.get(person.author or "")
    author = home.author if home else None
    if not person.scheme:
        return person
    held = {place: m for place in person.pins if (m := survey.find(place)) and m.pinned}
    grounds = {(p.record, p.block) for p in (person.anchor, *(k.place for k in known)) if p}
    # A claim's mention may still be on its way to its block.
    grounds |= {(c.place.record, c.place.block) for c in person.claims if not survey.has(c)}
    kept = {place: m for place, m in held.items() if (place.record, place.block) in grounds}
    for place, mention in held.items():
        if place not in kept and mention.reason == REASON:
            groundless.setdefault(place.block, []).append(mention)
    if held and not kept:
        author = None
    elif not any(mention.author == author for mention in kept.values()):
        # A paper that a curator moves away is barred. One that an undo takes away is not.
        author = next((m.author for m in kept.values() if author not in m.barred), author)
    return structs.replace(person, author=author, pins=tuple(kept))


class _Decisions:
    """The decisions of one review. Each sees those before it, so no author gets clashing ids."""

    def __init__(
        self,
        engine: Engine,
        survey: Survey,
        people: Sequence[Person],
        known: dict[str, list[Known]],
        problems: dict[str, list[str]],
    ) -> None:
        self.pinning = Pinning()
        self._engine, self._survey, self._people = engine, survey, people
        self._known, self._problems = known, problems
        self._pinned: dict[Key, str] = {}
        authors = {a for state in survey.states.values() for a in state.block.authors}
        authors.update(person.author for person in people if person.author)
        self._homes = engine.store.authors.resolve(authors)
        self._owners = {
            (author, other.scheme): other.id
            for author, others in engine.store.people.of_authors(authors).items()
            for other in others
            if other.id not in known
        }

    def decide(self) -> dict[str, Person]:
        """Those with an author keep it; then known papers decide; then names."""
        decided = {p.id: self._name_kept(p) for p in self._people if not p.scheme}
        people = [person for person in self._people if person.scheme]
        waiting = []
        for person in sorted(people, key=lambda person: -len(person.pins)):
            if person.author in self._homes and self._is_free(person, person.author):
                decided[person.id] = self._give(person, self._homes[person.author])
            else:
                waiting.append(person)
        unknown: dict[str, list[Person]] = {}
        for person in self._surest_first(waiting):
            if home := self._home_by_papers(person):
                decided[person.id] = self._give(structs.replace(person, anchor=None), home)
            else:
                decided[person.id] = self._without_author(person, [])
                for key in person.keys:
                    unknown.setdefault(f"{person.scheme}:{key}", []).append(person)
        for person in waiting:
            if person.listing and not self._known[person.id]:
                near = (other for key in person.keys for other in unknown[f"{person.scheme}:{key}"])
                decided[person.id] = self._by_name(person, [p for p in near if p is not person])
        return decided

    def _surest_first(self, people: list[Person]) -> list[Person]:
        """Where several people's papers have one author, the likest to the rest may keep its id."""
        claimed = {
            person.id: Counter(k.mention.author for k in self._known[person.id]).most_common(1)[0][
                0
            ]
            for person in people
            if self._known[person.id]
        }
        claimants = Counter(claimed.values())
        contested = {id: a for id, a in claimed.items() if a and claimants[a] > 1}
        if not contested:
            return people
        authors = load_linked_authors(self._engine.store, contested.values())
        taken = {k.mention.key for id in contested for k in self._known[id]}
        pairs = [
            (
                [k.mention for k in self._known[id]],
                [m for m in authors[a].mentions if m.key not in taken] if a in authors else [],
            )
            for id, a in contested.items()
        ]
        found = self._engine.profiles.compare(pairs, self._engine.lookup)
        scores = dict(zip(contested, found, strict=True))
        return sorted(people, key=lambda p: (-len(self._known[p.id]), -scores.get(p.id, 0)))

    def _home_by_papers(self, person: Person) -> Home | None:
        """The free author with most known papers, or a new one. None while they are parked."""
        known = [k for k in self._known[person.id] if k.mention.author]
        votes: Counter[str] = Counter()
        for each in known:
            # A pinned paper cannot come to another author, so its own goes first.
            fixed = self._fixed_author(each.mention)
            votes[fixed or each.mention.author or ""] += len(known) if fixed else 1
        for author, _ in votes.most_common():
            if author in self._homes and self._is_free(person, author):
                return self._homes[author]
        movable = [k for k in known if not self._fixed_author(k.mention)]
        if not movable:
            self._problems[person.id] += [_pinned_elsewhere(k.mention) for k in known]
            return None
        home = Home(new_author_id(movable[0].place.block), movable[0].place.block)
        self._homes[home.author] = home
        self.pinning.new.add(home.author)
        self.pinning.divided.update(k.mention.author or "" for k in movable)
        return home

    def _by_name(self, person: Person, rivals: list[Person]) -> Person:
        background, is_free = self._engine.model.background, partial(self._is_free, person)
        place, candidates = recognise(person, rivals, self._survey, background, is_free)
        mention = self._survey.find(place) if place else None
        home = mention and self._homes.get(self._fixed_author(mention) or mention.author or "")
        if home and is_free(home.author):
            return self._give(structs.replace(person, anchor=place), home)
        return self._without_author(person, candidates)

    def _give(self, person: Person, home: Home) -> Person:
        """Give a person an author, and pin their known papers to it; or else one of its papers."""
        self._owners[home.author, person.scheme] = person.id
        problems, pins = self._problems[person.id], []
        for place, mention, _ in self._known[person.id]:
            if self._pin(place, mention, home):
                pins.append(place)
            else:
                problems.append(_pinned_elsewhere(mention))
        # A pin whose record is being revised is neither known just now, nor lost.
        held = [(p, self._survey.find(p)) for p in {*person.pins}.difference(pins)]
        pins += [p for p, m in held if m and m.pinned and m.author == home.author]
        anchor = person.anchor if person.anchor in pins else None
        if not pins and (found := self._anchor(person, home)):
            anchor, mention = found
            pins += [anchor] if self._pin(anchor, mention, home) else []
        return structs.replace(
            person,
            author=home.author,
            pins=tuple(sorted(set(pins), key=structs.astuple)),
            anchor=anchor,
            problems=tuple(problems[:_MOST_REPORTED]),
            candidates=(),
        )

    def _anchor(self, person: Person, home: Home) -> tuple[Place, Mention] | None:
        """The mention by which a person was recognised, or else the author's most typical."""
        if person.anchor and (m := self._survey.find(person.anchor)) and m.author == home.author:
            return person.anchor, m
        author = load_linked_authors(self._engine.store, [home.author]).get(home.author)
        parts = author.parts.items() if author else ()
        found = [(place_of(m, focus), m) for focus, part in parts for m in part]
        return max(found, key=lambda pair: typicality(pair[1]), default=None)

    def _pin(self, place: Place, mention: Mention, home: Home) -> bool:
        """Plan a pin, unless there is one or a bar. Returns whether the author has the mention."""
        if fixed := self._fixed_author(mention):
            return fixed == home.author
        if home.author in mention.barred:
            return False
        self._pinned[mention.key] = home.author
        self.pinning.pins.setdefault(place.block, []).append((mention, home))
        return True

    def _without_author(self, person: Person, candidates: list[str]) -> Person:
        return structs.replace(
            person,
            author=None,
            pins=(),
            anchor=None,
            problems=tuple(self._problems[person.id][:_MOST_REPORTED]),
            candidates=tuple(candidates[:_MOST_REPORTED]),
        )

    def _name_kept(self, person: Person) -> Person:
        """A preferred name stays with its id. If that is merged away, it follows one paper."""
        own = self._homes.get(person.id)
        if person.author is None or (own and own.author == person.id == person.author):
            return person
        mention = self._survey.find(person.anchor) if person.anchor else None
        home = self._homes.get((mention and mention.author) or person.author)
        return structs.replace(person, author=home.author if home else None)

    def _fixed_author(self, mention: Mention) -> str | None:
        return mention.author if mention.pinned else self._pinned.get(mention.key)

    def _is_free(self, person: Person, author: str) -> bool:
        return self._owners.get((author, person.scheme), person.id) == person.id


def _pinned_elsewhere(mention: Mention) -> str:
    return f"{mention.record}: a correction or another id keeps this paper with another author"
