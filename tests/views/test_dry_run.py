"""The dry run answers as the real update does. All records are invented."""

import json

import pytest

from streamad import curation
from streamad.records.parsing import parse_record
from streamad.views.dry_run import dry_run
from tests.support.pipeline import paper, papers

NAMESAKES = [{"name": "Y. Wang", "affiliations": [place]} for place in ("Tidal Lab", "Ice Centre")]


def foreseen_and_real(pipeline, record):
    guesses = dry_run(pipeline.engine, parse_record(json.dumps(record).encode())).authors
    pipeline.load(record)
    return [g.author_id for g in guesses], [
        pipeline.author(record["id"], g.position) for g in guesses
    ]


@pytest.mark.parametrize("title", ["Tides", "Tides, corrected"])
def test_swapped_namesakes_keep_their_ids(pipeline, title):
    pipeline.load({"id": "r", "title": "Tides", "authors": NAMESAKES})
    before = [pipeline.author("r", 0), pipeline.author("r", 1)]
    swapped = {"id": "r", "title": title, "authors": NAMESAKES[::-1]}
    assert foreseen_and_real(pipeline, swapped) == (before[::-1], before[::-1])


def test_a_withdrawn_pin_comes_back(pipeline):
    pipeline.load(*papers("reef", 3), *papers("ice", 3))
    curation.assign(pipeline.engine, [("reef0", 0)], pipeline.author("ice0"), "ann")
    pipeline.load({"id": "reef0", "deleted": True})
    foreseen, real = foreseen_and_real(pipeline, paper("reef0", "reef"))
    assert foreseen == real
    assert foreseen[0] == pipeline.author("ice0")
