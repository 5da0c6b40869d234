"""An author's page, a question's, and a merge's preview. All people and records are invented."""

import re

from streamad import curation
from streamad.views.authors import authorships, find_author
from streamad.views.communities import communities
from tests.support.mistakes import load_mistakes, misplace
from tests.support.pipeline import paper, papers


def listed(client, author, **query):
    page = client.get(f"/authors/{author}", params=query).text
    return re.findall(r'data-record="&#34;(\w+)', page)


def text_of(response):
    assert response.status_code == 200, response.text
    return " ".join(re.sub(r"<[^>]*>", " ", response.text).split())


def test_one_coauthor_in_common_does_not_make_two_communities_one(pipeline):
    ice, reef = papers("ice", 15), papers("reef", 20)
    for each in (ice[0], reef[0]):
        each["authors"].append("Bo Quorn")
    alone = paper("alone", "reef", authors=["Wei Zhang"])
    pipeline.load(*ice, *reef, alone)
    misplace(pipeline, [*ice, *reef, alone])
    mentions = find_author(pipeline.store, pipeline.author("ice0")).mentions
    found = communities(pipeline.engine, authorships(pipeline.store, mentions))
    assert [{p.mention.record for p in group.papers} for group in found] == [
        {each["id"] for each in group} for group in (reef, ice, [alone])
    ]
    assert [group.connected for group in found] == [True, True, False]
    assert found[1].score < 0.5


def test_papers_are_sorted_and_filtered(client, pipeline):
    load_mistakes(pipeline)
    author = pipeline.author("reef0")
    client.correct("confirm", "reef3")
    assert [id[:3] for id in listed(client, author)] == ["ree"] * 6 + ["ice"] * 3
    years = {r["id"]: r["year"] for r in (*papers("reef", 6), *papers("ice", 3))}
    assert [years[id] for id in listed(client, author, sort="oldest")] == sorted(years.values())
    assert listed(client, author, sort="doubt")[-1] == "reef3"
    assert listed(client, author, show="confirmed") == ["reef3"]
    assert listed(client, author, words="CORVÄNTI partice1") == ["ice1"]
    assert sorted(listed(client, author, group=2)) == ["ice0", "ice1", "ice2"]
    assert client.get(f"/authors/{author}?sort=whim").status_code == 400


def test_coauthors_link_to_their_own_pages(client, pipeline, namesakes):
    page = client.get(f"/authors/{namesakes[0]}").text
    links = re.findall(r'href="/authors/(\w+)">Tobias Quillfeather<', page)
    assert links == [pipeline.author("reef0", 2)] * 6


def test_a_merge_shows_no_paper_as_confirmed(client, pipeline, namesakes):
    client.correct("confirm", "reef3")
    client.correct("merge", author_ids=list(namesakes))
    assert "9 papers, 1 confirmed" in text_of(client.get(f"/authors/{namesakes[0]}"))
    assert listed(client, namesakes[0], show="confirmed") == ["reef3"]
    assert "confirmed" not in text_of(client.get("/record?id=reef0"))


def test_a_question_shows_what_the_sides_share_and_what_tells_them_apart(client, pipeline):
    load_mistakes(pipeline)
    merge, sides = text_of(client.get("/questions")).split("Printed as", 1)
    assert "Are these two authors one person?" in merge
    assert "Owen Tredgarth" in merge
    assert "Coauthors" not in sides
    split, stays, leaves = text_of(client.get("/questions?name=Zhang")).split("Printed as")
    assert "no coauthor in common" in split
    assert ("Marisol Thornquist 6" in stays, "Livia Corvanti 3" in leaves) == (True, True)
    assert "No question passes" in text_of(client.get("/questions?repository=none"))


def test_a_preview_warns_of_two_authors_of_one_paper(client, pipeline, namesakes):
    curation.assign(pipeline.engine, [("reef0", 1)], namesakes[1], "ann")
    preview = text_of(client.get("/merge", params=dict(zip("ab", namesakes, strict=True))))
    assert "Both are authors of 1 paper" in preview
    assert client.get("/merge", params=dict.fromkeys("ab", namesakes[0])).status_code == 400


def test_why_warns_when_a_match_rests_on_misplaced_papers(client, pipeline):
    load_mistakes(pipeline)
    assert "its group of 3" in text_of(client.get("/why?record_id=ice0&position=0"))
    assert "its group" not in text_of(client.get("/why?record_id=compilers0&position=0"))
