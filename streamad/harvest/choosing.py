"""Chooses the metadata format of a new harvest."""

from contextlib import suppress

from streamad.errors import RecordError
from streamad.formats.oai import OaiError
from streamad.formats.oai_metadata import richest_first
from streamad.formats.other_formats import UnknownFormatError
from streamad.harvest.endpoint import Endpoint, RefusedError, Reply
from streamad.records.parsing import parse_incoming

PLAIN = "oai_dc"
"""The format that every endpoint must offer."""


def richest_page(endpoint: Endpoint, request: dict[str, str]) -> tuple[str, Reply]:
    """The richest format that works, and the first page of ``request`` in it.

    Endpoints list formats that they fail to give, or give without authors, so each is tried.
    """
    offered = endpoint.describe("ListMetadataFormats").formats
    for prefix in richest_first(offered):
        if prefix == PLAIN:
            break
        with suppress(OaiError, RefusedError, UnknownFormatError):
            reply = endpoint.ask(request | {"metadataPrefix": prefix})
            if _is_usable(reply):
                return prefix, reply
        endpoint.tell(f"{prefix} is offered, but gave no authors; trying a plainer format")
    return PLAIN, endpoint.ask(request | {"metadataPrefix": PLAIN})


def _is_usable(reply: Reply) -> bool:
    """Whether a first page has authors, or has only deletions or a token and so shows no fault."""
    faulty = False
    for entry in reply.entries:
        try:
            record = parse_incoming(entry)
        except RecordError:
            faulty = True
            continue
        if record.authors:
            return True
        faulty |= not record.deleted
    return not faulty and bool(reply.entries or reply.envelope.token)
