"""Every method behind the real stages and the real workers, on invented records."""

from dataclasses import replace

import pytest

from streamad import curation
from streamad.kafka.drain import wait_until_settled
from streamad.kafka.publishing import publish
from streamad.methods import METHODS
from streamad.store import open_store
from streamad.views.rows import all_rows
from tests.support.pipeline import open_pipeline, papers, sets
from tests.support.stream import as_incoming, events, folded, running_workers

REEF, ICE = papers("reef", 6), papers("ice", 6)


@pytest.mark.parametrize("method", METHODS)
def test_the_workers_cluster_a_block_and_then_assign_to_it(method, stream_settings, tmp_path):
    settings = replace(stream_settings, method=method)

    def load(records):
        reports = []

        def report(text):
            reports.append(text)
            assert len(reports) < 120, text

        publish(settings, as_incoming(records))
        with open_store(settings) as store:
            wait_until_settled(settings, store, report)
            return {(row[0], row[1]): (row[3], row[4]) for row in all_rows(store)}

    with running_workers(tmp_path, settings):
        before = load([*REEF[:5], *ICE[:5]])
        after = load([REEF[5], ICE[5]])
    assert before.items() <= after.items()
    assert {status for _, status in after.values()} == {"assigned"}
    [reef], [ice] = ({after[record["id"], 0][0] for record in group} for group in (REEF, ICE))
    assert reef != ice
    assert folded(events(settings)) == after


@pytest.mark.parametrize("method", METHODS[1:])
def test_ids_and_pins_outlast_a_rebuild(method, settings):
    with open_pipeline(settings, method=method) as pipeline:
        pipeline.load(*REEF, *ICE)
        assert pipeline.grouping() == sets(REEF, ICE)
        ice = pipeline.author("ice0")
        curation.assign(pipeline.engine, [("reef0", 0)], ice, "ann")
        before = pipeline.rows()
        pipeline.rebuild_all()
        assert pipeline.rows() == before
        assert (pipeline.author("reef0"), pipeline.status("reef0")) == (ice, "pinned")
        assert pipeline.grouping() == sets(REEF[1:], [REEF[0], *ICE])
        pipeline.assert_sound()
