"""What an author's slot holds besides one name. All names are invented."""

import pytest

from streamad.domain.mentions import Mention, names_of
from streamad.names import compatible, parse_name, people_in

PLACEHOLDERS = [
    "et coll.", "y col.", "i in.", "m.fl.", "u.a.", "und andere", "e outros", "dkk.", "и др.", "他",
    "외", "وآخرون", "مجهول", "不详", "作者不明", "Άγνωστος", "Nhiều tác giả", "Auteur inconnu",
    "Autore sconosciuto", "Autor nieznany", "Onbekende auteur", "Неизвестный автор", "Без автора",
    "Tanpa Nama", "Yazar Yok", "Ohne Verfasser", "Keine Angabe", "Não informado", "Sin nombre",
    "La Rédaction", "La Redazione", "Редакция", "Praca zbiorowa", "Managing Editor", "Site Admin",
    "Editor in Chief", "Admin Jurnal", "Test User", "Senior Member, IEEE", "Fellow IEEE",
    "Associate Professor", "Senior Lecturer", "Graduate Student", "Name Not Provided", "Your Name",
    "First Name Last Name", "Staff Writer", "EDITOR, GUEST", "Null Null", "To Be Announced",
]  # fmt: skip
PEOPLE = [
    "David Autor", "Autor, D.", "Autor, E.", "Autor DE", "Guest, Fiona", "E. Guest", "Marta Coll",
    "Ed Coll", "E. Col", "Na Ta", "Anon Wongsiri", "Nicola Senior", "Dan User", "Neizvestnyy, I.",
    "Test, A.", "Le Van", "Andre Da", "娜 马", "Ada Nome", "To Na",
]  # fmt: skip
LISTS = {
    "Ottilie Varnhagel and Corin Thrupwick": "Ottilie Varnhagel",
    "Ottilie Varnhagel & Corin Thrupwick": "Ottilie Varnhagel",
    "Ottilie Varnhagel und Corin Thrupwick": "Ottilie Varnhagel",
    "Ottilie Varnhagel; Corin Thrupwick": "Ottilie Varnhagel",
    "Ottilie Varnhagel / Corin Thrupwick": "Ottilie Varnhagel",
    "Ottilie Varnhagel, Corin Thrupwick, and Maud Quillon": "Ottilie Varnhagel",
    "Ottilie Varnhagel, Corin Thrupwick and Maud Quillon": "Ottilie Varnhagel",
    "Ottilie Varnhagel, Corin Thrupwick, Maud Quillon, et al.": "Ottilie Varnhagel",
    "Varnhagel, Ottilie and Thrupwick, Corin": "Varnhagel, Ottilie",
    "Varnhagel, O., Thrupwick, C., & Quillon, M.": "Varnhagel, O.",
    "Varnhagel, Ottilie, Thrupwick, Corin": "Varnhagel, Ottilie",
    "Varnhagel O, Thrupwick CJ": "Varnhagel O",
    "O. Varnhagel, C. J. Thrupwick": "O. Varnhagel",
    "Nora Winterhalt, Edwin Pellworth": "Nora Winterhalt",
    "Lucía Olmedilla y Pedro Barrantegui": "Lucía Olmedilla",
    "Ветлугина О.С., Зарубенцов П.И.": "Ветлугина О.С.",
    "Ruoxuan Zhang, Meiqi Wang": "Ruoxuan Zhang",
    "邱若萱、蔡中原": "邱若萱",
    "邱若萱, 蔡中原": "邱若萱",
}
SINGLE = [
    "Barrantegui Olmedilla, Lucía Itziar", "García Olmedilla, Juan Ramón", "van Haarlink, F. J.",
    "Martín Olmedilla, José Aitor", "Pau Ortega y Montsolís", "Rui Alvarenho e Pinhais",
    "Hollis Dunmorrow, Jr., PhD", "Henrike Saalfelder, Senior Member, IEEE", "欧阳, 晓兰",
    "Tredgarth, Owen, Sir, 1901-1980", "Livia Corvanti, University of Eastmarrow",
    "Nguyen Thi, My Duyen", "Abu Zaydoun, Omar Nabil", "Saalfelder, Henrike, MD, MPH",
    "piet du marren, j m", "Thomas Olmedilla, J. R.", "Saalfelder, H., M.D., Ph.D.",
]  # fmt: skip


@pytest.mark.parametrize("printed", PLACEHOLDERS)
def test_a_placeholder_in_any_language_is_no_person(printed):
    assert parse_name(printed) is None


def test_a_placeholder_in_the_fields_is_no_person():
    assert parse_name("", "Guest", "Editor") is None
    assert parse_name("Admin Admin", "Admin", "Admin") is None


@pytest.mark.parametrize("printed", PEOPLE)
def test_a_name_with_a_filler_word_is_a_person(printed):
    assert parse_name(printed) is not None


@pytest.mark.parametrize(("printed", "first"), LISTS.items())
def test_of_several_people_the_first_is_parsed(printed, first):
    assert len(people_in(printed)) > 1
    assert people_in(printed)[0] == first
    assert parse_name(printed) == parse_name(first)


def test_a_list_that_a_source_cut_into_fields_is_still_a_list():
    given, family = "Ottilie Varnhagel and Corin", "Thrupwick"
    assert parse_name(f"{given} {family}", given, family) == parse_name("Ottilie Varnhagel")


def test_two_names_that_may_be_one_are_also_looked_for_under_the_first():
    doubtful, first = map(parse_name, ("Ottilie Varnhagel, Corin Thrupwick", "Ottilie Varnhagel"))
    assert first.focus in doubtful.alternates
    assert compatible(doubtful, first)


@pytest.mark.parametrize("printed", SINGLE)
def test_one_name_with_commas_or_conjunctions_is_no_list(printed):
    assert people_in(printed) == [printed]


@pytest.mark.parametrize(
    "printed",
    ["Public Works and Rural Affairs", "Harbour Trust for the Study of Lichens"],
)
def test_an_organisation_is_not_cut_down_to_a_person(printed):
    assert parse_name(printed) is None


@pytest.mark.parametrize("printed", ["Guest Editor", "et al.", "???"])
def test_a_stored_mention_has_a_name_whatever_the_rules_now_say(printed):
    mention = Mention("r", 0, printed)
    assert names_of([mention]) == {mention.parsed}
