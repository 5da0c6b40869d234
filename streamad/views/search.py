"""Finding authors by any spelling. Focus names and the search index lead to the blocks."""

from collections import Counter
from collections.abc import Callable, Iterable
from string import ascii_uppercase
from typing import NamedTuple

from more_itertools import chunked
from msgspec import Struct

from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import pack_own
from streamad.evidence.identifiers import normal_doi, orcid_identifier, orcid_of
from streamad.names import Name, compatible, fold, parse_name
from streamad.store import Store
from streamad.store.keys import ALL_SHARDS
from streamad.views.authors import AuthorCard, author_cards
from streamad.views.paging import page_of
from streamad.views.rows import rows_of_records
from streamad.views.search_words import Typed, authors_with_words, near_words

_MOST_MENTIONS, _MOST_MENTIONS_BY_WORDS = 100_000, 10_000
_MOST_BLOCKS = 100
_MOST_WORDS = 8
_MOST_COMPLETIONS = 3000
_RECORDS_AT_ONCE = 2000

_EXACT, _SAME_GIVEN, _COMPATIBLE, _WORDS, _BEGUN, _MISSPELT = range(6)
_Found = dict[str, tuple[int, int]]
"""For each author id: how well it fits, and its mentions in the blocks that were read."""


class Hits(Struct, frozen=True):
    """A page of the authors that a search found: the best fit first, then the most papers.

    complete is false if the name has too many mentions to read; add a given name or an initial.
    approximate is true if no name is spelt as typed, and these differ by one letter.
    """

    items: list[AuthorCard]
    next: str | None
    total: int
    complete: bool
    approximate: bool = False


class Result(NamedTuple):
    """The ids that a search found, in order, and the records if the query named some."""

    authors: list[str]
    complete: bool = True
    approximate: bool = False
    records: tuple[str, ...] = ()


def search(
    store: Store, query: str, cursor: str, limit: int, wait: Callable[[], None] = lambda: None
) -> Hits:
    """A page of what ``find_authors`` finds."""
    return hits_of(store, find_authors(store, query, wait), cursor, limit)


def hits_of(store: Store, result: Result, cursor: str, limit: int) -> Hits:
    page, total = page_of(result.authors, cursor, limit), len(result.authors)
    cards = author_cards(store, page.items)
    return Hits(cards, page.next, total, result.complete, result.approximate)


def find_authors(store: Store, query: str, wait: Callable[[], None] = lambda: None) -> Result:
    """Find authors by an identifier, or by a name or part of one.

    A name may have one wrong letter, or come with words of an affiliation, a title or a venue.
    An id or a whole name needs no index. Otherwise a missing one is made, after a call of ``wait``.
    """
    query = query.strip()
    if (identified := _by_identifier(store, query)) is not None:
        return identified
    found, complete = _by_name(store, query)
    if _is_whole_name(query, found):
        return Result(_ranked(found), complete)
    if not store.search_index.is_complete():
        wait()
        complete_index(store)
    if doi := normal_doi(query):
        listed = store.records.get(store.search_index.records_with_doi(doi))
        return _of_records(store, [each.id for each in listed if normal_doi(each.doi) == doi])
    words = query.replace(",", ", ").split()[:_MOST_WORDS]
    found, complete = _with_begun(store, query, found, complete)
    if not any(rank in (_EXACT, _WORDS) for rank, _ in found.values()):
        # Other words can pass for middle names, so a narrower result goes before this one.
        narrowed = _narrowed(store, words, _by_spelling)
        found, complete = narrowed if narrowed[0] else (found, complete)
    if found:
        return Result(_ranked(found), complete)
    found, complete = _by_misspelling(store, query)
    if not found:
        found, complete = _narrowed(store, words, _by_misspelling)
    return Result(_ranked(found), complete, approximate=bool(found))


def complete_index(store: Store) -> None:
    """Make the search index, unless the store has one. It may be interrupted and repeated."""
    if not store.search_index.is_complete():
        store.search_index.begin()
        for shard in ALL_SHARDS:
            heads = store.records.all_heads(shard)
            for some in chunked(heads, _RECORDS_AT_ONCE):
                store.search_index.add((r, heads[r.id].blocks) for r in store.records.get(some))
        store.search_index.mark_complete()


def _by_identifier(store: Store, query: str) -> Result | None:
    if home := store.authors.resolve([query]).get(query):
        return Result([home.author])
    if store.records.evidence([query])[0]:
        return _of_records(store, [query])
    return Result(holders_of_orcid(store, query)) if orcid_identifier(query) else None


def _of_records(store: Store, records: list[str]) -> Result:
    authors = (author for _, _, _, author, _ in rows_of_records(store, records) if author)
    return Result(list(dict.fromkeys(authors)), records=tuple(records))


