import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamad.names import parse_name
from streamad.names.trimming import trim

FOCUS = {
    "Anna Group": "group a", "Council, Jerome R.": "council j", "J. Press": "press j",
    "Randolph Bank": "bank r", "Team JA": "team j", "Bin Li": "li b", "Di Wang": "wang d",
    "Le Song": "song l", "Van Nguyen": "nguyen v", "Al Smith": "smith a", "Ma Li": "li m",
    "MD Rahman": "rahman m", "Ben Carrow": "carrow b", "Del Carrow": "carrow d",
    "Yang Liu": "liu y", "Li Zhang": "zhang l", "li shang": "shang l", "R Agarwal": "agarwal r",
    "Yang Yang": "yang y", "Wei Wei": "wei w", "Kim Hansen": "hansen k", "Kai Hansen": "hansen k",
    "Jun Sato": "sato j", "Lee Carrow": "carrow l", "The Anh Pham": "pham t",
    "Ed Carrow": "carrow e",
    "Carrow, Ed": "carrow e", "Naomi Ii": "ii n", "Judge Carrow": "carrow j", "Tuan Do": "do t",
    "Do, Tuan": "do t", "Andrew Ng": "ng a", "andrew ng": "ng a", "David WU": "wu d",
    "Jean ROY": "roy j", "JOHN FOX": "fox j", "Wang, Bin": "wang b", "Li, Xiao Bin": "li x",
    "Ing-Ray Chen": "chen i", "Nicola Senior": "senior n", "Anna Maria Neto": "neto a",
    "Yann Le Fur": "fur y", "Maureen Dame": "dame m", "Na Li": "li n", "An An": "an a",
    "Ivan Petrovich Rabinovich": "rabinovich i", "Ruoxuan Qiu 邱若萱": "qiu r", "V. W.": "w v",
    "H.-J. Carrow": "carrow h", "Jeong Hun Yeo": "yeo j", "萌 徐": "xu m",
    "L Meng": "meng l", "Pau Roig-Company": "company p", "Sutarwinah": "sutarwinah",
    "Tressick, Mr": "tressick m",
}  # fmt: skip
NOT_PEOPLE = [
    "", " ", "-", "???", "12345", "X", "N/A", "n.a.", "Unknown", "Unknown Author", "[s.n.]",
    "Anon.", "and others", "others", "et al", "Various Authors", "Author, Anonymous", "Jr.", "null",
    "(no author)", "[Anonymous]", "No authors listed", "someone@example.org", "https://example.org/a",
    "The Editors", "Editorial Board", "Eastmarrow Group", "BRAMBLE Team", "BRAMBLE Investigators",
    "Harbour Research Network", "World Bank", "World Health Organization", "Eastmarrow College",
    "Universität Ostmark", "Université de Marais-Est", "Universidad de Marisma",
    "Istituto di Geologia", "Ministério da Pesca", "Deutsche Gesellschaft für Flechten",
    "Институт геологии", "东沼大学", "地衣研究会", "동해대학교", "جامعة المرفأ", "Lichenware Inc.",
    "Lichenware GmbH", "Lichenware Co., Ltd.", "{Harbour Pilots}", "Friends of the Harbour",
    "Lichen Ecology", "Departmentof Geology", "Statistics", "Engineering, Harbour",
    "Collaboration, ZELKOVA", "Group, BRAMBLE Study", "Consortium, The", "Task Force on Lichens",
    "Eastmarrow (Region). Dept. of Works", "Johns Marrow University", "Centers for Lichen Control",
    "Grupo de Estudio BRAMBLE", "The Lichen Genome Atlas", "UNESCO", "Eastmarrow Medical Center",
]  # fmt: skip
PIECES = st.sampled_from([
    *"., -()[]{}'\"\\&;?ЮÃ王김あー\ufffd\u0301\x00", " ", " ", ", ",
    "van", "Li", "JA", "Jr", "Dr.",
    "al",
    "Smith", "J", "MD", "1902-", "FNU", "Wei", "y", "ь", "Nguyen", "d'", "PhD", "ا", "Md", "Neto",
])  # fmt: skip
JUNK = st.text(max_size=40) | st.lists(PIECES, max_size=9).map("".join)


@pytest.mark.parametrize(("printed", "focus"), FOCUS.items())
def test_people_who_look_like_something_else_keep_their_surname(printed, focus):
    assert parse_name(printed).focus == focus


