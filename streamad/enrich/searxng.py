"""A polite SearXNG client: one request at a time, spaced out, and never the same one twice."""

import re
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version

import httpx
import msgspec

from streamad.errors import StreamadError, UsageError

_CACHE_VERSION = 1
_ATTEMPTS = 4
_LONGEST_WAIT = 600.0
_MOST_REPLY_BYTES = 8 * 2**20
_MOST_HITS = 30
_LONGEST_QUERY = 300
_RESUME = "run the command again later, and it resumes from the cache"


class Hit(msgspec.Struct, frozen=True):
    """One search result: a page's address and a snippet of its text."""

    url: str | None = None
    content: str | None = None


class _Reply(msgspec.Struct, frozen=True):
    """The parts of SearXNG's JSON reply that are used."""

    results: list[Hit]
    unresponsive_engines: list[object] = []


class _BusyError(Exception):
    """A search failed in a way that may pass. ``wait`` is the pause that the server asked for."""

    def __init__(self, cause: str, retry_after: str = "") -> None:
        super().__init__(cause)
        self.wait = float(retry_after) if retry_after.isascii() and retry_after.isdigit() else 0.0


def title_query(title: str) -> str:
    """A phrase search. SearXNG reads a word that starts with ``!``, ``:`` or ``<`` as an order."""
    words = (word.lstrip("!:<?") for word in re.sub(r'["“”]', " ", title).split())
    return '"' + " ".join(filter(None, words))[:_LONGEST_QUERY] + '"'


class Searxng:
    """A client with a cache. ``requests`` counts what was sent to the server, retries included."""

    def __init__(
        self,
        client: httpx.Client,
        endpoint: httpx.URL,
        cache: sqlite3.Connection,
        delay: float,
        sleep: Callable[[float], None],
    ) -> None:
        self._client, self._endpoint, self._cache = client, endpoint, cache
        self._delay, self._sleep = delay, sleep
        self.requests = 0

    def search(self, title: str) -> list[Hit]:
        """The results, best first. Raises StreamadError once retries are used up."""
        query = title_query(title)
        key = (query.casefold(),)
        if row := self._cache.execute("SELECT hits FROM searches WHERE query = ?", key).fetchone():
            return msgspec.json.decode(row[0], type=list[Hit])
        hits = self._patiently(query)[:_MOST_HITS]
        with self._cache:
            values = *key, msgspec.json.encode(hits)
            self._cache.execute("INSERT OR REPLACE INTO searches VALUES (?, ?)", values)
        return hits

    def _patiently(self, query: str) -> list[Hit]:
        """Search, with longer pauses after each failure."""
        wait = self._delay if self.requests else 0
        for attempt in range(_ATTEMPTS):
            self._sleep(wait)
            self.requests += 1
            try:
                return self._ask(query)
            except _BusyError as busy:
                cause, wait = str(busy), max(busy.wait, self._delay * 2 ** (attempt + 1))
            except httpx.RequestError as error:
                cause, wait = f"failed ({type(error).__name__})", self._delay * 2 ** (attempt + 1)
            if wait > _LONGEST_WAIT:
                break
        raise StreamadError(f"SearXNG at {self._endpoint.host} {cause}; {_RESUME}")

    def _ask(self, query: str) -> list[Hit]:
        server, body = f"SearXNG at {self._endpoint.host}", bytearray()
        parameters = {"q": query, "format": "json"}
        with self._client.stream("GET", self._endpoint, params=parameters) as response:
            status = response.status_code
            if status == 429 or status >= 500:
                raise _BusyError(f"answered {status}", response.headers.get("Retry-After", ""))
            if status == 403:
                raise StreamadError(f"{server} answered 403; add json to its search.formats")
            if status != 200:
                raise StreamadError(f"{server} answered {status}; check --searxng")
            for piece in response.iter_bytes():
                body += piece
                if len(body) > _MOST_REPLY_BYTES:
                    raise StreamadError(f"{server} sent over 8 MB for one search; check --searxng")
        try:
            reply = msgspec.json.decode(body, type=_Reply)
        except (msgspec.MsgspecError, ValueError, RecursionError):
            raise StreamadError(f"{server} did not send search results; check --searxng") from None
        if reply.unresponsive_engines and not reply.results:
            # This is not "no page lists the paper", and must not be cached as that.
            raise _BusyError("found nothing while some of its engines were failing")
        return reply.results


@contextmanager
def open_searxng(
    url: str, cache_path: str, delay: float, sleep: Callable[[float], None] = time.sleep
) -> Iterator[Searxng]:
    """A client of this server alone: redirects are not followed, and no result is visited."""
    try:
        base = httpx.URL(url)
    except httpx.InvalidURL:
        base = httpx.URL()
    if base.scheme not in ("http", "https") or not base.host:
        raise UsageError("--searxng must be an http:// or https:// address")
    endpoint = base.copy_with(path=base.path.rstrip("/").removesuffix("/search") + "/search")
    headers = {"User-Agent": f"streamad/{version('streamad-authors')}"}
    try:
        with (
            closing(sqlite3.connect(cache_path)) as cache,
            httpx.Client(headers=headers, timeout=30) as client,
        ):
            if cache.execute("PRAGMA user_version").fetchone()[0] > _CACHE_VERSION:
                raise UsageError(f"{cache_path} is from a newer streamad; name another --cache")
            cache.execute("CREATE TABLE IF NOT EXISTS searches (query TEXT PRIMARY KEY, hits BLOB)")
            cache.execute(f"PRAGMA user_version = {_CACHE_VERSION}")
            yield Searxng(client, endpoint, cache, delay, sleep)
    except sqlite3.Error as error:
        raise StreamadError(f"cannot use {cache_path}: {error}; name another --cache") from None