def _is_whole_name(query: str, found: _Found) -> bool:
    return bool(Typed(query).words[1:]) and any(rank == _EXACT for rank, _ in found.values())


def _by_spelling(store: Store, query: str) -> tuple[_Found, bool]:
    found, complete = _by_name(store, query)
    if _is_whole_name(query, found):
        return found, complete
    return _with_begun(store, query, found, complete)


def _with_begun(store: Store, query: str, named: _Found, complete: bool) -> tuple[_Found, bool]:
    """The authors that may have this name, and those whose words begin as the query's do."""
    typed, found = Typed(query), dict(named)

    def fit(name: Name, printed: str) -> int | None:
        words = _words_of(name, printed)
        return _WORDS if typed.is_in(words) else _BEGUN if typed.begins(words) else None

    more, read_all = _by_words(store, typed, fit, misspelt=False)
    for author, (rank, mentions) in more.items():
        # A name that is typed in full is not the beginning of another.
        if author not in found and (rank == _WORDS or not named or not typed.words[1:]):
            found[author] = rank, mentions
    return found, complete and read_all


def _by_misspelling(store: Store, query: str) -> tuple[_Found, bool]:
    typed = Typed(query)

    def fit(name: Name, printed: str) -> int | None:
        return _MISSPELT if typed.is_nearly_in(_words_of(name, printed)) else None

    return _by_words(store, typed, fit, misspelt=True)


def _words_of(name: Name, printed: str) -> list[str]:
    words = fold(printed).split()
    return words + [word for word in name.full.split() if word not in words]


def _by_words(
    store: Store, typed: Typed, fit: Callable[[Name, str], int | None], *, misspelt: bool
) -> tuple[_Found, bool]:
    """Search the blocks that have, by the index, each of the typed words."""
    index, exact = store.search_index, []
    blocks: set[str] | None = None
    for word in (word for word in typed.words[:_MOST_WORDS] if len(word) > 1):
        exact.append(index.having([word]))
        having = exact[-1] | index.having(near_words(word)) if misspelt else index.beginning(word)
        blocks = having if blocks is None else blocks & having
    whole_words = {focus: sum(focus in some for some in exact) for focus in blocks or ()}
    looked_up = sorted(whole_words, key=lambda f: (-whole_words[f], f))[:_MOST_COMPLETIONS]
    metas = store.blocks.metas(looked_up)
    keys = sorted(metas, key=lambda f: (-whole_words[f], -metas[f].size, f))
    found, read_all = _matching(store, keys, fit, _MOST_MENTIONS_BY_WORDS)
    return found, read_all and len(looked_up) == len(whole_words)


def _narrowed(
    store: Store, words: list[str], find: Callable[[Store, str], tuple[_Found, bool]]
) -> tuple[_Found, bool]:
    """Take the first or last words as a name, the more the better, and the rest as its papers'."""
    for count in range(min(len(words) - 1, 4), 0, -1):
        for name, rest in ((words[:count], words[count:]), (words[-count:], words[:-count])):
            if telling := Typed(" ".join(rest)).telling():
                found, complete = find(store, " ".join(name).strip(", "))
                # A word that only passed for a middle name belongs with the rest.
                fitting = [
                    a
                    for a in _ranked(found)
                    if count < 3 or found[a][0] in (_EXACT, _WORDS, _MISSPELT)
                ]
                if papers := authors_with_words(store, fitting, telling):
                    return {a: (found[a][0], papers[a]) for a in papers}, complete
    return {}, True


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
    return _matching(store, keys, lambda name, _: _fit(name, names, wanted), _MOST_MENTIONS)


def _matching(
    store: Store, keys: list[str], fit: Callable[[Name, str], int | None], room: int
) -> tuple[_Found, bool]:
    blocks, complete = _within_limits(store, keys, room)
    fits: dict[tuple[str, str, str], int | None] = {}
    found: _Found = {}
    for state in store.blocks.load(blocks).values():
        for author, members in state.block.authors.items():
            spellings = {(m.name, m.given, m.family) for m in members.values()}
            for spelling in spellings.difference(fits):
                name = parse_name(*spelling)
                fits[spelling] = fit(name, spelling[0]) if name else None
            if ranks := [rank for each in spellings if (rank := fits[each]) is not None]:
                best, mentions = found.get(author, (_MISSPELT, 0))
                found[author] = min(best, *ranks), mentions + len(members)
    return found, complete


def _readings(query: str) -> list[Name]:
    """The name as typed; without a comma, also with the surname ending after each word."""
    words = query.split()[:_MOST_WORDS]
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


def _within_limits(store: Store, keys: list[str], room: int) -> tuple[list[str], bool]:
    """The first of these blocks that one search may read, and whether that is all of them."""
    metas = store.blocks.metas(keys)
    blocks = [focus for focus in dict.fromkeys(keys) if focus in metas and metas[focus].size]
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
