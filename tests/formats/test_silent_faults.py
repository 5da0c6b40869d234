"""Files that could be misread without an error are read rightly, refused, or warned of."""

import json

import pytest

from streamad.errors import StreamadError
from streamad.formats import read_files
from streamad.records.parsing import parse_incoming, record_json
from tests.support.reading import SAMPLES, names, outcomes, sample, saved

ORCID = "0000-0002-1825-0097"


def load(pipeline, folder, *texts):
    for text in texts:
        pipeline.load(*(json.loads(record_json(r)) for r in outcomes(saved(folder, text))))


def article(pmid, year, authors="<Author><LastName>Ito</LastName></Author>"):
    return (
        f"<PubmedArticle><MedlineCitation><PMID>{pmid}</PMID><DateRevised><Year>{year}</Year>"
        "<Month>03</Month><Day>25</Day></DateRevised><Article><ArticleTitle>Mud</ArticleTitle>"
        f"<AuthorList>{authors}</AuthorList></Article></MedlineCitation></PubmedArticle>"
    )


def pubmed(*parts):
    return f"<PubmedArticleSet>{''.join(parts)}</PubmedArticleSet>"


@pytest.mark.parametrize("beside", ["", article(2, 2020)])
def test_an_old_pubmed_file_does_not_revive_a_deleted_record(beside, pipeline, tmp_path):
    old = pubmed(article(1, 2020))
    update = pubmed(beside, "<DeleteCitation><PMID>1</PMID></DeleteCitation>")
    load(pipeline, tmp_path, old, update, old)
    assert not pipeline.store.records.get(["pmid:1"])[0].authors
    load(pipeline, tmp_path, pubmed(article(1, 2021)))
    assert pipeline.store.records.get(["pmid:1"])[0].authors


def test_a_misspelling_that_pubmed_marks_is_no_author(tmp_path):
    authors = '<Author ValidYN="Y"><LastName>Ito</LastName></Author>'
    authors += '<Author ValidYN="N"><LastName>Itto</LastName></Author>'
    assert names(outcomes(saved(tmp_path, pubmed(article(1, 2020, authors))))[0]) == ["Ito"]


def work(count, **fields):
    authorships = [{"raw_author_name": f"Mei Ito{'n' * n}"} for n in range(count)]
    return json.dumps({"id": "https://openalex.org/W1", "authorships": authorships, **fields})


@pytest.mark.parametrize("dated", [{}, {"updated_date": "2020-03-25"}])
def test_a_cut_author_list_yields_to_a_whole_one_in_either_order(dated, pipeline, tmp_path):
    cut = work(100, is_authors_truncated=True, updated_date="2024-01-01")
    load(pipeline, tmp_path, cut, work(101, **dated), cut)
    assert len(pipeline.store.records.get(["openalex:W1"])[0].authors) == 101


def test_openalex_s_own_guess_at_an_orcid_is_not_taken(tmp_path):
    guessed = {"raw_author_name": "Mei Ito", "raw_orcid": None, "author": {"orcid": ORCID}}
    (paper,) = outcomes(saved(tmp_path, work(0, authorships=[guessed])))
    assert (names(paper), paper.authors[0].orcid) == (["Mei Ito"], "")


def test_scopus_s_bibtex_may_have_spaces_in_field_names_and_keys(tmp_path):
    text = (
        "@ARTICLE{De Silva2019,\nauthor={De Silva, A. and Ito, M.},\ntitle={Mud},\n"
        "funding_text\u00a01={Thanks},\nfunding_text 2={More},\naffiliation={Vigo Marine Lab},\n"
        "correspondence_address1={Ito, M.; Vigo; email: x7@example.org},\nsource={Scopus},\n}"
    )
    (paper,) = outcomes(saved(tmp_path, text))
    assert [(slot.affiliations, slot.email) for slot in paper.authors] == [
        (("Vigo Marine Lab",), ""),
        (("Vigo Marine Lab",), "x7@example.org"),
    ]


@pytest.mark.parametrize("mark", ["NA", "N/A", "#N/A", "nan", "NULL"])
def test_a_mark_for_a_missing_value_is_no_id(mark, tmp_path):
    text = f"pmid,title,authors\n{mark},Mud,Mei Ito\n{mark},Sand,Tom Berg\n"
    assert len({record.id for record in outcomes(saved(tmp_path, text))}) == 2


def reply(endpoint, title="Mud", identifier="oai:ojs.localhost:article/1", author="Ito, Mei"):
    return (
        f"<OAI-PMH><request>https://{endpoint}/oai</request><record><header><identifier>"
        f"{identifier}</identifier></header><metadata><dc><title>{title}</title>"
        f"<creator>{author}</creator></dc></metadata></record></OAI-PMH>"
    )


