"""Writes the schemas, examples and AsyncAPI document from the code: python -m schemas.generate"""

import json
from pathlib import Path
from typing import Any

import msgspec

from schemas.examples import EXAMPLES
from schemas.records import record_schema
from streamad.domain import events
from streamad.domain.profiles import ProfileEvent
from streamad.domain.saved import Saved
from streamad.store.corrections import Correction

FOLDER = Path(__file__).with_name("v1")
VERSION = "1.1.0"
DIALECT = "http://json-schema.org/draft-07/schema#"

INTERNAL = ("mentions", "triggers", "state")

# Topic: its type, its key, the worker that reads it, and those that write it.
_ALL = ("blocking", "assignment", "recluster")
TOPICS: dict[str, tuple[Any, str, str, tuple[str, ...]]] = {
    "records": (
        None,
        "The record's id. With a null value, it deletes that record.",
        "blocking",
        (),
    ),
    "mentions": (events.Updates, "The shard.", "assignment", ("blocking",)),
    "triggers": (events.Trigger, "The shard.", "recluster", ("assignment",)),
    "assignments": (events.AssignmentEvent, "record_id, a colon, and position.", "", _ALL),
    "authors": (events.AuthorEvent, "author_id.", "", _ALL[1:]),
    "profiles": (ProfileEvent, "author_id.", "", _ALL[2:]),
    "reclusters": (events.ReclusterEvent, "block.", "", _ALL[1:]),
    "dead-letters": (events.DeadLetter, "event_id.", "", _ALL[:2]),
    "corrections": (Correction, "The time of the correction, and a digest.", "", _ALL[1:2]),
    "state": (Saved, "The kind of item, a colon, and its id.", "", _ALL[1:2]),
}


def schema(topic: str) -> dict[str, Any]:
    kind = TOPICS[topic][0]
    if kind is None:
        return {"$schema": DIALECT, **record_schema()}
    _, parts = msgspec.json.schema_components([kind], ref_template="#/definitions/{name}")
    for part in parts.values():
        if "description" in part:
            part["description"] = " ".join(part["description"].split())
    _as_draft_7(parts)
    root = parts.pop(kind.__name__)
    return {"$schema": DIALECT, **root, **({"definitions": parts} if parts else {})}


def _as_draft_7(node: Any) -> None:
    """msgspec describes a tuple in the words of a later draft."""
    if isinstance(node, dict) and "prefixItems" in node:
        node["additionalItems"], node["items"] = node.get("items", True), node.pop("prefixItems")
    for child in (
        node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    ):
        _as_draft_7(child)


def asyncapi() -> dict[str, Any]:
    channels, operations = {}, {}
    for topic, (_, key, reader, writers) in TOPICS.items():
        message = {
            "payload": {"$ref": f"./{topic}.schema.json"},
            "bindings": {"kafka": {"key": {"type": "string", "description": key}}},
            "examples": [{"payload": EXAMPLES[topic]}],
        }
        channels[topic] = {
            "address": f"{{prefix}}.{topic}",
            "description": ("Internal. " if topic in INTERNAL else "")
            + schema(topic)["description"],
            "parameters": {"prefix": {"default": "streamad"}},
            "messages": {topic: message},
        }
        channel = {"$ref": f"#/channels/{topic}"}
        if reader:
            operations[f"{reader}-reads-{topic}"] = {"action": "receive", "channel": channel}
        for writer in writers:
            operations[f"{writer}-writes-{topic}"] = {"action": "send", "channel": channel}
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "streamad", "version": VERSION},
        "defaultContentType": "application/json",
        "servers": {"compose": {"host": "localhost:9092", "protocol": "kafka"}},
        "channels": channels,
        "operations": operations,
    }


def files() -> dict[str, str]:
    """The text of every generated file, by its path under ``FOLDER``."""
    documents = {"asyncapi.json": asyncapi()}
    for topic in TOPICS:
        documents[f"{topic}.schema.json"] = schema(topic)
        documents[f"examples/{topic}.json"] = EXAMPLES[topic]
    return {
        name: json.dumps(d, indent=2, ensure_ascii=False) + "\n" for name, d in documents.items()
    }


if __name__ == "__main__":
    for name, text in files().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
