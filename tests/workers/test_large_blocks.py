import json

from streamad.domain.messages import divided
from streamad.kafka.lag import consumer_lag
from streamad.kafka.publishing import publish
from streamad.stages.cache_warming import LARGE_BLOCK_SIZE
from streamad.store import blocks, open_store
from tests.support.brokers import Kafka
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


def test_messages_are_divided_by_block_and_nothing_is_dropped():
    def message(*names):
        updates = [{"block": name, "record_id": "r", "revision": 1} for name in names]
        return json.dumps({"updates": updates}, separators=(",", ":")).encode()

    values = [message("a b", LARGE, "c d"), b"{broken", message(LARGE), message("e f")]
    assert divided(values, {LARGE}) == (
        [message(LARGE), message(LARGE)],
        [message("a b", "c d"), b"{broken", message("e f")],
    )


def test_a_busy_large_delays_no_other_block_and_its_mentions_outlive_a_kill(
    stream_settings, broker, tmp_path, monkeypatch
):
    settings, path = stream_settings, tmp_path / "large.jsonl"
    path.write_text(
        "\n".join(json.dumps(by("Wei Zhang", f"g{n}")) for n in range(LARGE_BLOCK_SIZE))
    )
    streamad("run", path, settings=settings)
    monkeypatch.setattr(blocks, "_HOLD_MILLISECONDS", 600_000)

    def announced():
        return {event["record_id"] for event in events(settings)}

    with open_store(settings) as store, running_workers(tmp_path, settings) as workers:
        (assigner,) = (worker for worker in workers if worker.kind == "assignment")
        wait_for(lambda: assigner.said("large blocks"), "the large block to be noticed")
        with store.blocks.hold([LARGE]):
            publish(settings, as_incoming([by("Wei Zhang", "held")]))
            wait_for(lambda: store.records.heads(["held"]), "the record to be routed")
            if isinstance(broker, Kafka):
                publish(settings, as_incoming([by("Ada Okafor", "free")]))
                wait_for(lambda: "free" in announced(), "the other block's event")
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