@pytest.mark.parametrize("printed", NOT_PEOPLE)
def test_organisations_and_placeholders_are_not_people(printed):
    assert parse_name(printed) is None


@pytest.mark.parametrize(
    ("fields", "focus"),
    [
        (("", "Marisol", "Thornquist"), "thornquist m"),
        (("Thornquist Marisol", "Marisol", "Thornquist"), "thornquist m"),
        (("", "", "Marisol Thornquist"), "thornquist m"),
        (("", "Marisol Thornquist", ""), "thornquist m"),
        (("", "Marisol", "Marisol Thornquist"), "thornquist m"),
        (("", "Marisol", "Thornquist, Marisol"), "thornquist m"),
        (("Marisol Thornquist", "12 Harbour Road", "Eastmarrow EM1 2AB"), "thornquist m"),
        (("Bharathini B", "Bharathini", "B"), "bharathini b"),
        (("若萱 邱", "若萱", "邱"), "qiu r"),
        (("Qiu Ruoxuan", "Qiu", "Ruoxuan"), "qiu r"),
        (("Nguyen Van Khiem", "Nguyen Van", "Khiem"), "nguyen v"),
        (("Liu Wei", "Liu", "Wei"), "wei l"),
        (("Ewan Mc Tavendish", "Ewan Mc", "Tavendish"), "mctavendish e"),
        (("Md Tanvir Rahman", "Md", "Tanvir Rahman"), "rahman m"),
        (("Hollis Dunmorrow Jr.", "Hollis Dunmorrow", "Jr."), "dunmorrow h"),
        (("", "-", "Sutarwinah"), "sutarwinah"),
    ],
)
def test_structured_fields_are_used_unless_they_are_junk(fields, focus):
    assert parse_name(*fields).focus == focus


def test_a_generation_printed_outside_the_fields_is_kept():
    assert parse_name("H B Dunmorrow 3rd", "H B", "Dunmorrow").generation == "iii"


def test_spellings_of_one_name_have_one_full_form():
    assert parse_name("Ruo-Xuan Qiu").full == parse_name("Qiu, Ruoxuan").full == "ruoxuan qiu"
    assert parse_name("Haarlink, Femke van der").full == "femke van der haarlink"


def test_an_ordinary_name_costs_no_alternate_blocks():
    for printed in ("Marisol Thornquist", "Pellworth, Edwin R.", "Harrowgate JA", "Qiu RX"):
        assert parse_name(printed).alternates == ()


@pytest.mark.parametrize(
    "first",
    ["Marisol", "Bill", "E. R.", "Edwin R", "Wei", "Qiu", "Ruo-Xuan", "J. A.", "Iuliia", "Gyuri"],
)
@pytest.mark.parametrize(
    "last",
    [
        "Thornquist",
        "Mueller",
        "Wang",
        "Ruoxuan",
        "Thomas",
        "Matveyev",
        "Hoseini",
        "Jeong",
        "Veerappan",
    ],
)
def test_the_quick_path_for_plain_names_agrees_with_the_full_one(first, last):
    for printed in (f"{first} {last}", f"{last}, {first}"):
        assert parse_name(printed) == parse_name(f"{printed}*")


_WORDS = """
    Marisol Éloïse Ruo-Xuan Dvořák van de la E. R Ph. M. Sc Si and et al for the Editors Dr Jr
    Orcid Łukasz García-Olmedo University Wang
""".split()  # noqa: SIM905
_RUNS = st.lists(st.sampled_from(_WORDS), min_size=1, max_size=3).map(" ".join)


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.lists(_RUNS, min_size=1, max_size=2).map(", ".join))
def test_skipping_what_plain_words_cannot_hold_changes_nothing(printed):
    assert trim(printed) == trim(f"{printed}_")


def test_a_name_survives_the_trip_to_another_process():
    name = parse_name("Ruoxuan (Rosie) Qiu")
    assert {pickle.loads(pickle.dumps(name))} == {name}


@settings(derandomize=True, max_examples=600, deadline=None)
@given(JUNK, st.just("") | JUNK, st.just("") | JUNK)
def test_any_text_gives_a_safe_focus_name_or_none(printed, first, family):
    name = parse_name(printed, first, family)
    if name is not None:
        assert name.focus not in name.alternates
        for block in (name.focus, *name.alternates):
            assert 0 < len(block) <= 50
            assert block.isascii()
            assert block.replace(" ", "", 1).isalnum()
