"""What every request must pass, and what every response carries."""

import hmac
import re
from collections.abc import Collection

from starlette.exceptions import HTTPException
from starlette.requests import Request

from streamad.errors import UsageError
from streamad.operations.addresses import host_is_allowed

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

_LONGEST_QUERY = 16_384
_LOCAL_ORIGIN = re.compile(r"https?://(localhost|127\.0\.0\.1|\[::1\])(:[0-9]{1,5})?")
_LOCAL_PAGES = [f"{s}://{host}:*" for s in ("http", "https") for host in ("localhost", "127.0.0.1")]
_ORIGIN = re.compile(r"\*|https?://[a-z0-9.-]+(:[0-9]{1,5})?")


def check_request(request: Request, allowed_hosts: Collection[str], *, welcome: bool) -> None:
    """Raise for a request that is refused. A ``welcome`` one may come from another site's page."""
    if not host_is_allowed(request.headers.get("host", ""), allowed_hosts):
        raise HTTPException(421, "this host name is not served; add it to --allowed-hosts")
    if len(request.scope["query_string"]) > _LONGEST_QUERY:
        raise HTTPException(414, f"the query is longer than {_LONGEST_QUERY:,} bytes")
    if request.method not in ("GET", "HEAD") and not welcome and _from_another_site(request):
        raise HTTPException(403, "requests from another site's pages are refused")


def parse_origins(text: str) -> set[str]:
    """The sites in a list such as ``https://a.example,https://b.example``."""
    origins = {each.strip().lower().removesuffix("/") for each in text.split(",")} - {""}
    for origin in origins:
        if not _ORIGIN.fullmatch(origin):
            raise UsageError(f"{origin!r} is no origin; write it as https://host or https://host:1")
    return origins


def is_welcome(origin: str, origins: Collection[str]) -> bool:
    """Whether a page of this origin may use a shared route: it is local, or it is listed."""
    return bool(origin) and bool(
        _LOCAL_ORIGIN.fullmatch(origin) or origin in origins or "*" in origins
    )


def sharing_headers(request: Request, origins: Collection[str]) -> dict[str, str]:
    """The headers that let welcome pages read an answer, or show it in a frame."""
    framers = " ".join([*_LOCAL_PAGES, *sorted(origins)])
    policy = HEADERS["Content-Security-Policy"].replace("ancestors 'none'", f"ancestors {framers}")
    headers = {"Content-Security-Policy": policy, "Vary": "Origin"}
    if is_welcome(origin := request.headers.get("origin", ""), origins):
        headers["Access-Control-Allow-Origin"] = origin
        headers["Access-Control-Allow-Headers"] = "Content-Type, X-Requested-With"
    return headers


def _from_another_site(request: Request) -> bool:
    """Browsers say so. Other clients send neither header, and act for nobody but themselves."""
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2] != request.headers["host"]


def check_token(request: Request, token: str) -> None:
    """A header and never a cookie, so that a browser cannot be tricked into sending it."""
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not hmac.compare_digest(
        given.strip().encode(), token.encode()
    ):
        cause = "the token is wrong" if given else "writes need a token"
        raise HTTPException(
            401, f"{cause}; send `Authorization: Bearer TOKEN`", {"WWW-Authenticate": "Bearer"}
        )


async def read_body(request: Request, limit: int) -> bytes:
    """Stops at the limit, whatever length was declared."""
    refusal = HTTPException(413, f"the body is larger than {limit:,} bytes; send less at a time")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise refusal
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise refusal
    return bytes(body)
