import json

from streamad.kafka.lag import consumer_lag
from streamad.kafka.publishing import publish
from streamad.stages.summarising import SUMMARISED_SIZE
from streamad.store import blocks, open_store
from tests.support.processes import wait_for
from tests.support.stream import (
    as_incoming,
    events,
    exported,
    folded,
    running_workers,
    streamad,
)

LARGE = "zhang w"


def by(name, record_id):
    return {"id": record_id, "title": f"On glacier melt, {record_id}", "authors": [name]}


def test_a_mention_that_waits_for_a_large_block_outlives_a_kill(
    stream_settings, tmp_path, monkeypatch
):
    settings, path = stream_settings, tmp_path / "large.jsonl"
    path.write_text("\n".join(json.dumps(by("Wei Zhang", f"g{n}")) for n in range(SUMMARISED_SIZE)))
    streamad("run", path, settings=settings)
    monkeypatch.setattr(blocks, "_HOLD_MILLISECONDS", 600_000)

    def announced():
        return {event["record_id"] for event in events(settings)}

    with open_store(settings) as store, running_workers(tmp_path, settings) as workers:
        (assigner,) = (worker for worker in workers if worker.kind == "assignment")
        with store.blocks.hold([LARGE]):
            publish(settings, as_incoming([by("Wei Zhang", "held")]))
            wait_for(lambda: store.records.heads(["held"]), "the record to be routed")
            assert "held" not in announced()
            wait_for(lambda: consumer_lag(settings)["assignment"], "an offset to stay behind")
            assigner.kill()
        assigner.start()
        wait_for(lambda: "held" in announced(), "the large block's event")
        wait_for(lambda: not consumer_lag(settings)["assignment"], "its offset")
        wait_for(store.idle, "the store to settle")
    state = exported(settings, tmp_path)
    assert state["held", 0][1] == "assigned"
    assert folded(events(settings)) == state
