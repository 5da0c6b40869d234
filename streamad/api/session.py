"""An open store, as ``streamad.open`` gives it."""

import weakref
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any, Self

import msgspec
import orjson

from streamad import curation
from streamad.errors import UsageError
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store
from streamad.store.corrections import Correction
from streamad.views.authors import describe_author
from streamad.views.corrections import describe_correction
from streamad.views.explanations import explain
from streamad.views.matching import Query, match
from streamad.views.profiles import all_profiles
from streamad.views.search import search

_WHO = "python"


class Session:
    """An open store, for one thread. Answers are the HTTP API's, as dictionaries and lists.

    A correction returns its entry in the log. Every failure is a ``StreamadError``.
    """

    def __init__(self, settings: Settings) -> None:
        with ExitStack() as stack:
            self._opened = Engine(stack.enter_context(open_store(settings, create=False)), settings)
            # A notebook seldom closes what it opens.
            self._close = weakref.finalize(self, stack.pop_all().close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._close()

    def authors(self) -> Iterator[dict[str, Any]]:
        """Every live author, with the fields of ``streamad export --authors``."""
        for profile in all_profiles(self._engine.store):
            yield _plain(profile)

    def author(self, author_id: str) -> dict[str, Any]:
        """One author, with its papers and coauthors."""
        return _plain(describe_author(self._engine.store, author_id))

    def search(self, text: str, limit: int = 50) -> list[dict[str, Any]]:
        """The authors with this name, surname, id, ORCID or record id: the best fit first."""
        return [*map(_plain, search(self._engine.store, text, "", limit).items)]

    def match(
        self,
        name: str,
        *,
        title: str = "",
        coauthors: str | Iterable[str] = (),
        affiliation: str = "",
        venue: str = "",
        year: int | None = None,
        orcid: str = "",
        limit: int = 5,
    ) -> list[dict[str, Any]]:
        """The authors that this person may be, each with a score: the likeliest first."""
        others = (coauthors,) if isinstance(coauthors, str) else tuple(coauthors)
        query = Query(name, title, others, (affiliation,), venue, year, orcid)
        return [*map(_plain, match(self._engine, query, limit))]

    def explain(self, record_id: str, position: int) -> dict[str, Any]:
        """Why a mention is where it is."""
        return _plain(explain(self._engine, record_id, int(position)))

    def confirm(
        self, record_id: str, position: int, *, who: str = _WHO, note: str = ""
    ) -> dict[str, Any]:
        """Pin a mention to the author that it has."""
        return self._logged(curation.confirm(self._engine, [(record_id, int(position))], who, note))

    def assign(
        self, record_id: str, position: int, to: str, *, who: str = _WHO, note: str = ""
    ) -> dict[str, Any]:
        """Move a mention to an author, or with "new" to a new one, and pin it there."""
        keys, author = [(record_id, int(position))], None if to == "new" else to
        return self._logged(curation.assign(self._engine, keys, author, who, note))

    def reject(
        self, record_id: str, position: int, *, who: str = _WHO, note: str = ""
    ) -> dict[str, Any]:
        """Keep a mention from the author that it has."""
        return self._logged(curation.reject(self._engine, [(record_id, int(position))], who, note))

    def merge(self, *author_ids: str, who: str = _WHO, note: str = "") -> dict[str, Any]:
        """Make these authors one, under the first id."""
        return self._logged(curation.merge(self._engine, author_ids, who, note))

    def set_name(
        self, author_id: str, name: str, *, who: str = _WHO, note: str = ""
    ) -> dict[str, Any]:
        """Set an author's preferred name. An empty one brings back the fullest printed name."""
        return self._logged(curation.set_name(self._engine, author_id, name, who, note))

    def undo(self, number: int | None = None, *, who: str = _WHO, note: str = "") -> dict[str, Any]:
        """Undo the correction with this number, or else the latest."""
        return self._logged(curation.undo(self._engine, number, who, note))

    @property
    def _engine(self) -> Engine:
        if not self._close.alive:
            raise UsageError("this store is closed; open it again")
        return self._opened

    def _logged(self, correction: Correction) -> dict[str, Any]:
        return _plain(describe_correction(self._engine.store, correction))


def _plain(value: object) -> dict[str, Any]:
    plain: dict[str, Any] = orjson.loads(msgspec.json.encode(value))
    return plain
