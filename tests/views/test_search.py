"""A search that forgives. All people and records are invented."""

import pytest

from streamad.store.connection import Connection
from streamad.views.search import complete_index, find_authors
from tests.support.pipeline import paper, papers

DOI = "10.5555/Invented.1"
FINDS = {
    "ice0": [
        *("Halden", "Inge Halden", "haldenwang inge", "Ingeborg"),
        *(
            "Ingeborg Haldenwank",
            "Ingeborg Aldenwang",
            "Ingeborg Hladenwang",
            "Ongeborg Haldenwang",
        ),
        *("Baldenwang", "Haldenwang glaciers", DOI, f"https://doi.org/{DOI.lower()}"),
    ],
    "reef0": ["Wei Zhang", "Wei Zhang Eastmarrow", "coral Wei Zhang", "Wei Zhanh"],
    "compilers0": ["Wei Zhang Tarnwick", "Zhang, Wei inlining", "Zhang speculative inlining"],
}


@pytest.mark.parametrize("indexed_first", [True, False])
def test_a_part_a_slip_a_doi_or_more_words_find_the_author(pipeline, indexed_first, monkeypatch):
    if indexed_first:
        complete_index(pipeline.store)
    pipeline.load(*papers("reef", 5), *papers("compilers", 4))
    pipeline.load(paper("ice0", "ice", "Ingeborg Haldenwang", doi=DOI))
    complete_index(pipeline.store)
    expected = {query: pipeline.author(r) for r, queries in FINDS.items() for query in queries}
    with monkeypatch.context() as patch:
        patch.delattr(Connection, "scan")
        found = {query: find_authors(pipeline.store, query) for query in expected}
    assert {query: each.authors[:1] for query, each in found.items()} == {
        query: [author] for query, author in expected.items()
    }
    assert [found[q].approximate for q in ("Wei Zhanh", "Wei Zhang")] == [True, False]
    assert len(found["Wei Zhang Tarnwick"].authors) == 1


def test_a_name_or_doi_that_no_record_has_any_more_finds_nobody(pipeline):
    pipeline.load(paper("r", "ice", "Ingeborg Haldenwang", doi=DOI))
    assert find_authors(pipeline.store, "Halden").authors
    pipeline.load(paper("r", "ice", "Ingeborg Marchetti"))
    for query in ("Halden", "Haldenwang", "Ingeborg Haldenwank", DOI):
        assert not find_authors(pipeline.store, query).authors, query
    assert find_authors(pipeline.store, "March").authors == [pipeline.author("r")]


def test_records_committed_while_the_index_is_begun_are_in_it(pipeline, monkeypatch):
    from streamad.store import records

    def commit_after_the_index_is_made(*arguments):
        monkeypatch.undo()
        complete_index(pipeline.store)
        return records.commit_all(*arguments)

    monkeypatch.setattr(records, "commit_all", commit_after_the_index_is_made)
    pipeline.load(paper("r", "ice", "Ingeborg Haldenwang"))
    assert find_authors(pipeline.store, "Ingeborg").authors == [pipeline.author("r")]
