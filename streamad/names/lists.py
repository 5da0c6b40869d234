"""An author's slot that holds more than a name: several people, or a person and their group."""

import re

from streamad.names.east_asian import COMMONEST, SELDOM_GIVEN, SURNAMES, SYLLABLES
from streamad.names.organisations import is_person, starts_like_person
from streamad.names.short_forms import is_given_name
from streamad.names.text import fold, word_set
from streamad.names.trimming import is_attachment
from streamad.names.vocabulary import IBERIAN_SURNAMES, PARTICLES, PREFIXES

# What comes after a person and before a group, an employer or another person.
_NOTE = re.compile(
    r"\s*[;；|]\s*|,? (?:[-–—/]|on behalf of|in collaboration with|representing|en nombre del?"
    r"|en representación del?|em nome d[aeo]s?|au nom d(?:es?|u)|im (?:Namen|Auftrag) de[rs]"
    r"|namens|(?:per conto|a nome) d\w+|от имени) ",
    re.I,
)
# The same, but also found inside the names of organisations.
_WEAK_NOTE = re.compile(
    r": |,? (?:for|and|with|&|für d(?:ie|as|en)|pour l[ea]|por el|pel[oa]) ", re.I
)
_GROUP = re.compile(
    r"\b(?:group|groupe|grupo|\w*gruppe|investigators|consortium|collaborat\w+|trialists|team"
    r"|committee|network|initiative)\b|(?:study|trial|project)\W*$"
    r"|(?<=for )(?-i:[A-Z]{4,})\W*$",
    re.I,
)
_EMPLOYER = re.compile(
    r"\b(?:univers|institut|istitut|hospital|college\b|facult|fakult|laborator"
    r"|school of|cent[er]{2}\b)",
    re.I,
)
_AND = re.compile(r"\s*[;；|、]\s*|,? (?:and|AND|&|with|und|et|och|og|и|dan|ve|/|\+) ")
_IBERIAN_AND = re.compile(r",? [ye] (?=(\w+) \w)")
_COMMA = re.compile(r"\s*[,，]\s*")
_INITIALS = re.compile(r"(?:[^\W\d_][.\- ]*){1,3}")
_SURNAME_ENDING = re.compile(
    r".{3}(?:s[eo]n|berg|mann|[oe]va?|sk[iy]|ez|ford|field|wood|worth|brook|stein|strom|escu|enko"
    r"|ovic|oglu|poulos|elli|ini|zadeh|wright|smith)$"
)
_UNSPACED_NAME = re.compile("[\u3400-\u9fff]{2,4}|[\uac00-\ud7a3]{3}")
_UNSPACED_SEPARATOR = re.compile("[；、，]|[\u3400-\ud7a3],")
# In "Public Works and Rural Affairs", these show that the halves are not people.
_EVERYDAY = word_set("""
    affairs agricultural applied arts business climate communications control culture data defence
    defense development digital disease economic energy environment environmental finance food
    global human industry information innovation media medical natural planning policy prevention
    public regional resources rural safety security social sons studies trade transport urban water
    welfare works
""")


def may_hold_more(text: str) -> bool:
    """A quick test that most single names fail: a separator, two commas, or four words."""
    if text.count(" ") > 2 or text.count(",") > 1 or ";" in text or "|" in text:
        return True
    return not text.isascii() and _UNSPACED_SEPARATOR.search(text) is not None


def split_people(text: str) -> list[str]:
    """The people that a repaired text plainly lists, as printed; else the text alone.

    A list may close with a group or "et al.", which is left out.
    """
    pieces = [piece for piece in _AND.split(_IBERIAN_AND.sub(_mark_and, text)) if piece.strip(", ")]
    # In "A, B and C", the last name shows that commas part people.
    closed = len(pieces) == 2 and "," not in pieces[1] and _is_whole_name(pieces[1])
    people = [name for piece in pieces for name in _split_at_commas(piece.strip(", "), closed)]
    if len(people) < 2 or not _is_whole_name(people[0]) or not _is_whole_name(people[1]):
        return [text]
    return [person for person in people if _is_whole_name(person)]


