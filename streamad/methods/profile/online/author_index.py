"""A block's authors by given name, to find a new mention's candidates without walking the block."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from streamad.domain.blocks import Block, Outline
from streamad.domain.constraints import Constraints
from streamad.methods.profile.kernel.clusters import BlockInput
from streamad.methods.profile.kernel.seeds import Seed
from streamad.methods.profile.online.cached_author import CachedAuthor
from streamad.methods.profile.online.evidence_index import EvidenceIndex
from streamad.methods.profile.online.summarised_author import SummarisedAuthor, read_samples
from streamad.model.background import Background
from streamad.names import Name, given_form, lacks_given_name, read_subblock_keys

_MOST_TO_SCORE = 12
_SHORTLIST = 6
# Besides those of given names, there is a list of authors that lack one, and a list of all.
_NO_GIVEN_NAME, _EVERYONE = "?", "*"
# Measured sizes of the Python objects, for the bound of the block cache.
_BYTES_PER_BLOCK, _BYTES_PER_AUTHOR, _BYTES_PER_MENTION = 1500, 1800, 550
_BYTES_PER_READ_MENTION = 1100  # An estimate.


class AuthorIndex:
    """Lists each author of a block under its given-name keys. It lives in the block's ``cache``.

    A list with too many authors to score them all is *crowded*. Its authors are also put in an
    ``EvidenceIndex``, which picks a shortlist.
    """

    def __init__(self) -> None:
        self.authors: dict[str, CachedAuthor] = {}
        self._lists: dict[str, set[CachedAuthor]] = {}
        self._form_counts: dict[str, list[int]] = {}  # Mentions and authors of each form.
        self._crowded: set[str] = set()
        self._largest: dict[str, CachedAuthor] = {}  # Of each crowded list.
        self._unindexed: set[CachedAuthor] = set()
        self._by_evidence = EvidenceIndex()
        self._read = 0  # The mentions that summarised authors hold.

    @classmethod
    def of(cls, block: Block) -> "AuthorIndex":
        """The block's index, brought up to date."""
        index, changed = block.cache, block.changed
        authors = block.summaries if isinstance(block, Outline) else block.authors
        if not isinstance(index, cls) or index._by_evidence.is_bloated(len(authors)):
            index = block.cache = cls()
            changed = set(authors)
        for author in changed:
            index._refresh(author, block)
        block.changed.clear()
        index._weigh(block)
        return index

    def _weigh(self, block: Block) -> None:
        """Tell the block how much memory its index takes."""
        block.cache_bytes = (
            _BYTES_PER_BLOCK
            + _BYTES_PER_AUTHOR * len(self.authors)
            + _BYTES_PER_MENTION * block.size
            + _BYTES_PER_READ_MENTION * self._read
            + self._by_evidence.nbytes
        )

    def read_samples(self, outline: Outline, authors: Collection[CachedAuthor]) -> None:
        """Read the mentions that the samples of these authors lack."""
        before = sum(map(_mentions_read, authors))
        read_samples(outline, authors)
        self._read += sum(map(_mentions_read, authors)) - before
        self._weigh(outline)

    def by_name(self, name: Name) -> list[CachedAuthor] | None:
        """All authors that the name fits, or None if so many that it takes a ``search``."""
        keys = _lists_to_search(name)
        lists = [self._lists[key] for key in keys if key in self._lists]
        if all(len(found) <= _MOST_TO_SCORE for found in lists):
            return _fitting(name, set().union(*lists))
        for key in set(keys) - self._crowded:
            self._crowded.add(key)
            self._unindexed.update(self._lists.get(key, ()))
        return None

    @property
    def unindexed(self) -> set[CachedAuthor]:
        """The authors of crowded lists that are new or have changed since ``index_evidence``."""
        return self._unindexed

    def index_evidence(self) -> None:
        """Index the evidence that the ``unindexed`` authors hold."""
        waiting = sorted(self._unindexed, key=lambda author: author.sort_key())
        self._by_evidence.add(waiting)
        for author in waiting:
            for key in _form_and_lists(author.subblock_keys)[1]:
                rival = self._largest.get(key)
                if (
                    not rival
                    or rival.size < author.size
                    or self.authors.get(rival.author) is not rival
                ):
                    self._largest[key] = author
        self._unindexed = set()

    def search(
        self, seeds: Sequence[Seed], evidence: dict[str, bytes], background: Background
    ) -> list[list[CachedAuthor]]:
        """For each seed of a crowded name, a shortlist of the authors that its name fits.

        It has those with the most evidence in common, any that holds one of the seed's identifiers,
        and the largest.
        """
        shortlists = []
        for seed, ids in zip(
            seeds, self._by_evidence.search(seeds, evidence, background), strict=True
        ):
            likely = _fitting(seed.lead, self._live(ids))
            holding = [a for a in likely[_SHORTLIST:] if any(map(a.holds, seed.identifiers))]
            keys = [key for key in _lists_to_search(seed.lead) if key in self._largest]
            largest = _fitting(seed.lead, self._live(self._largest[key].author for key in keys))
            shortlists.append(list(dict.fromkeys(likely[:_SHORTLIST] + holding + largest)))
        return shortlists

    def block_input(self, seeds: Sequence[Seed], present: Iterable[CachedAuthor]) -> BlockInput:
        """These seeds, among which are the ``present`` authors, with counts of the others."""
        forms = {given_form(seed.lead) for seed in seeds} & self._form_counts.keys()
        absent = {form: list(self._form_counts[form]) for form in forms}
        for author in present:
            if counts := absent.get(_form_and_lists(author.subblock_keys)[0]):
                counts[0] -= author.size
                counts[1] -= 1
        return BlockInput(seeds, absent, len(self._form_counts) - len(absent))

    def _live(self, ids: Iterable[str]) -> list[CachedAuthor]:
        return [author for each in ids if (author := self.authors.get(each))]

    def _refresh(self, author_id: str, block: Block) -> None:
        """Bring one author up to date."""
        if old := self.authors.get(author_id):
            self._remove(old)
        if isinstance(block, Outline):
            if summary := block.summaries.get(author_id):
                self._add(SummarisedAuthor.from_summary(author_id, summary, old))
        elif members := block.authors.get(author_id):
            if old is None:
                self._add(CachedAuthor.of(author_id, members.values()))
            else:
                self._add(old if old.catch_up(members) else old.renewed(members))

    def _add(self, author: CachedAuthor) -> None:
        self.authors[author.author] = author
        self._read += _mentions_read(author)
        form, keys = _form_and_lists(author.subblock_keys)
        counts = self._form_counts.setdefault(form, [0, 0])
        counts[0] += author.size
        counts[1] += 1
        for key in keys:
            self._lists.setdefault(key, set()).add(author)
            if key in self._crowded:
                self._unindexed.add(author)

    def _remove(self, author: CachedAuthor) -> None:
        del self.authors[author.author]
        self._read -= _mentions_read(author)
        form, keys = _form_and_lists(author.subblock_keys)
        counts = self._form_counts[form]
        counts[0] -= author.size
        counts[1] -= 1
        if not counts[1]:
            del self._form_counts[form]
        for key in keys:
            self._lists[key].discard(author)
        self._unindexed.discard(author)


def _mentions_read(author: CachedAuthor) -> int:
    return len(author.read) if isinstance(author, SummarisedAuthor) else 0


def _fitting(name: Name, authors: Iterable[CachedAuthor]) -> list[CachedAuthor]:
    newcomer = Constraints(frozenset((name,)))
    return [author for author in authors if author.constraints.accepts_names(newcomer)]


@lru_cache(maxsize=20_000)
def _form_and_lists(subblock_keys: str) -> tuple[str, tuple[str, ...]]:
    """An author's form, and the lists that it is in."""
    form, keys = read_subblock_keys(subblock_keys)
    return form, (_EVERYONE, *(keys or [_NO_GIVEN_NAME]))


def _lists_to_search(name: Name) -> tuple[str, ...]:
    return (_EVERYONE,) if lacks_given_name(name) else (_NO_GIVEN_NAME, *name.given_keys)