@pytest.mark.parametrize(
    "name", ["ojs.localhost", "ojs.pkp.sfu.ca", "generic.eprints.org", "localhost", "127.0.0.1"]
)
def test_a_default_oai_identifier_is_named_after_its_endpoint(name, tmp_path):
    (paper,) = outcomes(saved(tmp_path, reply("a.example.org", identifier=f"oai:{name}:1")))
    assert (paper.id, paper.alias_id) == (f"a.example.org/oai/oai:{name}:1", f"oai:{name}:1")
    assert paper.repository == "a.example.org"


@pytest.mark.parametrize(
    ("name", "former_id"),
    [
        ("wos.bib", "bibtex:WOS:000000000000001#7d01c6b3"),
        ("csl.json", "doi:10.5555/tide.1"),
        ("arxiv.jsonl", "1903.00001"),
        ("embase.csv", "doi:10.5555/tide.1#a9b7fc57"),
    ],
)
def test_a_paper_keeps_the_id_that_the_first_release_gave_it_as_its_alias(name, former_id):
    assert outcomes(SAMPLES / name)[0].alias_id == former_id


def test_an_id_prefix_goes_before_every_id():
    records = outcomes(SAMPLES / "oai_dc.xml", id_prefix="vigo:")
    assert [(record.id, record.deleted) for record in records] == [
        ("vigo:oai:repo.example.org:1", False),
        ("vigo:oai:repo.example.org:2", True),
    ]


@pytest.mark.parametrize(
    ("slot", "people"),
    [
        ("Ito, Mei; Berg, Tom", ["Ito, Mei", "Berg, Tom"]),
        ("Mei Ito and Tom Berg", ["Mei Ito", "Tom Berg"]),
        ("M. Ito, T. Berg, K. Lee", ["M. Ito", "T. Berg", "K. Lee"]),
        ("Ito, M., Berg, T.", ["Ito, M.", "Berg, T."]),
        ("王小明；李华", ["王小明", "李华"]),
        ("Silva Costa, Ana Maria", None),
        ("Berg, Jr., Tom K.", None),
        ("Berg, Tom, 1950-", None),
        ("Ito, Mei; Vigo Marine Institute", None),
        ("Tom Berg, New York, United States", None),
        ("Food and Agriculture Organization", None),
        ("Ortega and Gasset", None),
    ],
)
def test_several_people_in_one_slot_are_split_and_one_is_not(slot, people, tmp_path):
    (paper,) = outcomes(saved(tmp_path, reply("a.example.org", author=slot)))
    assert names(paper) == (people or [slot])


@pytest.mark.parametrize(
    ("texts", "warning"),
    [
        (['{"id": 1, "title": "Mud", "authors": [{"label": "Mei Ito"}]}'], "no record has an"),
        (['{"id": 1, "authors": "Mei Ito, Tom Berg, Kim Lee"}'], "looks like a list"),
        (["authors,title\nMei SatoTom BergKim Lee,Mud"], "looks like a list"),
        ([reply("a", "Mud", "r1"), reply("b", "Sand", "r1")], "the same id and another title"),
        ([reply("a", "Tidal flats of Vigo"), reply("a", "Tidal flats of Vigo (2nd ed.)")], ""),
        (['{"id": 1, "deleted": true}'], ""),
    ],
)
def test_the_signs_of_a_misread_file_are_warned_of(texts, warning, tmp_path, caplog):
    paths = [str(saved(tmp_path, text, f"file{n}")) for n, text in enumerate(texts)]
    assert all(map(parse_incoming, read_files(paths)))
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('{"id": 1, "info": {"creators": ["Mei Ito"]}}', 'not in "authors"'),
        ('{"resultList": {"result": [{"id": "1"}]}}', "Europe PMC"),
        ('{"data": [{"paperId": "a", "authors": [{"name": "Mei Ito"}]}]}', "Semantic Scholar"),
        ("Item Title,Item DOI,Authors\nMud,10.5555/1,Mei SatoTom Berg\n", "Springer"),
        ("%0 Journal Article\n%A Ito, Mei\n", "EndNote's tagged"),
        ("<article><front><article-meta/></front></article>", "JATS"),
        ('<collection xmlns="http://www.loc.gov/MARC21/slim"/>', "MARCXML"),
        (reply("a").replace("dc>", "rfc1807>"), "RFC 1807"),
        (sample("wos.txt")[:-20], "cut short"),
        (sample("medline.nbib") + sample("medline.nbib")[:200], "cut short"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_read_is_refused_by_name(text, name, tmp_path):
    with pytest.raises(StreamadError, match=name):
        outcomes(saved(tmp_path, text))


def test_a_tagged_entry_without_its_first_line_is_not_passed_over(tmp_path):
    wos = sample("wos.txt") + sample("wos.txt").replace("PT J\n", "")
    assert outcomes(saved(tmp_path, wos)) == outcomes(SAMPLES / "wos.txt") * 2
    whole = sample("medline.nbib")
    headless = whole.replace("PMID- 101\n", "")
    assert "no PMID" in outcomes(saved(tmp_path, headless + whole))[0]
    assert "PMID line of the second" in outcomes(saved(tmp_path, whole + headless))[0]
