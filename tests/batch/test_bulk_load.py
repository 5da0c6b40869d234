"""Loading new blocks in bulk gives what parking them and rebuilding gives."""

from dataclasses import replace

from streamad.batch.bulk_load import apply_in_bulk
from streamad.batch.inline import update_counts
from streamad.records.parsing import record_json
from streamad.stages.assignment import assign_and_report
from tests.support.pipeline import open_pipeline
from tests.support.scholars import career

NAMES = ["Wei Wang", "W. Wang", "Wu Wang", "Ottoline Brackenfurth"]
RECORDS = [
    record_json(r) for n in range(24) for r in career(f"p{n}", NAMES[n % 4], 1 + n % 5, team=9)
]


def test_both_ways_give_the_same_authors(pipeline, settings):
    pipeline.load(*RECORDS)
    with open_pipeline(replace(settings, prefix=f"{settings.prefix}b")) as bulk:
        routed = bulk.route(*RECORDS)
        update_counts(bulk.engine)
        assign_and_report(bulk.engine, routed, apply_in_bulk)
        assert bulk.store.counts()["parked"] == 0
        bulk.settle()
        assert [bulk.grouping(at) for at in range(4)] == [pipeline.grouping(at) for at in range(4)]
        bulk.assert_sound()
    assert 4 < len(pipeline.grouping()) < len(RECORDS)
