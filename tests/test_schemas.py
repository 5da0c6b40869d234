import json

import pytest

from schemas import generate
from streamad.errors import RecordError
from streamad.kafka.topics import INPUTS, TOPICS
from streamad.records import limits
from streamad.records.parsing import parse_record
from tests.support.schemas import FOLDER, document, validator


def test_the_published_files_are_what_the_code_generates():
    found = {str(p.relative_to(FOLDER)): p.read_text("utf-8") for p in FOLDER.rglob("*.json")}
    assert found == generate.files(), "run: make schemas"


@pytest.mark.parametrize("topic", TOPICS)
def test_each_topic_has_a_schema_that_takes_its_example_and_not_anything(topic):
    validator(topic).validate(document(f"examples/{topic}.json"))
    assert not validator(topic).is_valid({})


def test_asyncapi_names_every_topic_and_its_reader():
    api = document("asyncapi.json")
    assert api["channels"].keys() == TOPICS.keys()
    receiving = {name for name, each in api["operations"].items() if each["action"] == "receive"}
    assert receiving == {f"{worker}-reads-{topic}" for worker, topic in INPUTS.items()}


@pytest.mark.parametrize(
    "fields",
    [
        {"id": 7, "unknown": {"a": 1}},
        {"title": None, "authors": None, "year": None, "keywords": None, "deleted": None},
        {"title": ["One", "two"], "year": "2019-03-04", "updated_at": 1700000000},
        {"authors": "A. Okafor; B. Novak", "keywords": "ice; melt", "deleted": "yes"},
        {"authors": [None, "A. Okafor", {"family": "Novak", "affiliations": "Example"}]},
        {"references": [{"doi": "10.1/x"}, "A title", 12]},
    ],
)
def test_the_schema_and_the_parser_take_the_same_loose_forms(fields):
    record = {"id": "a", **fields}
    validator("records").validate(record)
    assert parse_record(json.dumps(record).encode()).id == str(record["id"])


@pytest.mark.parametrize(
    "fields",
    [
        {"id": None},
        {"id": " "},
        {"id": "x" * (limits.MAX_ID_CHARS + 1)},
        {"title": {"en": "x"}},
        {"authors": [["A. Okafor"]]},
        {"authors": ["x" * (limits.MAX_NAME_CHARS + 1)]},
        {"year": [2019]},
        {"deleted": []},
    ],
)
def test_the_schema_and_the_parser_refuse_the_same_forms(fields):
    record = {"id": "a", **fields}
    assert not validator("records").is_valid(record)
    with pytest.raises(RecordError):
        parse_record(json.dumps(record).encode())
