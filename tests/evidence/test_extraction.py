from functools import partial
from random import Random

import numpy as np
import pytest

from streamad.domain.packed_evidence import EMAIL, SAME_PAPER, kind_of, own_identifiers
from streamad.evidence import extract_evidence, orcid_of
from streamad.evidence.extraction import slots_with_several_people
from streamad.evidence.words import hashes
from streamad.records import Record, Slot
from tests.support.scholars import ORCIDS, model, person, word

AT_B = partial(Slot, affiliations=("B",))


def read(*authors, **fields):
    slots = tuple(Slot(author) if isinstance(author, str) else author for author in authors)
    return extract_evidence([Record("r", authors=slots, **fields)], model().background.is_common)[0]


def held(reading, kind):
    return [{i for i in own_identifiers(m.own) if kind_of(i) == kind} for m in reading.mentions]


def tokens(reading):
    return set(np.frombuffer(reading.packed, "<u4", offset=4).tolist())


def test_only_persons_are_mentions_and_keep_their_positions():
    reading = read(Slot("Tidal Trust", organisation=True), "et al.", "Ann Lee")
    assert [(m.position, m.slot, m.name) for m in reading.mentions] == [(2, 2, "Ann Lee")]


def test_evidence_is_bounded_and_a_team_keeps_the_same_sample_in_any_order():
    random = Random(0)
    team = [person(random) for _ in range(3000)]
    words = tuple(word(random) for _ in range(3000))
    text = " ".join(words)
    huge = read(*team, title=text, abstract=text, venue=text, keywords=words, references=words)
    assert len(huge.packed) < 1200
    assert tokens(read(*team)) == tokens(read(*reversed(team)))


def test_words_match_across_case_accents_markup_and_inflection():
    assert hashes("The <i>Naïve</i> parsers’ MODELS, 2nd") == hashes("naive parser model")


def test_a_script_without_spaces_shares_words():
    assert set(hashes("盐沼沉积物研究")) & set(hashes("河口盐沼生态"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"https://orcid.org/{ORCIDS[0]}", ORCIDS[0]),
        ("0000000218250097", ORCIDS[0]),
        (ORCIDS[2].lower(), ORCIDS[2]),
        ("0000-0002-1825-0098", ""),
        ("0000-0000-0000-0001", ""),
        ("none", ""),
    ],
)
def test_an_orcid_counts_in_any_form_if_its_checksum_holds(text, expected):
    assert orcid_of(read(Slot("Ann Lee", orcid=text)).mentions[0]) == expected


def test_an_orcid_copied_onto_every_author_is_nobodys():
    reading = read(*(Slot(name, orcid=ORCIDS[0]) for name in ("Ann Lee", "Bo Vance")))
    assert [orcid_of(mention) for mention in reading.mentions] == ["", ""]


def test_an_address_is_found_in_affiliations_and_full_text_and_kept_as_a_hash():
    plain = read(Slot("Ann Lee", email="ALee@tide.example"))
    (address,) = held(plain, EMAIL)
    assert address
    assert b"tide" not in plain.mentions[0].own
    assert held(read(Slot("Ann Lee", affiliations=("Tide Lab. alee@tide.example.",))), EMAIL) == [
        address
    ]
    listed = held(
        read("Bo Vance", "Ann Lee", "Cy Roe", fulltext="{vance, alee}@tide.example"), EMAIL
    )
    assert (bool(listed[0]), listed[1], listed[2]) == (True, address, set())


@pytest.mark.parametrize(
    ("addresses", "owners"),
    [
        (("info@tide.example", ""), [False, False]),
        (("x42@tide.example", ""), [True, False]),
        (("x42@tide.example", "x42@tide.example"), [False, False]),
        (("vance@tide.example", "vance@tide.example"), [False, True]),
        (("bo.vance@tide.example", ""), [False, True]),
    ],
)
def test_only_a_personal_address_counts(addresses, owners):
    reading = read(Slot("Ann Lee", email=addresses[0]), Slot("Bo Vance", email=addresses[1]))
    assert list(map(bool, held(reading, EMAIL))) == owners


