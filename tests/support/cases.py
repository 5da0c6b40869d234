"""Cases of who is who. Their records are invented, and their labels are model-labelled.

Each line of the file has a ``kind``, its ``records``, the pairs of mentions that are the ``same``
person or ``different`` people, and the mentions that are a ``person`` or ``not_person``. A kind
that starts with "guard" lies close to a rule, which must not reach it.
"""

import gzip
import json
from pathlib import Path

import streamad

_FILE = Path(__file__).parents[1] / "cases" / "cases.jsonl.gz"


def read_cases():
    """The cases, by their line in the file."""
    with gzip.open(_FILE) as file:
        return dict(enumerate(map(json.loads, file), 1))


def failing_cases(cases, store=lambda line: {}):
    """The lines of those that fail. ``store`` gives the settings of an empty store for each."""
    return [line for line, case in cases.items() if not _holds(case, store(line))]


def _holds(case, settings):
    rows = streamad.run(case["records"], processes=1, **settings).assignments
    ids = {(row.record_id, row.position): row.author_id for row in rows}

    def has_id(mention):
        return bool(ids[tuple(mention)])

    def joined(pair):
        return has_id(pair[0]) and ids[tuple(pair[0])] == ids[tuple(pair[1])]

    return (
        all(map(joined, case["same"]))
        and all(map(has_id, case["person"]))
        and not any(map(joined, case["different"]))
        and not any(map(has_id, case["not_person"]))
    )
