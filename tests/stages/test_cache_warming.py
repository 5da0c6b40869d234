from streamad.stages.cache_warming import CacheWarmer
from streamad.store.keys import ALL_SHARDS
from tests.support.pipeline import open_pipeline, paper, papers

LARGE = {"zhang w", "thornquist m", "quillfeather t", "odrennagh n"}


def preload(warmer, pipeline, monkeypatch):
    """The blocks that were readied."""
    load, loaded = pipeline.store.blocks.load, set()
    with monkeypatch.context() as patch:
        patch.setattr(pipeline.store.blocks, "load", lambda f: (loaded.update(f), load(f))[1])
        while warmer.step(pipeline.engine, ALL_SHARDS):
            pass
    return loaded


def test_large_blocks_are_readied_once_and_again_when_they_change(pipeline, settings, monkeypatch):
    pipeline.load(*papers("reef", 130), *papers("ice", 3))
    before, warmer = pipeline.store.counts(), CacheWarmer()
    with open_pipeline(settings) as worker:
        assert preload(warmer, worker, monkeypatch) == LARGE
        assert preload(warmer, worker, monkeypatch) == set()
        assert pipeline.store.counts() == before
        pipeline.send(paper("late", "ice"))
        assert preload(warmer, worker, monkeypatch) == {"zhang w"}

        fetch, fetched = worker.engine.lookup.evidence, []
        worker.engine.lookup.evidence = lambda ids: (fetched.extend(ids), fetch(ids))[1]
        worker.send(paper("new", "reef"))
    assert fetched == ["new"]
    assert pipeline.author("new") == pipeline.author("reef0")


def test_preloading_keeps_to_its_sizes_and_to_the_cache(pipeline, settings, monkeypatch):
    pipeline.load(*papers("reef", 130), *papers("ice", 130, "Wei Zhang"))
    with open_pipeline(settings) as worker:
        assert preload(CacheWarmer(least=256), worker, monkeypatch) == {"zhang w"}
        assert "zhang w" not in preload(CacheWarmer(below=256), worker, monkeypatch)
    with open_pipeline(settings, cache_mb=1) as worker:
        assert preload(CacheWarmer(), worker, monkeypatch) == {"zhang w"}


def test_an_engine_gives_up_the_room_that_its_sibling_takes(pipeline, settings):
    pipeline.load(*papers("reef", 350))
    with open_pipeline(settings, cache_mb=1) as worker:
        ours, theirs = worker.store.blocks, worker.engine.sibling().store.blocks
        cached = ours.load(["zhang w"])["zhang w"]
        ours.trim()
        assert ours.load(["zhang w"])["zhang w"] is cached
        theirs.load(LARGE - {"zhang w"})
        ours.trim()
        assert ours.load(["zhang w"])["zhang w"] is not cached
