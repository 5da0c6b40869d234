"""Who is this? Scored candidates for a person on a record that is not stored."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from msgspec import Struct

from streamad.domain.constraints import conflict_across_blocks
from streamad.domain.decisions import Home
from streamad.domain.mentions import Mention
from streamad.errors import UsageError
from streamad.evidence import extract_evidence, orcid_of
from streamad.names import fold
from streamad.records import Record, Slot
from streamad.records.coercion import split_at_semicolons
from streamad.records.privacy import fit_to_keep, with_clean_names
from streamad.stages import Engine
from streamad.stages.linking.authors import LinkedAuthor, load_linked_authors
from streamad.store import Store
from streamad.views.profiles import names_to_show, orcids_of
from streamad.views.search import authors_named, holders_of_orcid

NO_ID = "\0"
"""The id of a draft that has none. No stored record can have it."""

_MOST_SCORED = 500
_MOST_COAUTHORS = 500
_SURE_FROM, _RIVAL_FROM = 0.9, 0.5
# A query's title is looked for among this many papers of the likeliest candidates.
_TITLES_READ = 2000
_TELLING_TITLE_WORDS = 3
_FAVOUR = 0.99

_Scored: TypeAlias = list[tuple[float, LinkedAuthor]]


class Candidate(Struct, frozen=True):
    """An author that a person may be. It is sure if it scores 0.9, and no other reaches 0.5."""

    author_id: str
    name: str
    papers: int
    score: float
    sure: bool


class Query(NamedTuple):
    """A person, and whatever is known of one of their papers. ``name`` may also be an id."""

    name: str
    title: str = ""
    coauthors: tuple[str, ...] = ()
    affiliations: tuple[str, ...] = ()
    venue: str = ""
    year: int | None = None
    orcid: str = ""


class Draft:
    """A record that is not stored, and a ``RecordLookup`` of it and of the stored ones."""

    def __init__(self, engine: Engine, record: Record) -> None:
        record = with_clean_names(record)
        (evidence,) = extract_evidence([record], engine.model.background.is_common)
        self.record, self.own_mentions = fit_to_keep(record), evidence.mentions
        self._stored, self._evidence = engine.lookup, evidence.packed
        self.mentions, self.collection = engine.lookup.mentions, engine.lookup.collection
        self.holders = engine.lookup.holders

    def evidence(self, record_ids: Sequence[str]) -> list[bytes]:
        found = zip(record_ids, self._stored.evidence(record_ids), strict=True)
        return [self._evidence if name == self.record.id else each for name, each in found]

    def records(self, record_ids: Sequence[str]) -> list[Record]:
        found = self._stored.records(record_ids)
        return [self.record if each.id == self.record.id else each for each in found]


def match(engine: Engine, query: Query, limit: int) -> list[Candidate]:
    """The authors that the person may be, the likeliest first."""
    store, name = engine.store, query.name.strip()
    identified = load_linked_authors(store, [name]) or load_linked_authors(
        store, holders_of_orcid(store, name or query.orcid)
    )
    if identified:
        return _listed(store, [(1.0, author) for author in identified.values()], limit)
    # A whole author list may be given as the coauthors, with the person in it.
    others = [n for text in query.coauthors for n in split_at_semicolons(text) if n != name]
    if len(others) > _MOST_COAUTHORS:
        raise UsageError(f"give at most {_MOST_COAUTHORS} coauthors, not {len(others):,}")
    person = Slot(name, affiliations=tuple(filter(None, query.affiliations)), orcid=query.orcid)
    slots = (person, *map(Slot, others))
    draft = Draft(engine, Record(NO_ID, query.title, slots, query.venue, query.year))
    if not draft.own_mentions or draft.own_mentions[0].position:
        return []
    mention = draft.own_mentions[0]
    scored = _scored(engine, draft, mention)
    chosen = _with_orcid(mention, scored) or _with_title(store, query.title, scored)
    return _listed(store, _favoured(scored, chosen), limit)


def candidates_for(engine: Engine, draft: Draft, mention: Mention, limit: int) -> list[Candidate]:
    """The authors that one of a draft's mentions may be, the likeliest first."""
    return _listed(engine.store, _scored(engine, draft, mention), limit)


def _scored(engine: Engine, draft: Draft, mention: Mention) -> _Scored:
    """The authors with a fitting name or the same ORCID, best first."""
    store = engine.store
    name = (
        f"{mention.family}, {mention.given}" if mention.given and mention.family else mention.name
    )
    ids = [*holders_of_orcid(store, orcid_of(mention)), *authors_named(store, name)][:_MOST_SCORED]
    authors = list(
        {a.home: a for a in load_linked_authors(store, ids).values() if a.parts}.values()
    )
    pairs = [([mention], [m for m in a.mentions if m.record != mention.record]) for a in authors]
    scored = zip(engine.profiles.compare(pairs, draft), authors, strict=True)
    return sorted(scored, key=_best_first)


def _with_orcid(mention: Mention, scored: _Scored) -> set[Home]:
    """The authors that have the mention's ORCID, and a name that could be the same person's."""
    return {
        author.home
        for _, author in scored
        if orcid_of(mention) in orcids_of(author.mentions)
        and not conflict_across_blocks([mention], author.mentions)
    }


def _with_title(store: Store, title: str, scored: _Scored) -> set[Home]:
    """The authors that have this very paper, which a large profile would hardly show."""
    words = fold(title).split()
    if len(words) < _TELLING_TITLE_WORDS:
        return set()
    record_ids = [m.record for _, author in scored for m in author.mentions][:_TITLES_READ]
    same = {r.id for r in store.records.get(record_ids) if fold(r.title).split() == words}
    return {author.home for _, author in scored if any(m.record in same for m in author.mentions)}


def _favoured(scored: _Scored, chosen: set[Home]) -> _Scored:
    """The chosen authors, if there are any, far ahead of the rest. Scores keep their order."""
    if not chosen:
        return scored
    rescored = [((1 - _FAVOUR) * s + _FAVOUR * (a.home in chosen), a) for s, a in scored]
    return sorted(rescored, key=_best_first)


def _best_first(pair: tuple[float, LinkedAuthor]) -> tuple[float, int, str]:
    return -pair[0], -len(pair[1].mentions), pair[1].home.author


def _listed(store: Store, scored: _Scored, limit: int) -> list[Candidate]:
    unrivalled = sum(score >= _RIVAL_FROM for score, _ in scored) == 1
    names = names_to_show(store, [author for _, author in scored[:limit]])
    return [
        Candidate(
            author_id=author.home.author,
            name=names[author.home.author],
            papers=len({mention.record for mention in author.mentions}),
            score=round(score, 4),
            sure=unrivalled and score >= _SURE_FROM,
        )
        for score, author in scored[:limit]
    ]