def first_person(text: str) -> str:
    """A repaired text without the people, group or employer that follow its first person."""
    head = _NOTE.split(text, maxsplit=1)[0]
    if head != text and not _can_stand_alone(head, text[len(head) :]):
        head = text
    if (note := _WEAK_NOTE.search(head)) and _GROUP.search(head, note.end()):
        before = split_people(head[: note.start()])[0]
        if _is_whole_name(before):
            return before
    return _before_employer(split_people(head)[0])


def _before_employer(text: str) -> str:
    """The name before a comma that a group or an employer follows; else the whole text."""
    parts = text.split(",")
    for at, part in enumerate(parts[1:3], 1):
        words = part.split()
        if len(words) > 1 and words[-1] != "of" and (_GROUP.search(part) or _EMPLOYER.search(part)):
            name = ",".join(parts[:at])
            single = words[0] == "Universitas" and is_person(name)  # As is common in Indonesia.
            return name if single or _is_whole_name(name) else text
    return text


def _mark_and(found: re.Match[str]) -> str:
    """The y of "Ortega y Gasset" joins surnames, and one before a given name joins people."""
    word = fold(found[1])
    return "; " if is_given_name(word) and word not in IBERIAN_SURNAMES else found[0]


def _can_stand_alone(head: str, rest: str) -> bool:
    """Whether the text before a note is a person, and not the start of one name or title."""
    if rest.lstrip(", ")[:1] in "-–—/":
        return _is_whole_name(head) and not is_person(rest) and len(rest.split()) > 2
    return is_person(head) and _EVERYDAY.isdisjoint(fold(head).split())


def _split_at_commas(text: str, closed: bool) -> list[str]:
    """The people in a text whose commas may part people, or a surname from its given names."""
    parts = [part for part in _COMMA.split(text) if part]
    if len(parts) < 2:
        return [text]
    if _are_people(parts[0], parts[1], more=_is_whole_name(parts[2]) if parts[2:] else closed):
        return parts
    if len(parts) > 3 and all(map(_is_name_part, parts[:4])) and not _is_initials(parts[2]):
        return [", ".join(parts[at : at + 2]) for at in range(0, len(parts), 2)]
    return [text]


def _are_people(first: str, second: str, more: bool) -> bool:
    """Whether two parts are two names, and not "García Olmedilla, Juan Ramón".

    ``more`` says that a third name follows.
    """
    if not (_is_whole_name(first) and _is_whole_name(second)):
        return False
    a, b = first.split(), second.split()
    if len(a) == 1 or len(b) == 1:
        return more or min(len(first), len(second)) > 2
    if more or any(_is_initials(a[end]) and _is_initials(b[end]) for end in (0, -1)):
        return True
    opening, closing = fold(a[0]), fold(b[-1])
    if fold(a[-1]) in COMMONEST and closing in COMMONEST:
        return closing in SELDOM_GIVEN or opening not in SURNAMES
    if opening in PARTICLES | PREFIXES | IBERIAN_SURNAMES or opening in SYLLABLES:
        return False
    if len(closing) < 3 or _is_initials(b[-1]) or is_given_name(closing) or closing in PARTICLES:
        return False
    surname_closes = closing in IBERIAN_SURNAMES or _SURNAME_ENDING.search(closing) is not None
    if starts_like_person(first):
        return surname_closes or starts_like_person(second)
    return surname_closes and starts_like_person(second) and closing not in IBERIAN_SURNAMES


def _is_whole_name(text: str) -> bool:
    """Whether a text can be both given name and surname."""
    if _UNSPACED_NAME.fullmatch(text):
        return is_person(text)
    words = [word for word in text.replace(",", " ").replace(".", ". ").split() if fold(word)]
    return (
        len([word for word in words if not (word.islower() and word in PARTICLES)]) > 1
        and not all(map(_is_initials, words))
        and _is_name_part(text)
        and not is_attachment(words[-1])
    )


def _is_name_part(text: str) -> bool:
    """Whether a text can be a name or a part of one, and is no degree, date or organisation."""
    if _is_initials(text):
        return True
    return (
        not any(char.isdigit() for char in text.strip("0123456789*,"))
        and text.count("(") == text.count(")")
        and is_person(text)
        and not is_attachment(text)
        and _EVERYDAY.isdisjoint(fold(text).split())
    )


def _is_initials(text: str) -> bool:
    return text.isupper() and _INITIALS.fullmatch(text) is not None
