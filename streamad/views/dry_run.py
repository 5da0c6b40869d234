"""Who a record's authors would be. The deciding code answers, and nothing is written."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct, structs

from streamad.domain.block_state import BlockState
from streamad.domain.blocks import Block
from streamad.domain.constraints import Claims
from streamad.domain.decisions import Match
from streamad.domain.mentions import Mention
from streamad.errors import UsageError
from streamad.evidence import extract_evidence
from streamad.methods.protocol import RecordLookup
from streamad.names import compatible, fullest
from streamad.records import Record
from streamad.records.privacy import fit_to_keep, with_clean_names
from streamad.stages import Engine

MOST_AUTHORS = 500


class Guess(Struct, frozen=True):
    """The outcome is an existing author, a new one, or no author because it is not a person."""

    position: int
    name: str
    outcome: Literal["existing", "new", "not_person"]
    author_id: str | None = None
    author_name: str | None = None
    score: float | None = None
    reason: str = ""


class DryRun(Struct, frozen=True):
    """Links to authors under other forms of a name come later, and are not foreseen."""

    record_id: str
    authors: list[Guess]


class _WithDraft:
    """The store's papers, and one more that is not stored."""

    def __init__(self, stored: RecordLookup, record: Record, evidence: bytes) -> None:
        self._stored, self._record, self._evidence = stored, record, evidence
        self.mentions = stored.mentions

    def evidence(self, record_ids: Sequence[str]) -> list[bytes]:
        found = zip(record_ids, self._stored.evidence(record_ids), strict=True)
        return [self._evidence if name == self._record.id else each for name, each in found]

    def records(self, record_ids: Sequence[str]) -> list[Record]:
        found = self._stored.records(record_ids)
        return [self._record if each.id == self._record.id else each for each in found]


def dry_run(engine: Engine, record: Record) -> DryRun:
    if record.deleted or len(record.authors) > MOST_AUTHORS:
        raise UsageError(f"a dry run takes a live record with at most {MOST_AUTHORS} authors")
    record = with_clean_names(record)
    (reading,) = extract_evidence([record], engine.model.background.is_common)
    papers = _WithDraft(engine.lookup, fit_to_keep(record), reading.evidence)
    arrivals: dict[str, list[Mention]] = {}
    for mention in reading.mentions:
        arrivals.setdefault(mention.parsed.focus, []).append(mention)
    guesses = [Guess(p, slot.name, "not_person") for p, slot in enumerate(record.authors)]
    for focus, mentions in arrivals.items():
        state = engine.store.blocks.load([focus])[focus]
        matches = _decide(engine, state, mentions, papers)
        for mention in mentions:
            author, score, reason = matches[mention.position]
            members = state.block.authors.get(author or "", {}).values()
            guesses[mention.position] = Guess(
                mention.position,
                mention.name,
                "existing" if author else "new",
                author,
                fullest(member.name for member in members) or None,
                score if score is None else round(score, 4),
                reason,
            )
    return DryRun(record.id, guesses)


def _decide(
    engine: Engine, state: BlockState, mentions: list[Mention], papers: RecordLookup
) -> dict[int, Match]:
    """As on arrival; then, for those that would be parked, as when they are settled."""
    # A copy, without any stored version of the record: the method keeps notes on what it is shown.
    block, record = Block(state.block.focus), mentions[0].record
    for other in state.block:
        if other.record != record:
            block.add(other)
    entry = state.entries.get(record)
    earlier = _earlier(list(entry.mentions) if entry else [], mentions)
    mentions = [
        structs.replace(m, barred=earlier[m.position].barred) if m.position in earlier else m
        for m in mentions
    ]
    matches = {m.position: Match(None, None, "no_candidate") for m in mentions}

    def offer(mention: Mention, match: Match) -> None:
        if match.author:
            claims = Claims(block.authors[match.author].values())
            if rule := claims.conflict(Claims([mention])):
                match = Match(None, match.score, f"rule_{rule}")
        matches[mention.position] = match
        block.add(structs.replace(mention, author=match.author))

    if block.authors:
        (answers,) = engine.method.assign([(block, mentions)], papers)
        for mention, match in zip(mentions, answers, strict=True):
            offer(mention, match)
    for position, was in earlier.items():
        if was.pinned:
            matches[position] = Match(was.author, None, "curator")
        elif was.author and (not matches[position].author or was.author not in block.authors):
            matches[position] = Match(was.author, was.score, "kept")
    if block.authors and not all(match.author for match in matches.values()):
        for author, cluster in engine.method.settle([block], papers)[0]:
            for mention, score in cluster:
                if author and mention.record == record and not matches[mention.position].author:
                    block.remove(mention)
                    offer(mention, Match(author, score, "settled"))
    return matches


def _earlier(stored: list[Mention], mentions: list[Mention]) -> dict[int, Mention]:
    """By position, what each mention is in the stored version of its record."""
    earlier = {}
    for new in mentions:
        if alike := [old for old in stored if compatible(old.parsed, new.parsed)]:
            best = max(alike, key=lambda old: (old.name == new.name, old.position == new.position))
            earlier[new.position] = best
            stored.remove(best)
    return earlier
