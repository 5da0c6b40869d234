"""Finding authors by any spelling. Focus names are the index, so nothing is scanned."""

from collections import Counter
from collections.abc import Callable, Iterable
from string import ascii_uppercase

from msgspec import Struct

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import pack_own
from streamad.evidence.identifiers import orcid_identifier, orcid_of
from streamad.names import Name, compatible, fold, parse_name
from streamad.store import Store
from streamad.views.authors import AuthorCard, author_cards
from streamad.views.paging import page_of
from streamad.views.rows import rows_of_records

_MOST_MENTIONS = 100_000
_MOST_BLOCKS = 100

_EXACT, _SAME_GIVEN, _COMPATIBLE, _BEGUN = range(4)
_Found = dict[str, tuple[int, int]]
"""For each author id: how well it fits, and its mentions in the blocks that were read."""


class Hits(Struct, frozen=True):
    """A page of the authors that a search found: the best fit first, then the most papers.

    complete is false if the name has too many mentions to read; add a given name or an initial.
    """

    items: list[AuthorCard]
    next: str | None
    total: int
    complete: bool


def search(store: Store, query: str, cursor: str, limit: int) -> Hits:
    """Find authors by a name in either order, a surname, an author id, an ORCID or a record id."""
    query = query.strip()
    authors, complete = _by_identifier(store, query), True
    if authors is None:
        found, complete = _by_name(store, query)
        if not found:
            found, complete = _by_last_words(store, query)
        authors = _ranked(found)
    page = page_of(authors, cursor, limit)
    return Hits(author_cards(store, page.items), page.next, len(authors), complete)


def _by_identifier(store: Store, query: str) -> list[str] | None:
    if home := store.authors.resolve([query]).get(query):
        return [home.author]
    if rows := rows_of_records(store, [query]):
        return list(dict.fromkeys(author for _, _, _, author, _ in rows if author))
    return holders_of_orcid(store, query) if orcid_identifier(query) else None


def authors_named(store: Store, name: str) -> list[str]:
    """The authors that may have this name, in either order: the best fit first."""
    found = _by_name(store, name)[0]
    return [author for author in _ranked(found) if found[author][0] < _BEGUN]


def _ranked(found: _Found) -> list[str]:
    return sorted(found, key=lambda author: (found[author][0], -found[author][1], author))


def holders_of_orcid(store: Store, text: str) -> list[str]:
    """The authors with the ORCID in this text, the one that has it most often first."""
    if not (identifier := orcid_identifier(text)):
        return []
    orcid = orcid_of(Mention("", 0, "", own=pack_own([identifier], ())))
    noted = store.authors.alternates([f"orcid:{orcid}"]).values()
    states = store.blocks.load(spelling.block for spellings in noted for spelling in spellings)
    holders = Counter(
        mention.author
        for state in states.values()
        for mention in state.block
        if mention.author and mention.own and orcid_of(mention) == orcid
    )
    return [author for author, _ in holders.most_common()]


def _by_name(store: Store, query: str) -> tuple[_Found, bool]:
    names, surnames = _readings(query), _surname_readings(query)
    keys = [name.focus for name in (*names, *surnames)]
    keys += [alternate for name in names for alternate in name.alternates]
    noted = store.authors.alternates(keys)
    keys += [spelling.block for key in keys for spelling in noted.get(key, ())]
    wanted = {name.focus for name in surnames}
    return _matching(store, keys, lambda name: _fit(name, names, wanted))


def _by_last_words(store: Store, query: str) -> tuple[_Found, bool]:
    """A double surname whose first half was read as a middle name."""
    words = fold(query).split()
    keys = [name.focus for name in _surname_readings(words[-1])] if words[1:] else []
    return _matching(
        store, keys, lambda name: _COMPATIBLE if name.full.split()[-len(words) :] == words else None
    )


def _matching(
    store: Store, keys: list[str], fit: Callable[[Name], int | None]
) -> tuple[_Found, bool]:
    blocks, complete = _within_limits(store, keys)
    fits: dict[tuple[str, str, str], int | None] = {}
    found: _Found = {}
    for state in store.blocks.load(blocks).values():
        for author, members in state.block.authors.items():
            spellings = {(m.name, m.given, m.family) for m in members.values()}
            for spelling in spellings.difference(fits):
                name = parse_name(*spelling)
                fits[spelling] = fit(name) if name else None
            if ranks := [rank for each in spellings if (rank := fits[each]) is not None]:
                best, mentions = found.get(author, (_BEGUN, 0))
                found[author] = min(best, *ranks), mentions + len(members)
    return found, complete


def _readings(query: str) -> list[Name]:
    """The name as typed; without a comma, also with the surname ending after each word."""
    words = query.split()[:8]
    texts = [query]
    if "," not in query:
        texts += [f"{' '.join(words[:n])}, {' '.join(words[n:])}" for n in range(1, len(words))]
    return _parsed(texts)


def _surname_readings(query: str) -> list[Name]:
    """The whole query as a surname, with each initial. A compound is indexed as one word."""
    surname = "".join(query.lower().split()).rstrip(",")
    if "," in surname:
        return []
    surname = surname.replace(".", "")
    return _parsed(f"{surname}, {letter}." for letter in ascii_uppercase)


def _parsed(texts: Iterable[str]) -> list[Name]:
    return list(dict.fromkeys(filter(None, map(parse_name, texts))))


def _within_limits(store: Store, keys: list[str]) -> tuple[list[str], bool]:
    """The first of these blocks that one search may read, and whether that is all of them."""
    metas = store.blocks.metas(keys)
    blocks = [focus for focus in dict.fromkeys(keys) if focus in metas and metas[focus].size]
    room = _MOST_MENTIONS
    for index, focus in enumerate(blocks):
        room -= metas[focus].size
        if index and (room < 0 or index >= _MOST_BLOCKS):
            return blocks[:index], False
    return blocks, True


def _fit(name: Name, readings: list[Name], surname_blocks: set[str]) -> int | None:
    ranks = [_SAME_GIVEN] if name.focus in surname_blocks else []
    if not surname_blocks.isdisjoint(name.alternates):
        ranks.append(_COMPATIBLE)
    for typed in readings:
        if not typed.given:
            ranks += [_SAME_GIVEN] * (typed.focus == name.focus)
        elif typed.full == name.full:
            ranks.append(_EXACT)
        elif compatible(typed, name):
            same = typed.initials_only or typed.given[:1] == name.given[:1]
            ranks.append(_SAME_GIVEN if same else _COMPATIBLE)
        elif typed.focus == name.focus and "".join(name.given).startswith("".join(typed.given)):
            ranks.append(_BEGUN)
    return min(ranks, default=None)
