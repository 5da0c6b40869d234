"""A guard against losing accuracy. It needs the labelled sets in ../shared/data."""

from pathlib import Path

import pytest

import streamad
from streamad.evaluation.dataset import read_column
from streamad.methods.accuracy import score_block

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# B-cubed F1 with the shipped model, which has seen some of these names in other sets. So these are
# only marks to hold. The model card has the figures to quote.
MARKS = {"han": 0.762, "cota": 0.867}
ALLOWED_FALL = 0.01


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the labelled sets")
@pytest.mark.parametrize("name", MARKS)
def test_accuracy_has_not_fallen(name, settings):
    people = read_column(str(DATA / f"{name}.labels.tsv"), "person")
    result = streamad.run(
        DATA / f"{name}.jsonl.gz", redis_url=settings.redis_url, prefix=settings.prefix
    )
    ids = {(row.record_id, row.position): row.author_id for row in result.assignments}
    found = [ids.get(key) or str(key) for key in people]
    score = score_block(list(people.values()), found, accuracy=False).b3_f1
    assert score >= MARKS[name] - ALLOWED_FALL
