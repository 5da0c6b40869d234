"""One invented message for each topic, made from the types that the stages emit."""

from typing import Any

import msgspec

from streamad.domain import events
from streamad.domain.mentions import Mention
from streamad.domain.profiles import ProfileEvent
from streamad.domain.saved import Saved, SavedAuthor
from streamad.domain.seq import next_seq
from streamad.store.corrections import Correction, MentionBefore

_TIME = "2026-01-31T12:00:00.000Z"
_RECORD = "oai:example.org:1042"
_BLOCK = "okafor.a"
_AUTHOR = "a3ak3vq7mzt2xw5e"
_SEQ = next_seq(0, 1, 1_769_860_800)

_MESSAGES = {
    "records": {
        "id": _RECORD,
        "title": "Meltwater routing under a valley glacier",
        "authors": [{"name": "Ada Okafor", "affiliations": ["Example University"]}, "Novak, B."],
        "venue": "Journal of Invented Glaciology",
        "year": 2025,
        "updated_at": "2026-01-31T11:59:00Z",
    },
    "mentions": events.Updates(
        [events.Update(_BLOCK, _RECORD, 1, (events.Arrival(0, "Ada Okafor"),))]
    ),
    "triggers": events.Trigger(58, [_BLOCK]),
    "assignments": events.AssignmentEvent(
        event_id=f"{_RECORD}:0:{_SEQ}",
        record_id=_RECORD,
        position=0,
        name="Ada Okafor",
        author_id=_AUTHOR,
        previous_author_id=None,
        status="assigned",
        score=0.97,
        reason="score",
        seq=_SEQ,
        time=_TIME,
    ),
    "authors": events.AuthorEvent(
        f"{_AUTHOR}:created", "created", _AUTHOR, (), _BLOCK, "age", _TIME
    ),
    "profiles": ProfileEvent(
        author_id=_AUTHOR,
        name="Ada Okafor",
        variants=("Ada Okafor", "Okafor, A."),
        papers=12,
        first_year=2016,
        last_year=2025,
        orcids=(),
        ids=("staff:4711",),
        affiliations=("Example University",),
        seq=1_769_860_800_000_000,
        merged_into=None,
    ),
    "reclusters": events.ReclusterEvent(
        event_id=f"{_BLOCK}:7:triggered",
        type="triggered",
        block=_BLOCK,
        reason="threshold",
        mentions=30,
        parked=9,
        authors=3,
        changes=9,
        time=_TIME,
    ),
    "dead-letters": events.DeadLetter(
        event_id="5f0c2a9e41d7b3c8",
        stage="blocking",
        source="streamad.records/3/118",
        reason='the record has no "id"; give it one that stays the same',
        original=b'{"title": "Untraceable"}',
        time=_TIME,
    ),
    "corrections": Correction(
        kind="confirm",
        who="ines",
        time=_TIME,
        author_id=_AUTHOR,
        before=(MentionBefore(_BLOCK, Mention(_RECORD, 0, "Ada Okafor", author=_AUTHOR)),),
        complete=True,
        number=1,
        version=1,
    ),
    "state": Saved(1, author=SavedAuthor(_AUTHOR, _BLOCK)),
}

EXAMPLES: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(_MESSAGES))
