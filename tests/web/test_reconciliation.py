"""Who is this: reconciliation, batches of dry runs, and the list of profiles. Invented records."""

import json

import pytest

from streamad.batch.inline import settle_people
from streamad.curation.people import import_people
from streamad.formats.staff_list import Member
from tests.support.console import MARKUP_NAME, MARKUP_TITLE
from tests.support.pipeline import GROUPS, paper, papers

PATH = "/api/v1/reconcile"
ORCID = "0000-0002-1825-0097"


def ask(client, **form):
    response = client.post(PATH, data={name: json.dumps(value) for name, value in form.items()})
    assert response.status_code == 200, response.text
    return response.json()


def query(name, **properties):
    return {"query": name, "properties": [{"pid": pid, "v": v} for pid, v in properties.items()]}


def test_properties_tell_namesakes_apart(client, pipeline, namesakes):
    reef, compilers = namesakes
    pipeline.load(paper("reef9", "reef", {"name": "Wei Zhang", "orcid": ORCID}))
    pipeline.rebuild_all()
    queries = {
        "coauthors": query("Zhang, W.", coauthor=GROUPS["compilers"][1], year=2018),
        "title": query("Zhang Wei", title=paper("compilers1", "compilers")["title"]),
        "place": query("W. Zhang", affiliation=GROUPS["reef"][3], venue=GROUPS["reef"][2]),
        "orcid": query("Wei Zhang", orcid=f"https://orcid.org/{ORCID}"),
        "only orcid": query("", orcid=ORCID),
        "id": query(compilers),
        "bare": query("Wei Zhang"),
        "one": {"query": "Wei Zhang", "limit": 1},
        "stranger": query("Edda Quist"),
        "junk": query("???"),
    }
    found = {key: each["result"] for key, each in ask(client, queries=queries).items()}
    assert [found[key][0]["id"] for key in list(queries)[:6]] == [
        *[compilers] * 2,
        *[reef] * 3,
        compilers,
    ]
    for key in ("title", "orcid"):
        assert [each["match"] for each in found[key]] == [True, False]
    assert [each["match"] for each in found["bare"]] == [False, False]
    assert [len(found[key]) for key in ("one", "stranger", "junk")] == [1, 0, 0]

    wanted = {"ids": [reef, "nobody"], "properties": [{"id": "orcid"}, {"id": "papers"}]}
    assert ask(client, extend=wanted)["rows"] == {
        reef: {"orcid": [{"str": ORCID}], "papers": [{"int": 6}]},
        "nobody": {"orcid": [], "papers": []},
    }


def test_the_manifest_leads_to_suggestions_and_previews(client, pipeline):
    pipeline.load({"id": "r", "title": MARKUP_TITLE, "authors": [MARKUP_NAME, "Ravi Okafor"]})
    manifest = client.get(PATH).json()

    def follow(service, **parameters):
        url = service["service_url"] + service["service_path"]
        return client.get(url, params=parameters).json()

    (hit,) = follow(manifest["suggest"]["entity"], prefix="okafor ra")["result"]
    assert hit["id"] == pipeline.author("r", 1)
    assert follow(manifest["suggest"]["property"], prefix="coa")["result"][0]["id"] == "coauthor"
    offered = follow(manifest["extend"]["propose_properties"], type="author")["properties"]
    row = ask(client, extend={"ids": [hit["id"]], "properties": offered})["rows"][hit["id"]]
    assert row["name"] == [{"str": "Ravi Okafor"}]
    preview = client.get(manifest["preview"]["url"].replace("{{id}}", pipeline.author("r")))
    assert "&lt;script&gt;" in preview.text
    assert "<script" not in preview.text
    assert "<img" not in preview.text
    assert "frame-ancestors http://localhost:*" in preview.headers["content-security-policy"]


def test_only_local_pages_may_call_and_only_this_route(client):
    def post(path, origin):
        response = client.post(path, headers={"Origin": origin, "Sec-Fetch-Site": "cross-site"})
        return response.status_code, response.headers.get("access-control-allow-origin")

    local = "http://localhost:3333"
    assert post(PATH, local) == (200, local)
    assert post("/api/v1/dry-run", local) == (403, None)
    for origin in ("https://other.example", "http://localhost.other.example", "null"):
        assert post(PATH, origin) == (403, None)
        assert (
            "access-control-allow-origin"
            not in client.get(PATH, headers={"Origin": origin}).headers
        )


@pytest.mark.parametrize(
    "form",
    [
        {"queries": "{"},
        {"queries": json.dumps({str(n): {"query": "A B"} for n in range(101)})},
        {"extend": '{"ids": [], "properties": [{"id": "email"}]}'},
    ],
)
def test_a_bad_request_is_told_why(client, form):
    response = client.post(PATH, data=form)
    assert response.status_code == 400
    assert response.json()["error"]


def test_dry_runs_come_in_batches_without_ids(client, namesakes):
    sure = {key: value for key, value in paper("new", "reef").items() if key != "id"}
    first, second = client.write(
        "dry-run", [sure, {"authors": ["W. Zhang", "The Reef Consortium"]}]
    )
    assert first["record_id"] == ""
    assert first["authors"][0]["author_id"] == first["authors"][0]["candidates"][0]["author_id"]
    vague, group = second["authors"]
    assert {(c["author_id"], c["sure"]) for c in vague["candidates"]} == {
        (a, False) for a in namesakes
    }
    assert group["candidates"] == []
    assert "record 1" in client.write("dry-run", [sure, 7], 400)["error"]


def test_the_pages_of_profiles_have_each_live_author_once(client, pipeline, namesakes):
    pipeline.load(*papers("ice", 2, "Edda Quist"))
    client.correct("merge", author_ids=list(namesakes))
    listed = client.every("profiles", limit=3)
    assert [each["author_id"] for each in listed] == sorted(
        {r[1] for r in pipeline.rows().values()}
    )
    assert client.get("/api/v1/profiles?cursor=x").status_code == 400


def test_an_own_id_and_a_preferred_name_work_on_every_route(client, pipeline):
    pipeline.load(paper("r", "reef", {"name": "Wei Zhang", "ids": ["staff:1"]}))
    settle_people(pipeline.engine)
    client.correct("name", author_id="staff:1", name=MARKUP_NAME)
    author = client.read("authors/staff:1")
    assert (author["author_id"], author["name"]) == (pipeline.author("r"), MARKUP_NAME)
    assert client.read("authors", q="staff:1")["items"][0]["name"] == MARKUP_NAME
    assert ask(client, queries={"q": query("staff:1")})["q"]["result"][0]["match"]
    import_people(pipeline.engine, {"2": Member("", ["Edda Quist"])}, "staff", "ann")
    assert "no author yet" in client.get("/api/v1/authors/staff:2").json()["error"]
    assert "<code>staff:1</code>" in client.get("/authors/staff:1").text
    log = client.get("/corrections").text
    assert "Imported 1 id" in log
    assert "Named" in log