def test_a_long_title_with_year_and_authors_identifies_a_paper_and_a_short_one_does_not():
    title = "Tides and sediment in salt marshes"
    (paper,) = held(read("Ann Lee", title=title, year=2020), SAME_PAPER)
    assert paper
    assert held(read("Lee, A.", title=f"{title.upper()}.", year=2020), SAME_PAPER) == [paper]
    assert held(read("Ann Lee", title=title, year=2021), SAME_PAPER) != [paper]
    assert held(read("Ann Lee", title="Editorial", year=2020), SAME_PAPER) == [set()]


@pytest.mark.parametrize(
    ("authors", "slots"),
    [
        (("Wang, Y.", "Wang, Y."), [0, 1]),
        (("Wei Wang", "Ann Lee", "Wei Wang"), [0, 1, 2]),
        (("Marisol Thornquist", "Ann Lee", "Marisol Thornquist"), [0, 1, 0]),
        (("Wang, Y.", "Lee, A.", "Wang, Y.", "Lee, A."), [0, 1, 0, 1]),
        ([Slot("Wang, Y.", orcid=ORCIDS[0])] * 2, [0, 0]),
        ([Slot("Marisol Thornquist", orcid=orcid) for orcid in ORCIDS[:2]], [0, 1]),
        (("Thornquist, Marisol", "Thornquist, M."), [0, 0]),
        (("Thornquist, Marisol", "Thornquist, M.", "Thornquist, Magnus"), [0, 1, 2]),
        (("Wang, Wei", "Wang, W."), [0, 1]),
        ([Slot("Thornquist, Marisol", affiliations=("A",)), AT_B("Thornquist, M.")], [0, 1]),
        (("Ann Lee", "Wei Wang", "王伟"), [0, 1, 1]),
        (("Wei Wang", "王伟", "王薇"), [0, 1, 2]),
        (("Ветлугина Ольга", "Кудрявин Юрий", "Olga Vetlugina", "Iurii Kudriavin"), [0, 1, 0, 1]),
        (("Marisol Thornquist", "BRAMBLE Consortium", AT_B("Marisol Thornquist")), [0, 0]),
        (("Marisol Thornquist", "Ann Lee", AT_B("Marisol Thornquist")), [0, 1, 2]),
        (("Wei Wang", "BRAMBLE Consortium", AT_B("Wei Wang")), [0, 2]),
    ],
)
def test_only_a_plain_repeat_shares_a_slot(authors, slots):
    assert [mention.slot for mention in read(*authors).mentions] == slots


def test_a_person_repeated_in_another_script_keeps_their_orcid():
    reading = read(*(Slot(name, orcid=ORCIDS[0]) for name in ("Iurii Kudriavin", "Юрий Кудрявин")))
    assert [orcid_of(mention) for mention in reading.mentions] == [ORCIDS[0]] * 2


def test_the_slots_that_list_several_people_are_named():
    printed = ["Ann Lee", "Bo Vance and Cy Roe", "Cy Roe; Tide University", "Roe C, Vance B"]
    group = Slot("Bo Vance and Cy Roe", organisation=True)
    assert slots_with_several_people(Record("r", authors=(*map(Slot, printed), group))) == [1, 3]


@pytest.mark.parametrize(
    ("byline", "slots"),
    [
        (["Ottilie Varnhagel", "Varnhagel, Ottilie"], [0, 0]),
        (["Ottilie Varnhagel", "Varnhagel Ottilie"], [0, 0]),
        (["Ottilie Varnhagel", "Corin Thrupwick", "OTTILIE VARNHAGEL"], [0, 1, 0]),
        (["Lucía García Olmedilla", "García Olmedilla, Lucía"], [0, 0]),
        (["Wei Zhang", "ZHANG WEI"], [0, 0]),
        (["O. Varnhagel", "Varnhagel O"], [0, 0]),
        (["Wei Zhang", "Corin Thrupwick", "Zhang, Wei"], [0, 1, 2]),
        (["Li Wei", "Wei Li"], [0, 1]),
        (["James Martin", "Martin James"], [0, 1]),
        (["Horace Pellingale", "Mrs. Horace Pellingale"], [0, 1]),
        (["Horace Pellingale", "Horace Pellingale Jr."], [0, 1]),
        (["Hamzah bin Idrisan", "Idrisan bin Hamzah"], [0, 1]),
    ],
)
def test_an_invented_name_in_another_order_or_in_capitals_is_a_repeat(byline, slots):
    assert [mention.slot for mention in read(*byline).mentions] == slots
