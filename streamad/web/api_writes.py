"""The JSON API's POST routes. Each docstring is its route's description in the OpenAPI document."""

import logging
from typing import Annotated, Literal

from msgspec import Meta, Struct, structs
from starlette.responses import Response

from streamad import curation
from streamad.curation.people import MOST_NAME_CHARS
from streamad.errors import RecordError, UsageError
from streamad.records import Incoming, Record, limits
from streamad.records.addresses import without_addresses
from streamad.records.parsing import dump_json, load_json, parse_record
from streamad.stages import Engine
from streamad.store.corrections import Correction
from streamad.views.blocks import find_block
from streamad.views.corrections import CorrectionView, describe_correction
from streamad.views.dry_run import DryRun, dry_run
from streamad.views.matching import NO_ID
from streamad.web import work
from streamad.web.api_reads import AskMention, BlockName
from streamad.web.record_schemas import NOT_BLANK, reference
from streamad.web.routes import Route, Text, decode_body, decode_parts, json_response
from streamad.web.service import Service

MOST_RECORDS = 1000
_MOST_DRAFTS = 100
_MOST_DRAFT_AUTHORS = 2000

_log = logging.getLogger(__name__)

Mentions = Annotated[list[AskMention], Meta(min_length=1, max_length=10_000)]
Progress = Literal["done", "queued"]


class _Signed(Struct, frozen=True, kw_only=True, tag_field="kind", forbid_unknown_fields=True):
    """What every correction has: who made it, and why."""

    who: Annotated[
        str,
        Meta(
            min_length=1,
            max_length=100,
            description="The curator, for the log.",
            extra_json_schema={"pattern": NOT_BLANK},
        ),
    ]
    note: Annotated[str, Meta(max_length=2000)] = ""


class Confirm(_Signed, frozen=True, tag="confirm"):
    """Pin mentions to the authors that they have."""

    mentions: Mentions


class Assign(_Signed, frozen=True, tag="assign"):
    """Move mentions to an author and pin them. To split an author, move some to "new".

    With as_group, they are held there together, and none counts as confirmed.
    """

    mentions: Mentions
    to: Text
    as_group: bool = False


class Reject(_Signed, frozen=True, tag="reject"):
    """Not this author: by default the one that each mention has, which it then leaves."""

    mentions: Mentions
    author_id: Text | None = None


class Merge(_Signed, frozen=True, tag="merge"):
    """Make authors one, under the first id. The others forward to it."""

    author_ids: Annotated[list[Text], Meta(min_length=2, max_length=50)]


class Rename(_Signed, frozen=True, tag="name"):
    """Set an author's preferred name. An empty one brings back the fullest printed name."""

    author_id: Text
    name: Annotated[str, Meta(max_length=MOST_NAME_CHARS)]


class Answer(_Signed, frozen=True, tag="answer"):
    """Answer a question. It is logged as a merge, a reject, an assign or a confirm."""

    question: Text
    yes: bool


class Undo(_Signed, frozen=True, tag="undo"):
    """Undo the correction with this number, or else the latest."""

    number: Annotated[int, Meta(ge=1, le=2**53)] | None = None


Wanted = Confirm | Assign | Reject | Merge | Rename | Answer | Undo


class Refusal(Struct, frozen=True):
    """A record that was refused, by its place in the request. It is kept as a dead letter."""

    index: int
    reason: str


class Submitted(Struct, frozen=True):
    """What became of submitted records.

    When done, every accepted record has its author ids. When queued, the workers have it.
    """

    status: Progress
    accepted: list[str]
    rejected: list[Refusal]


class AskRebuild(Struct, frozen=True):
    """A request to rebuild one block."""

    block: BlockName


class Rebuilding(Struct, frozen=True):
    """The block that a request named, and whether it has been rebuilt or is queued."""

    status: Progress
    block: str


def correct(service: Service, body: bytes) -> CorrectionView:
    """Make a lasting correction, or undo one."""
    wanted: Wanted = decode_body(body, Wanted)
    with service.writing() as engine:
        done = _apply(engine, wanted)
        if engine.store.questions.edition():
            service.upkeep.catch_up_on(engine, {was.block for was in done.before})
    _log.info("corrected", extra={"correction": done.number, "kind": done.kind, "who": done.who})
    return describe_correction(service.store, done)


