"""The token that writes need."""

import os
import re
import secrets
import tempfile
from pathlib import Path
from typing import NamedTuple

from streamad.errors import UsageError
from streamad.operations.addresses import is_loopback
from streamad.settings import Settings

_WELL_FORMED = re.compile(r"[!-~]{16,1024}")


class Token(NamedTuple):
    """The secret that a write must present. ``path`` is the file that holds a generated one."""

    secret: str
    path: Path | None = None

    def __repr__(self) -> str:
        return f"Token(path={self.path!r})"


def write_token(settings: Settings, host: str) -> Token:
    """The configured token; or, on loopback, one in a file that only its owner can read."""
    if settings.token:
        if not _WELL_FORMED.fullmatch(settings.token.strip()):
            raise UsageError(
                "the token must be 16 or more ASCII characters without spaces; "
                "`openssl rand -hex 24` makes one"
            )
        return Token(settings.token.strip())
    if not is_loopback(host):
        raise UsageError(
            f"{host} can be reached from other machines, so it needs a token for writes: "
            "set STREAMAD_TOKEN, or leave --host at 127.0.0.1"
        )
    path = Path(settings.data_dir).expanduser().absolute() / f"{settings.prefix}.token"
    return Token(_kept(path) or _generate(path), path)


def _kept(path: Path) -> str:
    """Nothing, if anyone else could have read or written the file."""
    try:
        with open(os.open(path, os.O_RDONLY | os.O_NOFOLLOW), errors="replace") as file:
            status, secret = os.fstat(file.fileno()), file.read(2000).strip()
    except OSError:
        return ""
    private = status.st_uid == os.getuid() and not status.st_mode & 0o077
    return secret if private and _WELL_FORMED.fullmatch(secret) else ""


def _generate(path: Path) -> str:
    secret = secrets.token_urlsafe(24)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
        print(secret, file=file)
    os.replace(file.name, path)
    return secret
