import jsonschema
import pytest

from tests.support.pipeline import paper, papers

ORCID = "0000-0003-1415-9269"


def test_search_finds_an_author_by_any_spelling_or_identifier(client, pipeline):
    name = {"name": "José García Müller", "orcid": ORCID}
    pipeline.load(paper("oai:x/1?a=b", "reef", name), paper("other", "ice", "Ana Müller"))
    author = pipeline.author("oai:x/1?a=b")
    spellings = [
        *("jose garcia muller", "García Müller, José", "J. García Müller", "Garcia Muller Jose"),
        *("García Müller", "José García", "garcia", author, ORCID, f"https://orcid.org/{ORCID}"),
        "oai:x/1?a=b",
    ]
    for query in spellings:
        found = [hit["author_id"] for hit in client.read("authors", q=query)["items"]]
        assert found[:1] == [author], query
        assert pipeline.author("other") not in found, query
    assert client.read("authors", q="Müller")["total"] == 2
    for query in ("Jutta Müller", "Z. Müller", "?", ",", " ", "\0", "a" * 1000, "a " * 500):
        assert client.read("authors", q=query)["items"] == []


def test_search_puts_the_exact_name_first_and_then_the_most_papers(client, pipeline, namesakes):
    pipeline.load(*papers("ice", 7, "W. Zhang"))
    found = [hit["author_id"] for hit in client.every("authors", q="zhang wei", limit=1)]
    assert found == [*namesakes, pipeline.author("ice0")]


def test_search_says_when_a_name_is_too_common_to_read(client, pipeline, monkeypatch):
    pipeline.load(*papers("reef", 3, "Ann Quorn"), *papers("ice", 3, "Bo Quorn"))
    monkeypatch.setattr("streamad.views.search._MOST_MENTIONS", 4)
    assert not client.read("authors", q="Quorn")["complete"]
    assert client.read("authors", q="Quorn, B")["complete"]


def test_an_author_has_variants_coauthors_and_every_paper_once(client, pipeline):
    short = paper("short", "reef", authors=["W. Zhang", "Thornquist M", "Quillfeather T"])
    pipeline.load(*papers("reef", 120), short)
    path = f"authors/{pipeline.author('reef0')}"
    author = client.read(path)
    assert (author["name"], author["paper_count"]) == ("Wei Zhang", 121)
    assert [variant["name"] for variant in author["variants"]] == ["Wei Zhang", "W. Zhang"]
    assert {"name": "Marisol Thornquist", "papers": 121} in author["coauthors"]
    assert "Eastmarrow" in author["affiliations"][0]["name"]
    listed = client.every(path, "papers", limit=50)
    assert len({each["record_id"] for each in listed}) == len(listed) == 121
    assert [each["year"] for each in listed] == sorted((p["year"] for p in listed), reverse=True)

    pipeline.load(paper("short", "reef", "W. Zhang", year=2030))
    assert client.read(path)["papers"][0]["year"] == 2030


def test_a_merged_id_redirects_for_good(client, namesakes):
    kept, merged = namesakes
    client.correct("merge", author_ids=[kept, merged])
    for prefix in ("/api/v1/authors", "/authors"):
        response = client.get(f"{prefix}/{merged}")
        assert (response.status_code, response.headers["location"]) == (301, f"{prefix}/{kept}")
    assert client.read(f"authors/{kept}")["paper_count"] == 9


def test_a_records_assignments_are_paged_and_say_what_is_pending(client, pipeline):
    record = {"id": "a/b c#d", "authors": ["Ann Quorn", "The Reef Consortium", "Bo Quorn"]}
    mentions = pipeline.route(record)
    assert client.read("assignments", record_id=record["id"])["pending"] == 2
    pipeline.assign(mentions)
    pipeline.settle()
    found = client.every("assignments", record_id=record["id"], limit=2)
    assert [each["status"] for each in found] == ["assigned", "not_person", "assigned"]
    assert found[2]["author_id"] == pipeline.author(record["id"], 2)


