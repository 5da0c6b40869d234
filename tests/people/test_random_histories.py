"""What holds for people after any mix of records, imports and corrections. All is invented."""

import os
import random
from contextlib import suppress

import pytest

from streamad import curation
from streamad.domain.people import clashing_ids
from streamad.errors import NotFoundError, UsageError
from streamad.stages.people.stage import review_people
from streamad.views.authors import find_author
from tests.people.test_people import listed, load, member
from tests.support.pipeline import GROUPS, paper

RECORDS = [f"r{number}" for number in range(8)]


def step(pipeline, rng):
    engine, record, other = pipeline.engine, *rng.sample(RECORDS, 2)
    kind = rng.choice(["send"] * 4 + ["import"] * 2 + ["delete", "move", "merge", "reject", "undo"])
    if kind == "send":
        name = rng.choice(["Wei Zhang", "Wei Zhang", "W. Zhang", "Wei Pellham"])
        ids = rng.choice([[], [f"old:{rng.randrange(3)}"]])
        load(pipeline, paper(record, rng.choice(list(GROUPS)), {"name": name, "ids": ids}))
    elif kind == "import":
        row = rng.choice([member(records=record), member(affiliations=GROUPS["ice"][3])])
        listed(pipeline, **{rng.choice("abc"): row})
    elif kind == "delete":
        load(pipeline, {"id": record, "deleted": True})
    elif kind == "undo":
        curation.undo(engine, None, "ann")
    elif {(record, 0), (other, 0)} <= (rows := pipeline.rows()).keys():
        if kind == "move":
            curation.assign(engine, [(record, 0)], rng.choice([None, rows[other, 0][1]]), "ann")
        elif kind == "merge":
            curation.merge(engine, [rows[record, 0][1], rows[other, 0][1]], "ann")
        else:
            curation.reject(engine, [(record, 0)], "ann")


@pytest.mark.parametrize("seed", range(int(os.environ.get("PEOPLE_SEEDS", 2))))
def test_each_id_has_a_pinned_author_of_its_own(pipeline, seed):
    rng, store = random.Random(seed), pipeline.store
    for _ in range(25):
        with suppress(NotFoundError, UsageError):
            step(pipeline, rng)
        assert review_people(pipeline.engine) is None, "the review has come to rest"
        people = [person for person in store.people if person.author]
        for author, found in store.people.of_authors(p.author for p in people).items():
            assert clashing_ids(found) is None
            linked = find_author(store, author)
            assert linked.home.author == author
            assert any(mention.pinned for mention in linked.mentions)
        rows = pipeline.rows()
        for person in store.people:
            for claim in person.claims:
                assert rows[claim.place.record, 0][1] == person.author or person.problems
