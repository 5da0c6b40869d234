"""From the divisions of a name to its readings, and from those to its blocks."""

from streamad.names.east_asian import VIETNAMESE_SURNAMES, is_syllabic
from streamad.names.given import LOST, Given, initials_of, read_given
from streamad.names.name import Name, Reading
from streamad.names.order import Split, given_words
from streamad.names.short_forms import full_forms, is_given_name
from streamad.names.surnames import Surname, read_surname, romanisations, surname_key
from streamad.names.text import word_set
from streamad.names.trimming import DAMAGE
from streamad.names.vocabulary import IBERIAN_SURNAMES, PARTICLES, PREFIXES

# The initials that accents most often fall on.
_ACCENTED_INITIALS = "eaoislcuz"
_ONLY_VIETNAMESE = VIETNAMESE_SURNAMES - word_set("cao dang do ho lam mai")
_PATRONYMIC_ENDINGS = ("vich", "vna", "ilich")


def build_name(splits: list[Split], aside: list[str]) -> Name:
    """Make a name from its divisions, likeliest first. ``aside`` is a bracketed given name."""
    home = splits[0]
    surname = read_surname(" ".join(home.family))
    words = _words(home.given, home.family)
    other = _words(aside, home.family) if aside else ()
    if other and words and _spells_out(other, words):
        words, other = other, ()
    given = _given(words, surname)
    readings = _readings(surname, given, words)
    if other:
        readings.append(Reading(surname.key, _given(other, surname), loose=True))
    if words and not home.given[0].isascii():
        readings += _romanised(home.given[0], words, readings, surname)
    for split in splits[1:]:
        second = read_surname(" ".join(split.family))
        rest = _given(_words(split.given, split.family), second)
        readings.append(Reading(second.key, rest, second.inner, loose=True))
    return _name(surname, given, readings)


def build_plain_name(first: str, last: str) -> Name:
    """What ``build_name`` makes of one folded given name, or initials, and one folded surname."""
    surname = read_surname(last)
    given = _given(tuple(first.split()), surname)
    key, word = surname.key, given.words[0]
    others = initials_of(word, surname.east_asian)
    return Name(
        f"{key} {word[0]}",
        tuple([f"{key} {initial}" for initial in others]) if others else (),
        last,
        given.words,
        f"{first} {last}",
        given.keys,
        len(word) == 1,
        surname.east_asian,
        (Reading(key, given),),
    )


def _words(given: list[str], family: list[str]) -> tuple[str, ...]:
    return tuple([word.replace(DAMAGE, LOST) for word in given_words(given, family)])


def _given(words: tuple[str, ...], surname: Surname) -> Given:
    return read_given(words, surname.east_asian and surname.key not in _ONLY_VIETNAMESE)


def _spells_out(full: tuple[str, ...], short: tuple[str, ...]) -> bool:
    """Whether "Agnes Mary" is what "A. M." stands for."""
    long, brief = " ".join(full).split(), " ".join(short).split()
    return len(long) >= len(brief) and all(map(str.startswith, long, brief))


def _readings(surname: Surname, given: Given, groups: tuple[str, ...]) -> list[Reading]:
    inner = surname.inner
    if len(groups) > 1 and not surname.east_asian:
        groups, more = _without_surnames(groups)
        given, inner = _given(groups, surname), more + inner
    readings = [Reading(surname.key, given, inner)]
    for spelling in surname.spellings:
        readings.append(Reading(spelling, given))
    if inner and len(inner[0]) > 2 and not inner[0].endswith(_PATRONYMIC_ENDINGS):
        for at in sorted({0, len(inner) - 1}):
            first = surname_key(inner[at])
            readings.append(Reading(first, given, inner[:at], surname.key, loose=True))
    if len(groups) > 1 and len(given.words) > 1 and _goes_by_middle(groups, surname):
        rest = groups[-1:] + groups[:-1] if surname.key in VIETNAMESE_SURNAMES else groups[1:]
        readings.append(Reading(surname.key, _given(rest, surname), inner, loose=True))
    if inner and not surname.inner and len(given.words[0]) == 1:
        # "W. Lowell Tarrington": the word may be a first surname, or the name that he goes by.
        readings.append(Reading(surname.key, _given(inner, surname), loose=True))
    return readings


def _without_surnames(groups: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Take as surnames the last middle names that are not known as given names."""
    kept = [groups[0], *(word for word in groups[1:] if len(word) == 1 or word not in PARTICLES)]
    end = len(kept)
    while end > 1 and _may_be_surname(kept[end - 1]):
        end -= 1
    if end == 1 and _is_muhammad(kept[0]):
        end = min(2, len(kept))
    inner = [part for word in kept[end:] for part in word.split() if part not in PREFIXES]
    return tuple(kept[:end]), tuple(inner)


def _may_be_surname(word: str) -> bool:
    if word in IBERIAN_SURNAMES:
        return True
    return min(map(len, word.split())) > 2 and LOST not in word and not is_given_name(word)


def _is_muhammad(word: str) -> bool:
    return word == "mohammad" or "mohammad" in full_forms(word) or word == "mohammed"


def _goes_by_middle(groups: tuple[str, ...], surname: Surname) -> bool:
    first, second = groups[:2]
    if len(second.split()[0]) == 1:
        return False
    if surname.east_asian:
        return surname.key in VIETNAMESE_SURNAMES or not (
            is_syllabic(first) and is_syllabic(second)
        )
    return True


def _romanised(
    printed: str, words: tuple[str, ...], readings: list[Reading], surname: Surname
) -> list[Reading]:
    """Юрий is also Iurii, and Åke is also Aake."""
    size = 1 if len(words[0]) == 1 else None
    others = dict.fromkeys(other[:size] for other in romanisations(printed) if other)
    rest = readings[0].given.words[len(words[0].split()) :]
    return [
        Reading(reading.surname, _given((other, *rest), surname), reading.inner)
        for other in others
        if other != words[0] and DAMAGE not in other
        for reading in readings
        if not reading.loose
    ]


def _name(surname: Surname, given: Given, readings: list[Reading]) -> Name:
    blocks = [_blocks(reading, surname.east_asian) for reading in readings]
    focus, keys = blocks[0][0], readings[0].given.keys
    for reading, under in zip(readings[1:], blocks[1:], strict=True):
        if keys and under[0] == focus:
            keys |= reading.given.keys
    alternates = dict.fromkeys([block for under in blocks for block in under])
    del alternates[focus]
    words = given.words
    return Name(
        focus,
        tuple(alternates),
        surname.folded,
        words,
        " ".join((*words, surname.folded)).replace(LOST, ""),
        keys,
        not words or len(words[0]) == 1,
        surname.east_asian,
        tuple(readings),
    )


def _blocks(reading: Reading, east_asian: bool) -> list[str]:
    if not reading.given.words:
        return [reading.surname]
    first = reading.given.words[0]
    if first[0] == LOST:
        return [f"{reading.surname} {initial}" for initial in _ACCENTED_INITIALS]
    blocks = [f"{reading.surname} {first[0]}"]
    if not reading.loose:
        for initial in initials_of(first, east_asian):
            blocks.append(f"{reading.surname} {initial}")
    return blocks
