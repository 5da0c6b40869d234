"""Each format's sample holds the same invented paper."""

import json

import pytest

from streamad.records import Record, Slot
from tests.support.reading import SAMPLES, names, outcomes, sample, saved

ORCID = "0000-0002-1825-0097"
LAB = ("Vigo Marine Lab",)
WATCH = Slot("Mudflat Watch", organisation=True)
CHANGED = "2020-03-25T00:00:00.000000Z"
FIRST_IDS = {
    "oai_dc.xml": "oai:repo.example.org:1",
    "core.json": "core:7",
    "crossref.json": "doi:10.5555/tide.1",
    "openalex.json": "openalex:W1",
    "datacite.json": "doi:10.5555/tide.1",
    "pubmed.xml": "pmid:101",
    "dblp.xml": "dblp:journals/cn/Muller19",
    "bibtex.bib": "bibtex:muller19#7d01c6b3",
    "ris.ris": "doi:10.5555/tide.1#a9b7fc57",
    "plain.csv": "p1",
    "scopus.csv": "scopus:2-s2.0-1",
    "zotero.csv": "zotero:AB12CD34",
    "dspace.csv": "dspace:0a1b-2c",
}


@pytest.mark.parametrize(("name", "id"), FIRST_IDS.items())
def test_the_format_is_detected_without_a_file_name_and_gives_the_paper(name, id, tmp_path):
    paper = outcomes(saved(tmp_path, sample(name)))[0]
    assert (paper.id, paper.title, paper.venue) == (id, "Tidal flats of the Ría", "Coastal Notes")
    assert (paper.year, paper.doi) == (2019, "10.5555/tide.1")
    assert paper.keywords == (() if name == "dblp.xml" else ("tides", "mud"))
    if name not in ("dblp.xml", "plain.csv", "scopus.csv", "dspace.csv"):
        assert paper.abstract == "Mud moves with the tide."
    if name not in ("bibtex.bib", "ris.ris", "scopus.csv", "dspace.csv"):
        assert paper.updated_at == CHANGED


def test_oai_dc_gives_creators_the_repository_and_deletions():
    paper, gone = outcomes(SAMPLES / "oai_dc.xml")
    assert paper.authors == (Slot("Müller, Inés", orcid=ORCID), Slot("Okafor, Ravi"))
    assert (paper.repository, paper.urls) == ("repo.example.org", ("https://repo.example.org/1",))
    assert (gone.id, gone.deleted) == ("oai:repo.example.org:2", True)


def test_core_allowed_is_live_and_works_are_numbered_apart():
    paper, gone, work = outcomes(SAMPLES / "core.json")
    assert (paper.deleted, paper.fulltext, paper.references) == (False, "All of it.", ("Sand",))
    assert (paper.repository, paper.language) == ("Example Repository", "en")
    assert gone == Record("core:8", deleted=True)
    assert (work.id, names(work), work.year) == ("core-work:7", ["Ito, Mei"], 2001)


def test_crossref_keeps_whole_names_whole_and_organisations_in_their_slot():
    (paper,) = outcomes(SAMPLES / "crossref.json")
    first = Slot("Inés Müller", "Inés", "Müller", LAB, orcid=ORCID)
    assert paper.authors == (first, Slot("Ravi Okafor"), WATCH)
    assert paper.references == ("10.5555/sand.2", "Silt (2003)")


def test_openalex_prefers_the_printed_name_and_affiliation():
    (paper,) = outcomes(SAMPLES / "openalex.json")
    assert paper.authors == (
        Slot("Inés Müller", affiliations=LAB, orcid=ORCID),
        Slot("Ravi Okafor", affiliations=("Lagos Institute",)),
    )
    assert paper.references == ("openalex:W2",)


def test_datacite_does_not_take_an_isni_for_an_orcid():
    (paper,) = outcomes(SAMPLES / "datacite.json")
    assert paper.authors[0] == Slot("Müller, Inés", "Inés", "Müller", LAB, orcid=ORCID)
    assert paper.authors[1:] == (Slot("Okafor, Ravi", affiliations=("Lagos Institute",)), WATCH)
    assert (paper.references, paper.repository) == (("10.5555/sand.2",), "example.repo")


def test_pubmed_gives_an_address_only_to_the_author_whom_it_names():
    paper, chapter, *gone = outcomes(SAMPLES / "pubmed.xml")
    lab = ("Vigo Marine Lab.",)
    assert paper.authors == (
        Slot("Inés Müller", "Inés", "Müller", lab, "imuller@example.org", ORCID),
        Slot("R K Okafor", "R K", "Okafor", lab),
        WATCH,
    )
    assert paper.references == ("10.5555/sand.2",)
    assert (names(chapter), chapter.venue, chapter.year) == (["Mei Ito"], "Shores", 2001)
    assert [(each.id, each.deleted) for each in gone] == [("pmid:103", True), ("pmid:104", True)]


