"""Whose ORCID, affiliation and address is whose, in each format that lists them."""

import csv
import io

import openpyxl
import pytest

from streamad.formats.byline import Byline
from streamad.records import Slot
from tests.support.reading import SAMPLES, names, outcomes, sample, saved

ORCID = "0000-0002-1825-0097"
VIGO, LAGOS = ("Vigo Marine Lab",), ("Lagos Institute",)
WATCH = Slot("Mudflat Watch", organisation=True)
WOS = "WOS:000000000000001"
# Each sample's id, and whether its format has affiliations and ORCIDs.
SAMPLE_IDS = {
    "wos.txt": (WOS, True, True),
    "wos.tsv": (WOS, True, True),
    "wos.csv": (WOS, True, True),
    "wos.bib": (WOS, True, True),
    "medline.nbib": ("pmid:101", True, True),
    "csl.json": ("csl:muller19#7d01c6b3", True, True),
    "zenodo.json": ("zenodo:7", True, True),
    "invenio.json": ("invenio:ab1cd-ef234", True, True),
    "doaj.jsonl": ("doaj:0a1b", True, True),
    "arxiv.jsonl": ("oai:arXiv.org:1903.00001", True, False),
    "arxiv.xml": ("oai:arXiv.org:1903.00001", True, False),
    "endnote.xml": ("endnote:abc1:7", True, False),
    "openalex.csv": ("openalex:W1", True, True),
    "lens.csv": ("lens:000-000-000-000-001", False, False),
    "embase.csv": ("embase:L1", True, False),
    "embase_fields.txt": ("embase:L1", True, False),
    "datacite.xml": ("doi:10.5555/tide.1", True, True),
    "openaire.xml": ("https://repo.example.org/1", True, True),
    "dim.xml": ("https://repo.example.org/1", True, True),
    "xoai.xml": ("https://repo.example.org/1", True, True),
    "mods.xml": ("https://repo.example.org/1", True, True),
}


def details(record):
    return [(slot.affiliations, slot.orcid) for slot in record.authors]


@pytest.mark.parametrize("name", SAMPLE_IDS)
def test_each_author_gets_their_own_affiliation_and_orcid(name, tmp_path):
    id, has_places, has_orcids = SAMPLE_IDS[name]
    paper = outcomes(saved(tmp_path, sample(name)))[0]
    assert (paper.id, paper.title, paper.venue) == (id, "Tidal flats of the Ría", "Coastal Notes")
    assert (paper.year, paper.doi, paper.keywords) == (2019, "10.5555/tide.1", ("tides", "mud"))
    assert paper.abstract == "Mud moves with the tide."
    assert ("Müller" in names(paper)[0], "Okafor" in names(paper)[1]) == (True, True)
    assert details(paper)[:2] == [
        (VIGO * has_places, ""),
        (LAGOS * has_places, ORCID * has_orcids),
    ]
    assert paper.authors[2:] in [(), (WATCH,), (Slot("Okafor, Rita A.", affiliations=VIGO),)]


@pytest.mark.parametrize("name", ["wos.txt", "wos.tsv", "wos.csv", "wos.bib"])
def test_web_of_science_gives_addresses_by_name_and_references(name):
    (paper,) = outcomes(SAMPLES / name, format="wos")
    emails = ["imuller@example.org", "ravi.okafor@example.org", ""]
    assert [slot.email for slot in paper.authors] == emails
    assert paper.references == ("10.5555/sand.2", "Silt B, 2003, SHORES")


def test_a_workbook_gives_what_its_table_does_and_names_the_sheets_it_skips(tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the search"])
    sheet = book.create_sheet("savedrecs")
    for row in csv.reader(io.StringIO(sample("wos.csv"))):
        sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(tmp_path / "book")
    assert outcomes(tmp_path / "book") == outcomes(SAMPLES / "wos.csv")
    assert "book[Sheet]: no header row" in caplog.text


@pytest.mark.parametrize(
    ("name", "position"),
    [
        ("Wang, Yi", 0),
        ("WANG, YING", 1),
        ("Wang, Y", None),
        ("Wang, Yu", None),
        ("Mueller, Tim", 2),
        ("Müller TK", 2),
        ("T. Müller", 2),
        ("Müller, Anna", None),
        ("van Dijk, Jan", None),
        ("Berg, J", 3),
        (", Jan", None),
    ],
)
def test_a_name_is_matched_only_to_the_one_author_it_can_be(name, position):
    authors = ["Wang, Yi", "Wang, Ying", "Müller, Timothy K.", "van Berg, Jan"]
    assert Byline(map(Slot, authors)).position_of(name) == position


def test_orcids_that_contradict_each_other_are_left_out():
    byline = Byline(map(Slot, ["Ito, Mei", "Berg, Tom", "Lee, Kim", "Roy, Al"]))
    byline.add_orcids([("Ito, M", "a"), ("Ito, Mei", "b"), ("Berg, T", "c"), ("Lee, K", "c")])
    byline.add_orcids([("Roy, A", "d")])
    assert [slot.orcid for slot in byline.authors] == ["", "", "", "d"]


def test_a_plain_table_s_details_go_by_name_where_they_have_one(tmp_path):
    text = (
        "id\tauthors\torcids\temails\taffiliations\n1\tIto, Mei; Berg, Tom\t"
        f"Berg, Tom/{ORCID}; Lee, Kim/0000-0001-5109-3700\ttberg@example.org; x7@example.org\t"
        "[Berg, Tom] Lagos Institute; [Ito, Mei] Vigo Marine Lab\n"
    )
    (paper,) = outcomes(saved(tmp_path, text))
    assert details(paper) == [(VIGO, ""), (LAGOS, ORCID)]
    assert [slot.email for slot in paper.authors] == ["", "tberg@example.org"]


def test_openalex_columns_that_do_not_line_up_with_the_authors_are_left_out():
    assert details(outcomes(SAMPLES / "openalex.csv")[1]) == [((), ""), ((), "")]


def test_csl_keeps_particles_and_names_in_one_field():
    assert outcomes(SAMPLES / "csl.json")[1].authors == (
        Slot("Tom van Dam", "Tom", "van Dam"),
        Slot("Mei Ito"),
        Slot("MFW", organisation=True),
    )


def test_an_old_medline_address_above_the_names_is_the_first_author_s(tmp_path):
    text = "PMID- 1\nTI  - Mud\nAD  - Vigo Marine Lab\nAU  - Ito M\nAU  - Berg TK\n"
    (paper,) = outcomes(saved(tmp_path, text))
    assert paper.authors == (Slot("Ito M", "M", "Ito", VIGO), Slot("Berg TK", "T K", "Berg"))


def test_an_authority_that_dspace_gives_to_two_authors_names_neither(tmp_path):
    text = sample("xoai.xml").replace("virtual::1", "virtual::2")
    assert details(outcomes(saved(tmp_path, text))[0]) == [((), ""), ((), "")]
