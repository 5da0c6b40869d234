import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from streamad.stages.recluster import stage as recluster
from streamad.stages.recluster.manual import request_rebuild
from streamad.store.keys import ALL_SHARDS
from tests.support.pipeline import GROUPS, open_pipeline, paper, papers


def test_a_block_that_never_rests_completes_rebuilds_and_keeps_its_arrivals(pipeline, settings):
    pipeline.load(*papers("reef", 150), *papers("ice", 150))
    focus = pipeline.store.records.heads(["reef0"])["reef0"].blocks[0]
    enough, numbers = threading.Event(), count()

    def pour():
        sent = []
        with open_pipeline(settings) as writer:
            while not enough.is_set():
                number = next(numbers)
                sent.append(f"hot{number}")
                writer.send(paper(sent[-1], list(GROUPS)[number % 3]))
        return sent

    def size():
        return pipeline.store.blocks.metas([focus])[focus].size

    overtaken = 0
    with ThreadPoolExecutor(2) as pool:
        writers = [pool.submit(pour) for _ in range(2)]
        try:
            for _ in range(200):
                request_rebuild(pipeline.engine.editor, [focus])
                done = len(completed(pipeline, focus))
                recluster.step(pipeline.engine, ALL_SHARDS)
                events = completed(pipeline, focus)
                assert len(events) == done + 1
                meta = pipeline.store.blocks.metas([focus])[focus]
                overtaken += events[-1]["mentions"] > meta.rebuilt_size
                if overtaken == 5:
                    break
        finally:
            enough.set()
    assert overtaken == 5, "mentions must arrive during the rebuilds, or this proves nothing"
    sent = [record for writer in writers for record in writer.result()]
    pipeline.settle()
    rows = pipeline.rows()
    assert size() == 300 + len(sent)
    assert {rows[record, 0][2] for record in sent} == {"assigned"}


def completed(pipeline, focus):
    events = pipeline.events("reclusters")
    return [
        e for e in events if (e["block"], e["type"], e["reason"]) == (focus, "completed", "manual")
    ]
