"""Warns of the signs that a file was not read as its owner meant."""

import logging
import re
from collections import Counter, OrderedDict
from collections.abc import Iterable, Iterator
from contextlib import suppress

import msgspec

from streamad.errors import RecordError
from streamad.formats.author_lists import looks_like_list
from streamad.records import Incoming, Record
from streamad.records.parsing import parse_record

log = logging.getLogger(__name__)

_REMEMBERED_IDS = 50_000
_TITLE_CHARS = 100
# Authors are looked at in a file's first records, and then in a sample, to keep reading fast.
_FIRST_RECORDS, _THEN_EVERY = 1000, 20
_SIGNS = {
    "list": "%s: an author's name looks like a list of people%s; give each person their own entry",
    "id": "%s: an earlier entry has the same id and another title%s, and only one is kept; "
    "if they are different papers, correct the ids, or read each source with its own --id-prefix",
}


class _Heading(msgspec.Struct, gc=False):
    """The fields that tell which paper a record is."""

    id: str | int
    title: str | None = None


_decode_heading = msgspec.json.Decoder(_Heading).decode


class MisreadingCheck:
    """Watches the files of one command, and remembers the titles of the latest ids across them."""

    def __init__(self) -> None:
        self._titles: OrderedDict[int, str] = OrderedDict()

    def watch(self, name: str, entries: Iterable[Incoming]) -> Iterator[Incoming]:
        """Pass a file's entries on unchanged, and at its end log one warning for each sign."""
        signs: Counter[str] = Counter()
        first_seen: dict[str, str] = {}
        has_papers = has_authors = False
        for number, entry in enumerate(entries):
            yield entry
            if entry.problem:
                continue
            found = ["id"] if self._reuses_an_id(entry.value) else []
            sampled = not has_authors or number < _FIRST_RECORDS or not number % _THEN_EVERY
            if sampled and (record := _live_record(entry)):
                has_papers = True
                has_authors |= any(slot.name.strip() for slot in record.authors)
                if any(looks_like_list(s.name) for s in record.authors if not s.organisation):
                    found.append("list")
            for sign in found:
                signs[sign] += 1
                first_seen.setdefault(sign, entry.source)
        if has_papers and not has_authors:
            log.warning("%s: no record has an author; see what is read with streamad convert", name)
        for sign, count in signs.items():
            more = f", as in at least {count - 1:,} more" if count > 1 else ""
            log.warning(_SIGNS[sign], first_seen[sign], more)

    def _reuses_an_id(self, value: bytes) -> bool:
        try:
            heading = _decode_heading(value)
        except (msgspec.MsgspecError, ValueError, RecursionError):
            return False
        if not heading.title:
            return False
        key, title = hash(str(heading.id)), heading.title[:_TITLE_CHARS]
        earlier = self._titles.get(key, title)
        self._titles[key] = title
        if len(self._titles) > _REMEMBERED_IDS:
            self._titles.popitem(last=False)
        return earlier != title and not _is_a_correction(earlier, title)


def _live_record(entry: Incoming) -> Record | None:
    with suppress(RecordError):
        record = parse_record(entry.value)
        return None if record.deleted else record
    return None


def _is_a_correction(one: str, other: str) -> bool:
    """Whether two titles share most of the shorter one's words."""
    ours, theirs = (set(re.findall(r"\w+", title.casefold())) for title in (one, other))
    return len(ours & theirs) * 3 > min(len(ours), len(theirs)) * 2
