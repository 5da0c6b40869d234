"""The choice of a metadata format, and harvests of several endpoints."""

import json
from contextlib import ExitStack

import pytest
from click.testing import CliRunner

from streamad.cli.harvest import command
from streamad.errors import StreamadError
from tests.support.oai_server import OaiServer
from tests.support.reading import outcomes, sample

ORCID = "0000-0002-1825-0097"


def template(name):
    return sample(name).replace("Tidal flats of the Ría", "{title}")


METS = f"<mets><dmdSec><mdWrap><xmlData>{template('mods.xml')}</xmlData></mdWrap></dmdSec></mets>"
RICH = {
    "oai_openaire": template("openaire.xml"),
    "oai_datacite": f"<oai_datacite><payload>{template('datacite.xml')}</payload></oai_datacite>",
    "xoai": template("xoai.xml"),
    "dim": template("dim.xml"),
    "mods": template("mods.xml"),
    "mets": METS,
}


@pytest.fixture
def servers():
    with ExitStack() as stack:
        started = [stack.enter_context(OaiServer()) for _ in range(3)]
        for at, server in enumerate(started):
            server.records = {n: (date, f"{at} {t}") for n, (date, t) in server.records.items()}
        yield started


@pytest.fixture
def harvest(tmp_path):
    def run(*arguments):
        out = tmp_path / "out.jsonl"
        result = CliRunner().invoke(command, [*arguments, "--out", out], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return outcomes(out)

    return run


def prefixes(server):
    return [query["metadataPrefix"] for query in server.requests if "metadataPrefix" in query]


@pytest.mark.parametrize("at", range(len(RICH)), ids=list(RICH))
def test_the_richest_format_is_taken_and_gives_each_author_s_details(at, servers, harvest):
    server = servers[0]
    server.formats |= {"marcxml": "<record/>"} | dict(reversed(list(RICH.items())[at:]))
    records = harvest(server.url)
    assert prefixes(server) == [list(RICH)[at]]
    assert [record.id for record in records] == [f"r{n}" for n in range(10)]
    assert [(slot.affiliations, slot.orcid) for slot in records[9].authors[:2]] == [
        (("Vigo Marine Lab",), ""),
        (("Lagos Institute",), ORCID),
    ]


def test_a_format_that_is_listed_but_does_not_work_is_passed_over(servers, harvest):
    server = servers[0]
    server.formats |= {"oai_openaire": None, "xoai": "<metadata/>", "mets": "<mets/>"}
    assert len(harvest(server.url)) == 10
    assert prefixes(server) == ["oai_openaire", "xoai", "mets", "oai_dc"]


def test_a_saved_point_keeps_its_format_until_another_is_named(servers, harvest):
    server = servers[0]
    harvest(server.url)
    server.formats |= RICH
    assert len(harvest(server.url)) == 10
    with pytest.raises(StreamadError, match=r"does not offer marc; .* oai_openaire, oai_datacite"):
        harvest(server.url, "--metadata-prefix", "marc")
    assert len(harvest(server.url)) == 10
    assert len(harvest(server.url, "--metadata-prefix", "dim")) == len(harvest(server.url)) == 20
    assert prefixes(server)[-3:] == ["oai_dc", "dim", "dim"]


@pytest.mark.parametrize("identifier", ["oai:ojs.localhost:{number}", "oai:a.example.org:{number}"])
@pytest.mark.parametrize("together", [True, False])
def test_endpoints_with_the_same_identifiers_keep_every_paper(
    identifier, together, servers, harvest, pipeline
):
    for server, prefix in zip(servers, ["oai_openaire", "xoai", "mets"], strict=True):
        server.formats[prefix] = RICH[prefix]
    servers[0].identifier = servers[1].identifier = identifier
    urls = [server.url for server in servers]
    for some in [urls] if together else [[url] for url in urls]:
        records = harvest(*some)
    assert len({record.id for record in records}) == len({r.title for r in records}) == 30
    servers[1].records[4] = ("2020-02-03T00:00:00Z", None)
    *_, deletion = harvest(*reversed(urls))
    assert (deletion.id, deletion.deleted) == (records[14].id, True)
    assert {record.id for record in harvest(*reversed(urls), "--full")} == {r.id for r in records}
    pipeline.load(*({"id": r.id, "alias_id": r.alias_id, "title": r.title} for r in records))
    assert pipeline.store.counts()["records"] == 30


def test_a_point_from_version_1_keeps_its_format_and_its_ids(servers, harvest, tmp_path):
    server, state = servers[0], tmp_path / "old.state"
    server.formats |= RICH
    server.identifier = "oai:ojs.localhost:{number}"
    point = {"selection": {"url": server.url}, "version": 1, "since": "2020-01-10"}
    state.write_text(json.dumps(point))
    assert [record.id for record in harvest(server.url, "--state", state)] == [
        "oai:ojs.localhost:9"
    ]
    assert prefixes(server) == ["oai_dc"]
    assert harvest(server.url, "--state", state, "--full")[1].id == "oai:ojs.localhost:0"


def test_one_failing_endpoint_in_a_list_stops_no_other(servers, harvest, tmp_path):
    listing = tmp_path / "endpoints.txt"
    lines = [f"{server.url} {name}:" for server, name in zip(servers, "abc", strict=True)]
    listing.write_text("\n".join(["# Invented journals", "", *lines]))
    servers[1].faults[2] = lambda body: (502, {}, "")
    with pytest.raises(StreamadError, match=f"1 of 3 endpoints failed: {servers[1].url}"):
        harvest("--endpoints", listing, "--retries", "0")
    ids = [record.id for record in harvest("--endpoints", listing)]
    assert sorted(ids) == [f"{name}:r{n}" for name in "abc" for n in range(10)]
    assert ids[-1] == "b:r9"
