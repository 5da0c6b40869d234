"""What every request must pass, and what every response carries."""

import hmac
from collections.abc import Collection

from starlette.exceptions import HTTPException
from starlette.requests import Request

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


def check_request(request: Request, allowed_hosts: Collection[str]) -> None:
    if not host_is_allowed(request.headers.get("host", ""), allowed_hosts):
        raise HTTPException(421, "this host name is not served; add it to --allowed-hosts")
    if len(request.scope["query_string"]) > _LONGEST_QUERY:
        raise HTTPException(414, f"the query is longer than {_LONGEST_QUERY:,} bytes")
    if request.method not in ("GET", "HEAD") and _from_another_site(request):
        raise HTTPException(403, "requests from another site's pages are refused")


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