def test_dblp_drops_homonym_numbers_person_pages_and_editors():
    paper, proceedings = outcomes(SAMPLES / "dblp.xml")
    assert paper.authors == (Slot("Inés Müller", orcid=ORCID), Slot("Ravi Okafor"))
    assert (paper.references, proceedings.authors) == (("dblp:journals/cn/Sand02",), ())


def test_bibtex_reads_latex_braces_and_crossrefs():
    paper, talk, proceedings = outcomes(SAMPLES / "bibtex.bib")
    assert paper.authors == (
        Slot("Müller, Inés"),
        Slot("Ravi Okafor"),
        Slot("Mud and Sand Watch", organisation=True),
        Slot("Ana Silva Costa", "Ana", "Silva Costa"),
        Slot("Berg, Tom, Jr."),
    )
    assert (talk.venue, talk.year, proceedings.authors) == ("Shores", 2001, ())


def test_one_citation_key_on_two_papers_gives_two_records(tmp_path):
    one, two = outcomes(saved(tmp_path, "@book{a, title={Mud}}\n@book{a, title={Sand}, title={B}}"))
    assert (one.title, two.title) == ("Mud", "Sand")
    assert one.id != two.id


def test_ris_matches_addresses_and_orcids_to_authors():
    paper, chapter = outcomes(SAMPLES / "ris.ris")
    first = Slot("Müller, Inés", affiliations=LAB, email="imuller@example.org", orcid=ORCID)
    assert paper.authors == (first, Slot("Okafor, Ravi"), WATCH)
    assert paper.references == ("Sand (2002)", "Silt (2003)")
    assert chapter.id == "hash:caece3ce4866463f8783f4ef"


def test_scopus_reads_every_style_of_author_list():
    paper, *others = outcomes(SAMPLES / "scopus.csv")
    assert paper.authors == (
        Slot("Müller, Inés", affiliations=("Marine Lab, Vigo", "Institute, Lagos")),
        Slot("Okafor, Ravi", affiliations=("Institute, Lagos",), email="ro@example.org"),
    )
    assert paper.references == ("Lee K.; Ito M., Sand, (2002)", "Silt, (2003)")
    assert list(map(names, others)) == [
        ["Ito M.", "Berg Jr. T."],
        ["Ito, M.", "Berg, T.-K., Jr.", "van Dam, Yu.A."],
        ["Ito, Mei", "Berg, Tom"],
    ]


def test_dspace_joins_language_columns_and_reads_withdrawals():
    paper, gone = outcomes(SAMPLES / "dspace.csv")
    assert paper.authors == (
        Slot("Müller, Inés", orcid=ORCID),
        Slot("Okafor, Ravi"),
        Slot("Ito, Mei"),
    )
    assert gone == Record("dspace:3d4e-5f", deleted=True)


def test_dspace_s_unknown_action_is_refused(tmp_path):
    text = sample("dspace.csv").replace("withdraw", "remove")
    assert "action must be" in outcomes(saved(tmp_path, text))[1]


def test_zotero_and_plain_tables_give_authors_and_not_editors():
    (zotero,), (plain, _) = outcomes(SAMPLES / "zotero.csv"), outcomes(SAMPLES / "plain.csv")
    assert names(zotero) == names(plain) == ["Müller, Inés", "Okafor, Ravi"]
    assert [slot.affiliations for slot in plain.authors] == [LAB, ("Lagos Institute",)]


@pytest.mark.parametrize(
    ("name", "item_of"),
    [
        ("crossref.json", lambda page: page["message"]["items"][0]),
        ("openalex.json", lambda page: page["results"][0]),
        ("datacite.json", lambda page: page["data"][0]),
        ("core.json", lambda page: page["data"][0]["_source"]),
    ],
)
def test_an_item_a_page_an_array_and_lines_give_the_same_record(name, item_of, tmp_path):
    page, whole = json.loads(sample(name)), outcomes(SAMPLES / name)
    item = item_of(page)
    line = json.dumps(item)
    for text, expected in [
        (line, whole[:1]),
        (json.dumps(item, indent=1) * 2, whole[:1] * 2),
        (json.dumps([item] * 700), whole[:1] * 700),
        (json.dumps({"items": [item] * 700}), whole[:1] * 700),
        (f'{{"items": [\n{line},\n{line}\n]}}', whole[:1] * 2),
        (f"[\n{line},\n{line}\n]", whole[:1] * 2),
        (f"{line}\n{line}\n", whole[:1] * 2),
        (f"{json.dumps(page)}\n" * 2, whole * 2),
    ]:
        assert outcomes(saved(tmp_path, text)) == expected


def test_a_native_record_with_foreign_fields_stays_native_unless_told(tmp_path):
    record = {"id": "https://openalex.org/W1", "authors": ["Mei Ito"], "DOI": "10.5555/x"}
    path = saved(tmp_path, json.dumps(record))
    assert outcomes(path) == [Record(record["id"], authors=(Slot("Mei Ito"),))]
    assert outcomes(path, format="crossref")[0].id == "doi:10.5555/x"