def _apply(engine: Engine, wanted: Wanted) -> Correction:
    who, note = wanted.who, wanted.note
    if isinstance(wanted, Undo):
        return curation.undo(engine, wanted.number, who, note)
    if isinstance(wanted, Rename):
        return curation.set_name(engine, wanted.author_id, wanted.name, who, note)
    if isinstance(wanted, Answer):
        return curation.answer(engine, wanted.question, wanted.yes, who, note)
    if isinstance(wanted, Merge):
        return curation.merge(engine, wanted.author_ids, who, note)
    keys = [(mention.record_id, mention.position) for mention in wanted.mentions]
    if isinstance(wanted, Assign):
        to = None if wanted.to == "new" else wanted.to
        return curation.assign(engine, keys, to, who, note, as_group=wanted.as_group)
    if isinstance(wanted, Reject):
        return curation.reject(engine, keys, who, note, wanted.author_id)
    return curation.confirm(engine, keys, who, note)


def submit_records(service: Service, body: bytes) -> Response:
    """Submit one record, or an array of up to 1,000. A bad record does not stop the others."""
    values = decode_parts(body)
    if len(values) > MOST_RECORDS:
        raise UsageError(f"send at most {MOST_RECORDS:,} records at a time, not {len(values):,}")
    batch = [Incoming(bytes(value), f"api[{index}]") for index, value in enumerate(values)]
    accepted, rejected = [], []
    for index, incoming in enumerate(batch):
        try:
            accepted.append(parse_record(incoming.value).id)
        except RecordError as error:
            rejected.append(Refusal(index, without_addresses(str(error))))
    done = work.submit(service, batch)
    _log.info("submitted", extra={"accepted": len(accepted), "rejected": len(rejected)})
    answer = Submitted("done" if done else "queued", accepted, rejected)
    return json_response(answer, 422 if rejected and not accepted else 200 if done else 202)


def try_record(service: Service, body: bytes) -> DryRun | list[DryRun]:
    """Say who the authors of a record, or of up to 100, would be. It needs no id and no token."""
    given = load_json(body)
    if not isinstance(given, list):
        return _try_all(service, [_draft(given)])[0]
    if len(given) > _MOST_DRAFTS:
        raise UsageError(f"try at most {_MOST_DRAFTS} records at a time, not {len(given):,}")
    records = []
    for index, each in enumerate(given):
        try:
            records.append(_draft(each))
        except RecordError as error:
            raise RecordError(f"record {index}: {error}") from None
    return _try_all(service, records)


def _draft(given: object) -> Record:
    if isinstance(given, dict) and given.get("id") in (None, ""):
        return structs.replace(parse_record(dump_json(given | {"id": "draft"})), id=NO_ID)
    return parse_record(dump_json(given))


def _try_all(service: Service, records: list[Record]) -> list[DryRun]:
    if sum(len(record.authors) for record in records) > _MOST_DRAFT_AUTHORS and records[1:]:
        raise UsageError(f"try records with at most {_MOST_DRAFT_AUTHORS:,} authors in all")
    with service.reading() as engine:
        return [dry_run(engine, record) for record in records]


def request_recluster(service: Service, body: bytes) -> Response:
    """Rebuild one block."""
    focus = find_block(service.store, decode_body(body, AskRebuild).block)
    done = work.rebuild(service, focus)
    return json_response(Rebuilding("done" if done else "queued", focus), 200 if done else 202)


_RECORDS = {
    "anyOf": [
        reference("Record"),
        {
            "description": "Records. The request succeeds if any of them is accepted.",
            "type": "array",
            "contains": reference("Record"),
            "maxItems": MOST_RECORDS,
        },
        {"const": []},
    ]
}
_DRAFTS = {
    "anyOf": [
        reference("Draft"),
        {"type": "array", "items": reference("Draft"), "maxItems": _MOST_DRAFTS},
    ]
}
_QUEUED = (202, "Queued for the workers.")

WRITES = (
    Route(
        "/api/v1/corrections",
        correct,
        answers=CorrectionView,
        body=Wanted,
        body_limit=limits.MAX_RECORD_BYTES,
        writes=True,
    ),
    Route(
        "/api/v1/records",
        submit_records,
        answers=Submitted,
        body=_RECORDS,
        body_limit=limits.MAX_RECORD_BYTES,
        writes=True,
        other_statuses=(_QUEUED, (422, "Every record was refused.")),
    ),
    Route("/api/v1/dry-run", try_record, answers=DryRun | list[DryRun], body=_DRAFTS),
    Route(
        "/api/v1/reclusters",
        request_recluster,
        answers=Rebuilding,
        body=AskRebuild,
        writes=True,
        other_statuses=(_QUEUED,),
    ),
)
