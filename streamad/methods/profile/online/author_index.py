"""A block's memo: finds the few authors that a new mention could be, without walking the block."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

from streamad.domain.blocks import Block
from streamad.domain.mentions import Key, Mention
from streamad.evidence.packing import own_tokens
from streamad.methods.profile.kernel.clusters import BlockInput
from streamad.methods.profile.kernel.seeds import Seed
from streamad.methods.profile.kernel.traits import names_fit
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.online.token_index import TokenIndex
from streamad.model.background import Background
from streamad.names import Name, given_form, lacks_given_name, read_subblock_keys

_FEW = 12
_SHORTLIST = 6
_SEARCHED = 40
_VAGUE, _ANY = "?", "*"
_BYTES_PER_BLOCK, _BYTES_PER_AUTHOR, _BYTES_PER_MENTION = 1500, 1800, 550

Candidates: TypeAlias = dict[Name, list[CachedAuthor] | None]
"""For each name the authors that fit it, or None if they are too many to score."""


class AuthorIndex:
    """``pools`` lists the authors under each given-name key. A crowded pool is searched through the
    index; its authors that changed wait in ``stale`` to be indexed.
    """

    def __init__(self) -> None:
        self.known: dict[str, CachedAuthor] = {}
        self.pools: dict[str, set[CachedAuthor]] = {}
        self.census: dict[str, list[int]] = {}
        self.crowded: set[str] = set()
        self.stale: set[CachedAuthor] = set()
        self.largest: dict[str, CachedAuthor] = {}
        self.index = TokenIndex()
        self.holders: list[str] = []
        self.numbers: dict[str, int] = {}
        self.indexed: dict[CachedAuthor, tuple[set[str], int]] = {}

    @classmethod
    def of(cls, block: Block) -> "AuthorIndex":
        """The block's memo, brought up to date."""
        memo, changed = block.memo, block.changed
        if not isinstance(memo, cls) or len(memo.holders) > 2 * len(block.authors) + _SEARCHED:
            memo = block.memo = cls()
            changed = set(block.authors)
        for author in changed:
            members = block.authors.get(author)
            known = memo.known.pop(author, None)
            if known:
                memo._leave(known)
            if known and not (members and known.follow(members)):
                known = memo._renewed(known, members)
            if members:
                memo._enter(known or CachedAuthor.of(author, members))
        block.changed.clear()
        block.memo_bytes = (
            _BYTES_PER_BLOCK
            + _BYTES_PER_AUTHOR * len(memo.known)
            + _BYTES_PER_MENTION * block.size
            + memo.index.nbytes
        )
        return memo

    def candidates(self, names: set[Name]) -> Candidates:
        """Also lists in ``stale`` the authors to index before these names can be searched."""
        few = {name: self._few(name) for name in names}
        for key in {key for name in names if few[name] is None for key in _sought(name)}:
            if key not in self.crowded:
                self.crowded.add(key)
                self.stale.update(self.pools.get(key, ()))
        return few

    def wanted(self, few: Candidates) -> set[CachedAuthor]:
        """The authors whose evidence ``shortlists`` will need."""
        return self.stale.union(*filter(None, few.values()))

    def unrivalled(self, few: Candidates) -> set[CachedAuthor]:
        """The authors that are the only candidate wherever they are one, for spelled-out names."""
        alone: set[CachedAuthor] = set()
        rivalled = set(self.stale)
        for name, found in few.items():
            if found:
                (alone if len(found) == 1 and not lacks_given_name(name) else rivalled).update(
                    found
                )
        return {known for known in alone - rivalled if known not in self.indexed}

    def shortlists(
        self,
        seeds: Sequence[Seed],
        few: Candidates,
        evidence: Mapping[str, bytes],
        background: Background,
    ) -> list[list[CachedAuthor]]:
        """For each seed, authors of a compatible name: all of them, or the likeliest of many."""
        self.index_stale()
        queries = [_query(seed, evidence) for seed in seeds if few[seed.lead] is None]
        hits = iter(self.index.search(queries, _SEARCHED, background) if queries else ())
        lists = []
        for seed in seeds:
            found = few[seed.lead]
            if found is None:
                likely = self._fitting(seed.lead, (self.holders[number] for number in next(hits)))
                large = [self.largest[k].author for k in _sought(seed.lead) if k in self.largest]
                holding = [k for k in likely[_SHORTLIST:] if any(map(k.holds, seed.identifiers))]
                found = likely[:_SHORTLIST] + holding + self._fitting(seed.lead, large)
            lists.append(list(dict.fromkeys(found)))
        return lists

    def block_input(self, seeds: Sequence[Seed], present: Iterable[CachedAuthor]) -> BlockInput:
        """These seeds, among which are the ``present`` authors, set against the whole block."""
        kins = {given_form(seed.lead) for seed in seeds}
        absent = {kin: list(self.census[kin]) for kin in kins if kin in self.census}
        for known in present:
            if counts := absent.get(given_form(known.lead)):
                counts[0] -= known.size
                counts[1] -= 1
        return BlockInput(seeds, absent, len(self.census) - len(absent))

    def _few(self, name: Name) -> list[CachedAuthor] | None:
        pools = [self.pools[key] for key in _sought(name) if key in self.pools]
        if any(len(pool) > _FEW for pool in pools):
            return None
        names = frozenset((name,))
        return [known for known in set().union(*pools) if names_fit(names, known.names)]

    def _fitting(self, name: Name, authors: Iterable[str]) -> list[CachedAuthor]:
        names = frozenset((name,))
        found = (self.known.get(author) for author in authors)
        return [k for k in found if k and not k.unread and names_fit(names, k.names)]

    def index_stale(self) -> None:
        """Their evidence must have been read."""
        if not self.stale:
            return
        numbers, packed = [], []
        for known in sorted(self.stale, key=CachedAuthor.place):
            if known.author not in self.numbers:
                self.numbers[known.author] = len(self.holders)
                self.holders.append(known.author)
            done, length = self.indexed.get(known, ((), 0))
            parts = [
                known.evidence[mention.record][4:] + own_tokens(mention.own)
                for mention in known.sample
                if mention.record not in done
            ]
            numbers.append(self.numbers[known.author])
            packed.append(b"".join(parts) + known.identifiers[length:])
            self.indexed[known] = set(known.evidence), len(known.identifiers)
            for key in _kin_and_pools(known.subblock_keys)[1]:
                rival = self.largest.get(key)
                if (
                    not rival
                    or rival.size < known.size
                    or self.known.get(rival.author) is not rival
                ):
                    self.largest[key] = known
        self.index.add(numbers, packed)
        self.stale.clear()

    def _renewed(
        self, old: CachedAuthor, members: dict[Key, Mention] | None
    ) -> CachedAuthor | None:
        """The author afresh, with what was read and indexed of the mentions that it still has."""
        indexed, _ = self.indexed.pop(old, (set(), 0))
        if not members:
            return None
        known = CachedAuthor.of(old.author, members)
        kept = {m.record for m in old.sample if members.get(m.key) is m}
        known.evidence = {record: old.evidence[record] for record in kept & old.evidence.keys()}
        if indexed:
            self.indexed[known] = indexed & kept, 0
        return known

    def _enter(self, known: CachedAuthor) -> None:
        self.known[known.author] = known
        kin, pools = _kin_and_pools(known.subblock_keys)
        counts = self.census.setdefault(kin, [0, 0])
        counts[0] += known.size
        counts[1] += 1
        for key in pools:
            self.pools.setdefault(key, set()).add(known)
            if key in self.crowded:
                self.stale.add(known)

    def _leave(self, known: CachedAuthor) -> None:
        kin, pools = _kin_and_pools(known.subblock_keys)
        counts = self.census[kin]
        counts[0] -= known.size
        counts[1] -= 1
        if not counts[1]:
            del self.census[kin]
        for key in pools:
            self.pools[key].discard(known)
        self.stale.discard(known)


@lru_cache(maxsize=20_000)
def _kin_and_pools(subblock_keys: str) -> tuple[str, tuple[str, ...]]:
    kin, keys = read_subblock_keys(subblock_keys)
    return kin, (_ANY, *(keys or [_VAGUE]))


def _sought(name: Name) -> tuple[str, ...]:
    return (_ANY,) if lacks_given_name(name) else (_VAGUE, *name.given_keys)


def _query(seed: Seed, evidence: Mapping[str, bytes]) -> bytes:
    """An identifier is searched as two tokens, and repeated so that its holder comes first."""
    mention = seed.sample[0]
    identifiers = b"".join(identifier.to_bytes(8, "little") for identifier in set(seed.identifiers))
    return evidence[mention.record][4:] + own_tokens(mention.own) + identifiers * 8