@pytest.mark.parametrize("limit", [1, 3, 50])
def test_parked_mentions_are_listed_once_and_the_fullest_block_first(client, pipeline, limit):
    pipeline.send(*papers("reef", 4), *papers("ice", 3))
    found = client.every("parked", limit=limit)
    keys = [(each["paper"]["record_id"], each["paper"]["position"]) for each in found]
    assert sorted(keys) == sorted(pipeline.rows())
    assert {each["block"] for each in found[:7]} == {"zhang w"}
    assert len(client.every("parked", block="Wei Zhang", limit=limit)) == 7


def test_recluster_history_is_not_shifted_by_new_events(client, pipeline, namesakes):
    everything = client.read("reclusters")["items"]
    assert len(everything) == len(pipeline.events("reclusters"))
    assert client.every("reclusters", limit=3) == everything
    first = client.read("reclusters", limit=3)
    pipeline.now += 1
    pipeline.rebuild_all()
    assert client.read("reclusters", cursor=first["next"])["items"] == everything[3:]
    events = client.read("reclusters", block="Zhang, Wei", reason="threshold")["items"]
    assert [(e["type"], e["parked"]) for e in events] == [("completed", 9), ("triggered", 9)]


def test_wrong_requests_are_told_what_is_wrong(client, namesakes):
    for path, status, cause in [
        ("authors", 400, "`q`"),
        ("authors?q=a&limit=201", 400, "<= 200"),
        ("authors?q=a&limit=few&limit=2", 400, "limit"),
        ("authors?q=a&cursor=-1", 400, "cursor"),
        ("review?cursor=nan_1_1", 400, "cursor"),
        ("parked?cursor=x~y", 400, "cursor"),
        ("reclusters?reason=whim", 400, "reason"),
        ("authors/nobody", 404, "nobody"),
        ("assignments?record_id=lost", 404, "lost"),
        ("explanation?record_id=reef0&position=9", 404, "count from 0"),
        ("explanation?record_id=reef0&position=first", 400, "position"),
        ("parked?block=Nobody+Here", 404, "Nobody"),
        ("elsewhere", 404, "address"),
        ("records", 405, "Method"),
    ]:
        response = client.get(f"/api/v1/{path}")
        assert response.status_code == status, path
        assert cause in response.json()["error"], path


def test_every_route_answers_as_the_openapi_document_says(client, pipeline, namesakes):
    pipeline.send(paper("waiting", "ice"))
    document = client.read("openapi.json")
    values = {"q": "Zhang", "record_id": "reef0", "position": 0}
    mentions = [{"record_id": "reef0", "position": 0}]
    bodies = {
        "corrections": {"kind": "confirm", "who": "Ines", "mentions": mentions},
        "records": [paper("sent", "reef"), {"id": "sent2", "authors": [{"family": "Quorn"}]}],
        "dry-run": paper("tried", "reef"),
        "reclusters": {"block": "Marisol Thornquist"},
    }

    def validate(value, described):
        schema = described["content"]["application/json"]["schema"]
        jsonschema.validate(value, {**schema, "components": document["components"]})

    checked = 0
    for path, operations in document["paths"].items():
        name = path.removeprefix("/api/v1/").format(author_id=namesakes[0])
        for method, operation in sorted(operations.items(), reverse=True):
            if method == "post":
                validate(bodies[name], operation["requestBody"])
                unsigned = client.post(path, json=bodies[name])
                assert (unsigned.status_code == 401) == ("security" in operation)
                answer = client.write(name, bodies[name])
            else:
                needed = [p for p in operation["parameters"] if p["required"] and p["in"] != "path"]
                answer = client.read(name, **{p["name"]: values[p["name"]] for p in needed})
            validate(answer, operation["responses"]["200"])
            checked += 1
    assert checked == 15
