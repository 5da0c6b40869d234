"""Where a server listens, and which host names it answers to."""

import errno
import ipaddress
import os
import socket
from collections.abc import Collection
from urllib.parse import urlsplit

from streamad.errors import StreamadError, UsageError

DEFAULT_PORT = 8420


def is_loopback(host: str) -> bool:
    """Whether every address of ``host`` is this machine's own."""
    return all(ipaddress.ip_address(address).is_loopback for _, address in _addresses(host))


def listen(host: str, port: int | None, flag: str) -> socket.socket:
    """A listening socket. With no ``port``: the default one, or any if that is taken."""
    family, address = _addresses(host)[0]
    try:
        return socket.create_server(
            (address, DEFAULT_PORT if port is None else port), family=family
        )
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return listen(host, 0, flag)
        cause = os.strerror(error.errno or 0)
        raise StreamadError(
            f"cannot listen on {host} port {port or DEFAULT_PORT}: {cause}; check {flag}"
        ) from None


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "::1" if ":" in host else "127.0.0.1"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def host_is_allowed(header: str, names: Collection[str] = ()) -> bool:
    """Whether a Host header is an address, localhost, or one of ``names``.

    Any other name may be a stranger's, pointed at this machine so that their page can read it.
    """
    try:
        host = (urlsplit(f"//{header}").hostname or "").removesuffix(".")
        return "@" not in header and (
            host == "localhost" or host in names or bool(ipaddress.ip_address(host))
        )
    except ValueError:
        return False


def _addresses(host: str) -> list[tuple[socket.AddressFamily, str]]:
    try:
        found = socket.getaddrinfo(host, 0, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise UsageError(f"{host!r} is no address or host name of this machine") from None
    return sorted((family, str(address[0])) for family, _, _, _, address in found)
