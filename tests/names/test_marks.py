"""What is printed beside a name and tells its bearers apart. All names are invented."""

import pytest
from msgspec.structs import replace

from streamad.domain import constraints
from streamad.evidence import extraction
from streamad.names import compatible, matching, parse_name, parse_stored_name
from tests.support.pipeline import papers, sets

TWO_PEOPLE = """
    Mrs. Horace Pellingale | Horace Pellingale
    Pellingale, Horace, Mrs. | Pellingale, H.
    Pellingale, Mrs. Wm. | William Pellingale
    Horace Pellingale (Mrs.) | Mr. Horace Pellingale
    Mme Jean Darbouvin | Jean Darbouvin
    Frau Karl Ebersdorn | Karl Ebersdorn
    Sra. de Juan Olmedilla | Juan Olmedilla
    Darbouvin, Firmin, père, 1802-1870 | Darbouvin fils, Firmin
    Firmin Darbouvin l'aîné | Firmin Darbouvin (fils)
    ifj. Kerekvári Ödön | id. Kerekvári Ödön
    Lucas Ebersdorn d. Ä. | Ebersdorn, Lucas, der Jüngere
    Horace Pellingale the Elder | Horace Pellingale Jr.
    Verhulstra, Pieter, de Oude | Verhulstra, Pieter, de Jonge
    Olmedilla, Juan, el Viejo | Olmedilla, Juan (hijo)
    Novotnak, Jan, st. | Jan Novotnak ml.
    Зарубин, Иван, старший | Иван Зарубин-младший
    Jing Qiu (邱静) | Jing Qiu (邱晶)
    Qiu, Jing [邱静] | 邱晶
    Yu Lu (陸宇) | Lu Yu 陆玉
    Akira Kudo (工藤 明) | Akira Kudo (久藤 彰)
    Yuki Hanamizu | Yuko Hanamizu
    Tina Romano | C. Romano
"""
ONE_PERSON = """
    Mrs. Jean Pellingale | Jean Pellingale
    Mrs. H. Pellingale | Helen Pellingale
    MRS. HORACE PELLINGALE | Pellingale, Horace, Mrs.
    Mrs. Horace (Edith) Pellingale | Edith Pellingale
    Frau Dr. Anna Ebersdorn | Anna Ebersdorn
    Frau Maria A. | Maria Frau
    Horace Pellingale the Younger | Horace Pellingale, Jr.
    Horace Pellingale the Elder | Horace Pellingale
    Pieter Jan de Jonge | Jonge, Pieter de
    Marie Claire Fils | Fils, M. C.
    Jing Qiu (邱静) | Jing Qiu (邱靜)
    Jing Qiu (邱静) | Jing Qiu (北京大学)
    Akira Kurosawa (黒澤 明) | Akira Kurosawa (黒沢 明)
    Akira Kudo (工藤 明) | Akira Kudo (くどう あきら)
    Min-Su Pyo (표민수) | Min-Su Pyo (表敏洙)
    Kohji Andoh | Kouji Andou
    Kohji Andoh | Kōji Andoh
    Andoh K | Koji Ando
    Zyun'itirou Kasibara | Jun-ichiro Kashibara
    Tikara Huzisaki | Chikara Fujisaki
    Tuyosi Ohnuma | Tsuyoshi Oonuma
    Go Homma | Goh Honma
    Cheema MA | Mansoor Akram Cheema
    Hasan MA | Mansoor Akram Hasan
    Jihoon HA | Jihoon Ha
    Ottilie VarnHagel | Ottilie Varn Hagel
    Ottilie DeLi | Ottilie De Li
"""


def pairs(table):
    return [line.strip().split(" | ") for line in table.strip().splitlines()]


@pytest.mark.parametrize(("a", "b"), pairs(TWO_PEOPLE))
def test_a_mark_keeps_namesakes_apart(a, b):
    assert not compatible(parse_name(a), parse_name(b))


@pytest.mark.parametrize(("a", "b"), pairs(ONE_PERSON))
def test_spellings_of_one_person_fit_and_meet(a, b):
    x, y = parse_name(a), parse_name(b)
    assert compatible(x, y)
    assert {x.focus, *x.alternates} & {y.focus, *y.alternates}


@pytest.mark.parametrize(
    "text",
    [
        "Eastmarrower Forschungsgemeinschaft",
        "Horizon Europe",
        "CNPq",
        "Fonds de la Recherche Scientifique",
        "Open Access",
        "All rights reserved",
        "Todos los derechos reservados",
        "Supplementary Material",
    ],
)
def test_a_funder_or_a_stock_phrase_is_no_person(text):
    assert parse_name(text) is None


@pytest.mark.parametrize(
    "text",
    ["J. Commons", "Grant Commons", "Anna Fonden", "Capes, J.", "Ida Korsgaard; Open Access"],
)
def test_an_everyday_word_may_be_a_surname(text):
    assert parse_name(text)


def test_names_that_earlier_rules_joined_pass_the_check_and_part_at_a_rebuild(
    pipeline, monkeypatch
):
    husband = papers("reef", 3, "Ambrose Tarnwhistle")
    wife = papers("reef", 3, "Mrs. Ambrose Tarnwhistle", start=3)
    with monkeypatch.context() as patch:
        patch.setattr(matching, "are_wife_and_husband", lambda a, b: False)
        pipeline.load(*husband, *wife)
    for cached in (compatible, constraints._all_fit):
        cached.cache_clear()
    assert pipeline.grouping() == sets(husband + wife)
    pipeline.assert_sound()

    pipeline.rebuild_all()
    assert pipeline.grouping() == sets(husband, wife)


def test_a_stored_name_keeps_its_block_and_its_id_when_its_record_changes(pipeline, monkeypatch):
    def earlier_rules(*printed):
        name = parse_stored_name(*printed)
        return replace(name, focus="ma c") if printed[0] == "Cheema MA" else name

    (record,) = papers("reef", 1, "Cheema MA")
    with monkeypatch.context() as patch:
        patch.setattr(extraction, "parse_name", earlier_rules)
        pipeline.load(record)
    author = pipeline.author("reef0")
    pipeline.load(record | {"language": "en"})
    assert pipeline.author("reef0") == author
    assert pipeline.store.records.heads(["reef0"])["reef0"].blocks[0] == "ma c"
    pipeline.assert_sound()
