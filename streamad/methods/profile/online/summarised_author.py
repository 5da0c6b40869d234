"""An author of a large block, known by its stored summary until it is a candidate."""

from collections.abc import Iterable

from streamad.domain.blocks import Outline
from streamad.domain.mentions import Key, Mention
from streamad.domain.packed_evidence import (
    orcids_among,
    pack_identifiers,
    pack_tokens,
    unpack_identifiers,
    unpack_tokens,
)
from streamad.domain.summaries import Sampled, Summary
from streamad.methods.profile.online.cached_author import CachedAuthor


class SummarisedAuthor(CachedAuthor, kw_only=True, eq=False, gc=False):
    """A ``CachedAuthor`` whose sample is empty until ``read_samples`` has read it."""

    summary: Summary
    read: dict[Sampled, Mention]
    _indexed_summary: Summary | None = None

    @classmethod
    def from_summary(
        cls, author: str, summary: Summary, old: CachedAuthor | None
    ) -> "SummarisedAuthor":
        """The author as it now is. It keeps what is still of use in its ``old`` form."""
        new = cls(
            author,
            "",
            summary.size,
            {},
            _constraints=summary.constraints(author),
            _identifiers=summary.identifiers,
            _orcids=frozenset(orcids_among(summary.identifiers)),
            summary=summary,
            read={},
        )
        new.subblock_keys = new._keys_of_names()
        if isinstance(old, cls):
            new._indexed_summary = old._indexed_summary
            new.read = {each: old.read[each] for each in summary.sample if each in old.read}
            new.evidence = {record: old.evidence.get(record, b"") for record, _, _ in new.read}
        return new

    @property
    def sample(self) -> list[Mention]:
        return [self.read[each] for each in self.summary.sample if each in self.read]

    def sort_key(self) -> Key:
        return self.summary.sample[0][:2]

    def take_unindexed(self) -> bytes:
        now, done, self._indexed_summary = self.summary, self._indexed_summary, self.summary
        if done is None:
            return now.tokens + now.identifiers
        tokens = set(unpack_tokens(now.tokens)).difference(unpack_tokens(done.tokens))
        known = unpack_identifiers(done.identifiers)
        identifiers = set(unpack_identifiers(now.identifiers)).difference(known)
        return pack_tokens(tokens) + pack_identifiers(identifiers)


def read_samples(outline: Outline, authors: Iterable[CachedAuthor]) -> None:
    """Read the mentions that these authors' samples lack. One just withdrawn stays unread."""
    lacking = {
        author: missing
        for author in authors
        if isinstance(author, SummarisedAuthor)
        and (missing := [each for each in author.summary.sample if each not in author.read])
    }
    if lacking:
        records = {record for missing in lacking.values() for record, _, _ in missing}
        found = {mention.key: mention for mention in outline.read_mentions(list(records))}
        for author, missing in lacking.items():
            author.read.update((each, found[each[:2]]) for each in missing if each[:2] in found)
