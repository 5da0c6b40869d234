"""What holds for every published method, whatever its paper."""

import logging

import pytest
from msgspec.structs import replace

from streamad.errors import UsageError
from streamad.methods import METHODS, load_method
from streamad.methods.papers import load_published
from streamad.records import Record
from streamad.settings import Settings
from tests.support.invented import block_of, clusters, model, paper, record_ids, stored, two_people

PUBLISHED = METHODS[1:]
VARIANTS = [
    *PUBLISHED,
    "context:similarity=tfidf",
    "core:linkage=single",
    "model-selection:clustering=growing-kmeans,criterion=entropy",
    "topic-web:correlations=none",
    "dp-ap:text=vectors,levels=2,kernel=cutoff",
    "dp-ap:clustering=dp",
    "dp-ap:clustering=ap",
    "dp-ap:clustering=hhc",
]
STRANGER = paper("c", "Gus Ibarra", title="Medieval coin hoards", venue="Numismatics", year=1950)


def placed(mentions):
    return [replace(mention, author=mention.record[0]) for mention in mentions]


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_rebuild_tells_two_people_apart_in_any_order(name):
    expected = [["a0", "a1", "a2"], ["b0", "b1", "b2"]]
    assert clusters(name, two_people(3)) == clusters(name, two_people(3)[::-1]) == expected


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_new_mention_follows_its_nearest_paper_or_is_parked(name):
    papers, (a0, a1, a2, b0, b1, b2, c) = stored([*two_people(3), STRANGER])
    block, barred = block_of(placed([a0, a1, b0, b1])), replace(a2, barred=("a",))
    arrivals = [(block, [a2, b2, c]), (block, [barred]), (block_of([a0]), [a1])]
    matches, [refused], [first] = load_published(name).assign(arrivals, papers)
    assert [match.author for match in matches] == ["a", "b", None]
    assert all(0 <= match.score <= 1 for match in matches)
    assert refused.author is None
    assert first[:2] == (None, None)


@pytest.mark.parametrize("name", PUBLISHED)
def test_settling_moves_only_the_parked(name):
    papers, (a0, a1, *parked) = stored(two_people(3))
    [settled] = load_published(name).settle([block_of([*placed([a0, a1]), *parked])], papers)
    found = {author: record_ids([cluster]) for author, cluster in settled}
    assert found == {"a": [["a2"]], None: [["b0", "b1", "b2"]]}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_block_that_is_too_large_is_split_and_no_mention_is_lost(name, caplog, monkeypatch):
    method, sizes = load_published(f"{name}:max_block=6"), []
    compare = type(method.approach).similarity

    def watched(self, citations, *arguments):
        sizes.append(len(citations))
        return compare(self, citations, *arguments)

    monkeypatch.setattr(type(method.approach), "similarity", watched)
    records = two_people(3, "Joan Smith", "x") + two_people(3, "Jack Smith", "y")
    papers, mentions = stored([records[i * 7 % 12] for i in range(12)])
    with caplog.at_level(logging.WARNING):
        [found] = method.rebuild([block_of(mentions)], papers)
    assert record_ids(found) == [[f"{p}{i}" for i in range(3)] for p in ("xa", "xb", "ya", "yb")]
    assert sizes == [6, 6]
    assert "clustered in 2 parts" in caplog.text
    [matches] = method.assign([(block_of(placed(mentions[:8])), mentions[8:])], papers)
    assert len(matches) == 4
    assert max(sizes) <= 9


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize("size", [0, 1, 2, 5])
@pytest.mark.parametrize("kind", ["bare", "identical", "deleted", "foreign"])
def test_degenerate_blocks_keep_every_mention(name, size, kind, monkeypatch):
    fields = {
        "identical": lambda i: paper(i, "Bo Tan", title="Tides", venue="Sea", references=("x",)),
        "foreign": lambda i: paper(i, f"王{i}", title="潮汐与盐沼", urls=("http://[",)),
    }
    records = [fields.get(kind, paper)(str(i)) for i in range(size)]
    papers, mentions = stored(records)
    if kind == "deleted":
        monkeypatch.setattr(papers, "records", lambda ids: [Record(i) for i in ids])
    [found] = load_published(name).rebuild([block_of(mentions)], papers)
    assert sorted(p.mention.record for c in found for p in c) == [r.id for r in records]
    assert all(p.score is None or 0 <= p.score <= 1 for c in found for p in c)
    if kind == "identical" and size:
        assert len(found) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nonesuch", "choose from profile, context, core, model-selection, topic-web, dp-ap"),
        ("core:linkage=ward", r"linkage=average\|complete\|single"),
        ("core:depth=2", "unknown field `depth`"),
        ("core:threshold=2", "<= 1"),
        ("core:linkage", "option=value"),
        ("profile:threshold=0.3", "--threshold"),
    ],
)
def test_a_wrong_method_is_refused_with_the_choices(text, message):
    with pytest.raises(UsageError, match=message):
        load_method(Settings(method=text), model())
