"""One request to an OAI-PMH endpoint, repeated until it gives a whole reply."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep
from typing import NamedTuple

import httpx

from streamad.errors import StreamadError, UsageError
from streamad.formats.oai import Envelope, read_reply
from streamad.formats.source import source_of
from streamad.formats.xml_entries import CutShortError
from streamad.records import Incoming, limits

_OAI_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "resumptionToken")
_IS_OAI = re.compile(rb"<(?:[\w.-]+:)?OAI-PMH[\s>]")
_LONGEST_WAIT_SECONDS = 3600
# A 503 with Retry-After is flow control, not a failure, so it has a larger allowance of its own.
_MOST_POLITE_WAITS = 30
# The time-out is for silence. This many of them end a reply that drips without end.
_TIMEOUTS_PER_REPLY = 10


class RefusedError(StreamadError):
    """The endpoint answered with an HTTP error that repeating did not or would not cure."""


class Reply(NamedTuple):
    """One whole answer: its records, and what it says around them."""

    entries: list[Incoming]
    envelope: Envelope


class _TryAgainError(Exception):
    """A request failed in a way that may pass. ``wait`` is the pause that was asked for."""

    def __init__(self, cause: str, wait: float | None = None, refused: bool = False) -> None:
        super().__init__(cause)
        self.wait, self.refused = wait, refused


def split_url(url: str) -> tuple[httpx.URL, dict[str, str]]:
    """The base URL, and the OAI-PMH arguments of a URL that was copied from a browser."""
    try:
        base = httpx.URL(url.strip())
    except httpx.InvalidURL:
        base = httpx.URL()
    if base.scheme not in ("http", "https") or not base.host:
        raise UsageError("the endpoint must be an http:// or https:// URL")
    arguments = {name: base.params[name] for name in _OAI_ARGUMENTS if name in base.params}
    for name in arguments:
        base = base.copy_remove_param(name)
    return base, arguments


@dataclass(frozen=True)
class Endpoint:
    """An OAI-PMH endpoint, with how patiently to ask it. ``tell`` shows the user a message."""

    client: httpx.Client
    url: httpx.URL
    timeout: float
    retries: int
    tell: Callable[[str], None]

    @property
    def name(self) -> str:
        """The URL without a password or key that it may hold."""
        return str(self.url.copy_with(userinfo=b"", query=None, fragment=None))

    def ask(self, arguments: dict[str, str], page: int = 1) -> Reply:
        """The reply to a request. An OAI-PMH error raises OaiError; ``noRecordsMatch`` is empty."""
        failures = waits = 0
        while True:
            try:
                return self._once(arguments, page)
            except _TryAgainError as error:
                failures += error.wait is None
                waits += error.wait is not None
                wait = min(2.0 ** min(failures - 1, 6), 60) if error.wait is None else error.wait
                spent = failures > self.retries or waits > _MOST_POLITE_WAITS
                if spent or wait > _LONGEST_WAIT_SECONDS:
                    kind = RefusedError if error.refused else StreamadError
                    raise kind(f"{self.name}: {error}; run this again later to resume") from None
                self.tell(f"{error}; trying again in {wait:.0f} s")
                sleep(wait)

    def describe(self, verb: str) -> Envelope:
        """What Identify or ListMetadataFormats says, or nothing: a harvest can do without them."""
        try:
            return replace(self, retries=min(self.retries, 1)).ask({"verb": verb}).envelope
        except StreamadError:
            return Envelope()

    def _once(self, arguments: dict[str, str], page: int) -> Reply:
        url = self.url.copy_merge_params(arguments)
        try:
            with self.client.stream("GET", url, timeout=self.timeout) as response:
                if response.status_code in (429, 503):
                    raise _TryAgainError(f"HTTP {response.status_code}", _retry_after(response))
                return self._reply(response, page)
        except httpx.TimeoutException:
            raise _TryAgainError(f"no answer in {self.timeout:g} s") from None
        except CutShortError:
            raise _TryAgainError("the reply was cut short") from None
        except (httpx.TooManyRedirects, httpx.UnsupportedProtocol):
            raise StreamadError(f"{self.name}: its redirects lead nowhere; check the URL") from None
        except httpx.HTTPError as error:
            raise _TryAgainError(f"the request failed ({error})") from None

    def _reply(self, response: httpx.Response, page: int) -> Reply:
        source = source_of(f"{self.name} page {page}", self._body(response))
        status = response.status_code
        # Some endpoints send OAI-PMH errors, even noRecordsMatch, with an HTTP error status.
        if _IS_OAI.search(source.head) and (response.is_success or b"error code" in source.head):
            envelope = Envelope()
            return Reply(list(read_reply(source, envelope)), envelope)
        if status >= 500 or status == 408:
            raise _TryAgainError(f"HTTP {status}", refused=status == 500)
        if not response.is_success:
            raise RefusedError(f"{self.name} answered HTTP {status}; check the URL")
        if page > 1 or source.is_blank:
            raise _TryAgainError("the reply is not OAI-PMH")
        raise StreamadError(
            f"{self.name} does not answer in OAI-PMH; give its base URL, which often ends in /oai"
        )

    def _body(self, response: httpx.Response) -> Iterator[bytes]:
        """A reply's bytes, within the limits of size and time."""
        size, deadline = 0, monotonic() + _TIMEOUTS_PER_REPLY * self.timeout
        for chunk in response.iter_bytes():
            size += len(chunk)
            if size > limits.MAX_PAGE_BYTES:
                raise StreamadError(
                    f"{self.name}: a reply is larger than {limits.MAX_PAGE_BYTES:,} bytes; "
                    "narrow the harvest with --set, --from or --until"
                )
            if monotonic() > deadline:
                raise _TryAgainError("the reply is too slow; a larger --timeout allows more time")
            yield chunk


def _retry_after(response: httpx.Response) -> float | None:
    """The seconds that the Retry-After header asks for, given as a number or as a date."""
    value = response.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", value):
        return float(value)
    try:
        return max(1.0, (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return None
