"""Verifying the store against what must always be true of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from more_itertools import chunked
from msgspec.structs import replace

from streamad.domain.block_state import BlockState
from streamad.domain.constraints import broken_rule
from streamad.domain.mentions import Mention, names_of
from streamad.domain.summaries import Summary
from streamad.errors import StreamadError
from streamad.names import has_recent_marks
from streamad.store import Store
from streamad.store.authors import successor_in
from streamad.store.blocks import Blocks
from streamad.store.keys import ALL_SHARDS, shard_of

_AT_ONCE = 2000


@dataclass
class Check:
    """A check of a store. Iterating gives its problems; ``seen`` then holds what was counted.

    It reads shard by shard without stopping anyone, so work in flight shows as a problem too:
    trust it when the workers are idle.
    """

    store: Store
    seen: Counter[str] = field(default_factory=Counter)

    def __iter__(self) -> Iterator[str]:
        for shard in ALL_SHARDS:
            yield from self._records(shard)
            yield from self._blocks(shard)
        counts = self.store.counts()
        for name in ("records", "not_person", "blocks", "mentions", "parked", "authors"):
            if counts[name] != self.seen[name]:
                yield f"the count of {name} is {counts[name]}, but there are {self.seen[name]}"

    def _records(self, shard: int) -> Iterator[str]:
        """Each live slot is in the block that its record names, once, at the record's revision."""
        for part in map(dict, chunked(self.store.records.all_heads(shard).items(), _AT_ONCE)):
            entries = self.store.blocks.entries(
                (f, r) for r, h in part.items() for f in h.blocks if f
            )
            evidence = self.store.connection.fields("evidence", part)
            for (record, head), content in zip(
                part.items(), self.store.records.get(list(part)), strict=True
            ):
                self.seen["records"] += not head.deleted
                self.seen["not_person"] += len(head.others)
                if (record in evidence) == head.deleted or len(content.authors) != len(head.blocks):
                    yield f"record {record!r}: its content or evidence does not match its head"
                    continue
                wanted: dict[str, list[tuple[int, str]]] = {}
                for position, focus in enumerate(head.blocks):
                    wanted.setdefault(focus, []).append((position, content.authors[position].name))
                for focus, slots in wanted.items():
                    entry = entries.get((focus, record))
                    if focus and not (
                        entry
                        and entry.revision == head.revision
                        and sorted((m.position, m.name) for m in entry.mentions) == slots
                    ):
                        yield f"record {record!r}: block {focus!r} lacks its current mentions"

    def _blocks(self, shard: int) -> Iterator[str]:
        store = self.store
        names = list(store.blocks.all_metas(shard))
        listings = store.authors.all_listings(shard)
        homeless = {a: home for a, home in listings.items() if home and not successor_in(home)}
        self.seen["authors"] += len(homeless)
        scheduled = store.schedule.all_blocks(shard)
        for some in chunked(names, _AT_ONCE):
            states = Blocks(store.connection, 0).load(some)
            heads = store.records.heads(r for state in states.values() for r in state.entries)
            for focus, state in states.items():
                block, meta = state.block, state.meta
                self.seen.update(blocks=1, mentions=block.size, parked=len(block.parked))
                problems = [
                    *self._authors(state, listings),
                    *self._links(state),
                    *self._summaries(state),
                ]
                if shard_of(focus) != shard or (meta.size, meta.parked) != (
                    block.size,
                    len(block.parked),
                ):
                    problems.append("its shard or counts do not match its mentions")
                if bool(meta.trigger or block.parked) != (focus in scheduled):
                    problems.append("its place in the recluster schedule is wrong")
                for mention in block:
                    head = heads.get(mention.record)
                    if not head or head.blocks[mention.position : mention.position + 1] != (focus,):
                        problems.append(
                            f"it holds {mention.key}, which its record does not put here"
                        )
                yield from (f"block {focus!r}: {problem}" for problem in problems)
                for author in (*block.authors, *meta.linked_blocks):
                    if homeless.get(author) == focus:
                        del homeless[author]
        yield from (
            f"author {a} is listed in {home!r}, but has no mentions" for a, home in homeless.items()
        )
        yield from self._forwards(listings)

    def _authors(self, state: BlockState, listings: dict[str, str]) -> Iterator[str]:
        block = state.block
        for author, found in block.authors.items():
            members = list(found.values())
            if author not in state.meta.borrowed and listings.get(author) != block.focus:
                yield f"author {author} has mentions here, but is not listed as living here"
            rule = broken_rule(members)
            if rule and not (rule == "name" and _may_predate_name_rules(members, block.focus)):
                yield f"author {author} breaks the {rule} rule"
            if any(author in m.barred for m in members):
                yield f"author {author} has a mention that a curator barred from it"
        if any(mention.pinned for mention in block.parked.values()):
            yield "a pinned mention is parked"

    def _summaries(self, state: BlockState) -> Iterator[str]:
        """Tokens and aliases are not compared, since they depend on how a summary has grown."""
        if not state.meta.summarised:
            return
        stored, authors = self.store.blocks.summaries(state.block.focus), state.block.authors
        revisions = {record: entry.revision for record, entry in state.entries.items()}
        no_evidence = dict.fromkeys(revisions, b"")
        for author in stored.keys() | authors.keys():
            due = Summary.of(authors.get(author, {}).values(), revisions, no_evidence)
            found = stored.get(author)
            if not found or found != replace(due, tokens=found.tokens, aliases=found.aliases):
                yield f"the summary of author {author} does not match its mentions"

    def _links(self, state: BlockState) -> Iterator[str]:
        """Links that a pending job is about to mend are not judged."""
        focus, store = state.block.focus, self.store
        used = [author for author in state.meta.borrowed if author in state.block.authors]
        if not used:
            return
        listings = store.authors.listings(used)
        metas = store.blocks.metas(listings.values())
        for author in used:
            home = metas.get(listings.get(author, ""))
            if (
                not (home and focus in home.linked_blocks.get(author, ()))
                and not store.counts()["linking"]
            ):
                yield f"it uses author {author}, whose home block does not know"

    def _forwards(self, listings: dict[str, str]) -> Iterator[str]:
        successors = {a: to for a, listing in listings.items() if (to := successor_in(listing))}
        known = self.store.authors.listings(successors.values())
        yield from (
            f"author {a} forwards to {to}, which is unknown"
            for a, to in successors.items()
            if to not in known
        )
        try:
            self.store.authors.resolve(successors)
        except StreamadError as error:
            yield str(error).partition(";")[0]


def _may_predate_name_rules(members: list[Mention], focus: str) -> bool:
    """Whether an earlier release read one of these names differently, and so may have joined them.

    That is no damage to the store. The block's next rebuild parts them.
    """
    return any(name.focus != focus or has_recent_marks(name) for name in names_of(members))
