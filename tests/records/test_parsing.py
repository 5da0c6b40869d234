import json
import random

import pytest

from streamad.errors import RecordError
from streamad.records import Record, Slot, limits
from streamad.records.parsing import parse_record, record_json


def parsed(**fields):
    return parse_record(json.dumps({"id": "p", **fields}).encode())


def test_authors_as_strings_objects_and_nulls_keep_their_positions():
    authors = [" LEE,  Kim ", None, {"given": "Mei", "family": "Ito", "affiliations": "Lab"}]
    assert parsed(authors=authors).authors == (
        Slot(" LEE,  Kim "),
        Slot(""),
        Slot("Mei Ito", "Mei", "Ito", ("Lab",)),
    )


def test_an_empty_name_is_filled_from_its_parts():
    assert (
        parsed(authors=[{"name": "", "given": "Mei", "family": "Ito"}]).authors[0].name == "Mei Ito"
    )


@pytest.mark.parametrize(
    ("field", "given", "meant"),
    [
        ("id", 12, "12"),
        ("id", 12.0, "12"),
        ("year", "2019", 2019),
        ("year", "04/03/2019", 2019),
        ("year", 2019.0, 2019),
        ("year", 20190304, 2019),
        ("year", 0, None),
        ("year", "in press", None),
        ("year", float("nan"), None),
        ("title", None, ""),
        ("title", ["Tides"], "Tides"),
        ("title", 1984, "1984"),
        ("keywords", "mud; sand", ("mud", "sand")),
        ("references", [{"doi": "10.5555/1"}, None, 7], ("10.5555/1", "7")),
        ("urls", "https://example.org/a;b", ("https://example.org/a;b",)),
        ("authors", "M&uuml;ller, I.; Ito, M.", (Slot("M&uuml;ller, I."), Slot("Ito, M."))),
        ("deleted", "TRUE", True),
        ("deleted", 0, False),
    ],
)
def test_a_wrong_type_with_one_meaning_is_accepted(field, given, meant):
    assert getattr(parsed(**{field: given}), field) == meant


@pytest.mark.parametrize(
    "given",
    [
        *("2020-03-25", "2020-03-25T02:00:00+02:00", "20200325", "2020/3/25", "25.03.2020"),
        *("3/25/2020", "25 March 2020", "Wed, 25 Mar 2020 00:00:00 GMT", "43915"),
        *(1585094400, 1585094400000, "1585094400"),
    ],
)
def test_every_spelling_of_a_moment_gives_one_timestamp(given):
    assert parsed(updated_at=given).updated_at == "2020-03-25T00:00:00.000000Z"


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (b"", "not valid JSON"),
        (b"[1]", "must be a JSON object"),
        (b"{}", 'no "id"'),
        (b'{"id": " "}', 'no "id"'),
        (b'{"id": 1e20}', "whole number"),
        (b'{"id": "\xff"}', "not UTF-8"),
        (b'{"id": "\\ud800"}', "surrogate"),
        (b'{"id": "p", "year": Infinity}', "too large"),
        (b'{"id": "p", "year": ' + b"9" * 5000 + b"}", "too large"),
        (b'{"id": "p", "x": ' + b"[" * 200 + b"]" * 200 + b"}", "nested"),
        (b"[" * 100_000, "nested"),
        (b'{"id": "p", "authors": [1]}', r"authors\[0\]"),
        (b'{"id": "p", "deleted": "perhaps"}', "true or false"),
        (b'{"id": "p", "updated_at": "03/04/2020"}', "day/month or month/day"),
        (b'{"id": "p", "updated_at": "mei@example.org"}', "not a date"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_a_refusal_names_its_cause_and_quotes_nothing(value, reason):
    with pytest.raises(RecordError, match=reason) as refusal:
        parse_record(value)
    assert "@" not in str(refusal.value)


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda n: {"id": "x" * n}, limits.MAX_ID_CHARS),
        (lambda n: {"title": "x" * n}, limits.MAX_FIELD_CHARS),
        (lambda n: {"abstract": "x" * n}, limits.MAX_ABSTRACT_CHARS),
        (lambda n: {"authors": [{"name": "x" * n}]}, limits.MAX_NAME_CHARS),
        (lambda n: {"authors": [{"name": "x"}] * n}, limits.MAX_AUTHORS),
        (lambda n: {"authors": ["x"] * n}, limits.MAX_AUTHORS),
        (lambda n: {"references": ["x"] * n}, limits.MAX_LIST_ITEMS),
        (lambda n: {"fulltext": "x" * (n - 27)}, limits.MAX_RECORD_BYTES),
    ],
)
def test_each_limit_is_exact(make, limit):
    assert parsed(**make(limit)).id
    with pytest.raises(RecordError, match=f"limit is {limit:,}"):
        parsed(**make(limit + 1))


def test_brackets_inside_text_are_not_nesting():
    assert parsed(title='\\"[{' * 500).title.count("[") == 500


def test_damaged_bytes_give_a_record_that_round_trips_or_a_record_error():
    rng = random.Random(1)
    good = record_json(
        Record(
            "p", "T", (Slot("A", affiliations=("L",)),), year=2019, updated_at="2020-03-25 10:00"
        )
    )
    pieces = [
        b"null",
        b"NaN",
        b"1e999",
        b"\\ud800",
        b"\xff",
        b'"',
        b"[",
        b"{}",
        b"9" * 30,
        b"-",
        b"",
    ]
    accepted = 0
    for _ in range(10_000):
        at = rng.randrange(len(good))
        try:
            record = parse_record(good[:at] + rng.choice(pieces) + good[at + rng.randrange(7) :])
        except RecordError:
            continue
        accepted += 1
        assert parse_record(record_json(record)) == record
    assert 100 < accepted < 9000


@pytest.mark.parametrize("id", [2**63, 2**64 + 1, -(2**63) - 1, 10**30 + 1])
def test_a_whole_number_of_any_size_keeps_its_digits_as_an_id(id):
    assert parsed(id=id, year=float("nan")).id == parsed(id=id).id == str(id)
