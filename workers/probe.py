"""A container's health check, which fails unless a worker runs on this host."""

import sys

from streamad.errors import StreamadError
from streamad.operations.presence import running_here
from streamad.settings import Settings
from streamad.store import open_store

if __name__ == "__main__":
    try:
        with open_store(Settings.from_environment()) as opened:
            well = running_here(opened)
    except StreamadError as error:
        sys.exit(str(error))
    sys.exit(0 if well else "no worker is running on this host")
