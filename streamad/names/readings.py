"""From the divisions of a name to its readings, and from those to its blocks."""

from collections.abc import Sequence

from msgspec.structs import replace

from streamad.names import arabic, cyrillic
from streamad.names.east_asian import KOREAN_SURNAMES, VIETNAMESE_SURNAMES, is_syllabic
from streamad.names.given import LOST, Given, initials_of, read_given
from streamad.names.japanese import hepburn, looks_japanese
from streamad.names.korean import SURNAME_SPELLINGS, is_korean, usual_surname
from streamad.names.name import Name, Reading
from streamad.names.order import Split, given_words
from streamad.names.short_forms import full_forms, is_given_name
from streamad.names.spellings import standard_given_names
from streamad.names.surnames import Surname, read_surname, romanisations, standard_keys, surname_key
from streamad.names.text import word_set
from streamad.names.trimming import DAMAGE, GENERATIONS
from streamad.names.vocabulary import IBERIAN_SURNAMES, PARTICLES, PREFIXES

# The initials that accents most often fall on.
_ACCENTED_INITIALS = "eaoislcuz"
_ONLY_VIETNAMESE = VIETNAMESE_SURNAMES - word_set("cao dang do ho lam mai")
_PATRONYMIC_ENDINGS = ("vich", "vna", "ilich")
_JAPANESE_ENDINGS = ("a", "e", "i", "o", "u", "oh", "uh")
_IBERIAN_PARTICLES = word_set("da das de del do dos")
_CYRILLIC_INITIALS = frozenset(map(str.lower, cyrillic.INITIALS))
_KINSHIP = word_set("filho junior neto netto sobrinho")


def build_name(splits: list[Split], aside: Sequence[str] = (), former: Sequence[str] = ()) -> Name:
    """Make a name from its divisions, likeliest first.

    ``aside`` is a name that was in brackets, and ``former`` a surname that the person once had.
    """
    home = splits[0]
    surname = read_surname(" ".join(home.family))
    words = _words(home.given, home.family)
    other = _words(list(aside), home.family) if aside else ()
    if other and words and _spells_out(other, words):
        words, other = other, ()
    given = _given(words, surname)
    readings = _readings(surname, given, words)
    if other:
        readings.append(Reading(surname.key, _given(other, surname), loose=True))
        if not (surname.east_asian or is_given_name(other[0]) or len(other[0]) < 4):
            readings.append(Reading(surname_key(other[-1].split()[-1]), given, loose=True))
    if former:
        earlier = read_surname(" ".join(former))
        keys = (earlier.key, *earlier.spellings, *earlier.standards)
        readings += [Reading(key, readings[0].given) for key in keys]
    if words:
        readings += _respelled(home, words, surname, readings[0]) + _in_hepburn(words, surname)
    elif not surname.east_asian and " " not in surname.folded:
        # Indexes double a single name, and then shorten the copy to an initial.
        readings.append(Reading(surname.key, _given((surname.folded,), surname), loose=True))
    if words and not home.given[0].isascii():
        readings += _romanised(home.given[0], words, readings, surname)
    for split in splits[1:]:
        second = read_surname(" ".join(split.family))
        rest = _given(_words(split.given, split.family), second)
        readings.append(Reading(second.key, rest, second.inner, loose=True))
        readings += [Reading(key, rest, second.inner, loose=True) for key in second.standards[:1]]
    name = _name(surname, given, readings)
    if surname.key in _KINSHIP and surname.inner:
        return replace(name, generation=GENERATIONS.get(surname.key, ""))
    return name


def with_readings_of(name: Name, other: Name) -> Name:
    """A name that can also be read in each of the ways that ``other`` can."""
    blocks = dict.fromkeys((*name.alternates, other.focus, *other.alternates))
    blocks.pop(name.focus, None)
    keys = name.given_keys and other.given_keys and name.given_keys | other.given_keys
    return replace(
        name,
        alternates=tuple(blocks),
        given_keys=keys if other.focus == name.focus else name.given_keys,
        readings=tuple(dict.fromkeys(name.readings + other.readings)),
    )


def build_plain_name(first: str, last: str) -> Name:
    """What ``build_name`` makes of one folded given name, or initials, and one folded surname."""
    surname = read_surname(last)
    given = _given(tuple(first.split()), surname)
    key, word = surname.key, given.words[0]
    if _may_be_respelled(key, given.words) or _in_hepburn(given.words, surname):
        return build_name([Split(first.title().split(), [last])])
    if surname.standards:
        return _name(surname, given, [Reading(each, given) for each in (key, *surname.standards)])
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


def _may_be_respelled(key: str, words: tuple[str, ...]) -> bool:
    """A quick test of whether ``_respelled`` adds more than the standard surnames to a name."""
    if key in SURNAME_SPELLINGS and (words[0][0] == "g" or usual_surname(key, words[0])):
        return True
    return not _CYRILLIC_INITIALS.isdisjoint(words) and cyrillic.looks_slavic(key)


def _respelled(
    home: Split, words: tuple[str, ...], surname: Surname, first: Reading
) -> list[Reading]:
    """The readings under which other romanisations of the name meet it. ``first`` is its own."""
    given, inner = first.given, first.inner
    keys = surname.standards
    if usual := usual_surname(surname.key, given.words[0]):
        keys = (usual,)
    readings = [Reading(key, given, inner) for key in keys]
    standard = keys[0] if keys else surname.key
    if standard in KOREAN_SURNAMES:
        if given.words[0][0] == "g" and is_korean(given.words[0]):  # Gyeong is also Kyung.
            readings.append(Reading(standard, _given((f"k{words[0][1:]}", *words[1:]), surname)))
    elif cyrillic.looks_slavic(surname.key):
        printed = [cyrillic.INITIALS.get(word.rstrip("."), word) for word in home.given]
        if printed != home.given:
            readings.append(Reading(standard, _given(_words(printed, home.family), surname)))
    return readings


def _in_hepburn(words: tuple[str, ...], surname: Surname) -> list[Reading]:
    """The readings under which the romanisations of a Japanese name meet: Kohji Itou, Kozi Itoh.

    Many words of other languages have Japanese syllables, so the whole name must have them.
    """
    family = surname.folded
    # Johnson and Zimin have the syllables, but hardly any Japanese surname ends in n.
    if surname.east_asian or not family.endswith(_JAPANESE_ENDINGS) or family in IBERIAN_SURNAMES:
        return []
    if not looks_japanese(family):
        return []
    first = words[0].replace(" ", "")  # Sin-iti is one name.
    if len(first) > 1 and not looks_japanese(first):
        return []
    plain = first if is_given_name(first) else hepburn(first)
    key = surname_key(hepburn(family))
    if plain == first:
        return [Reading(key, _given(words, surname))] if key != surname.key else []
    given = _given((plain, *words[1:]), surname)
    # Tikara is also Chikara, but that is too thin a reason to be everyone with the initial C.
    loose = plain[0] != first[0]
    return [Reading(each, given, loose=loose) for each in dict.fromkeys((surname.key, key))]


def _words(given: list[str], family: list[str]) -> tuple[str, ...]:
    return tuple([word.replace(DAMAGE, LOST) for word in given_words(given, family)])


def _given(words: tuple[str, ...], surname: Surname) -> Given:
    return read_given(words, surname.east_asian and surname.key not in _ONLY_VIETNAMESE)


def _spells_out(full: tuple[str, ...], short: tuple[str, ...]) -> bool:
    """Whether "Agnes Mary" is what "A. M." stands for."""
    long, brief = " ".join(full).split(), " ".join(short).split()
    return len(long) >= len(brief) and all(map(str.startswith, long, brief))


def _readings(surname: Surname, given: Given, groups: tuple[str, ...]) -> list[Reading]:
    """The readings of one division, the likeliest first.

    ``groups`` are its folded given names, in which a space marks what was a hyphen.
    """
    inner, whole, printed = surname.inner, given, groups
    if len(groups) > 1 and not surname.east_asian:
        groups, more = _without_surnames(groups)
        given, inner = _given(groups, surname), more + inner
    readings = [Reading(surname.key, given, inner)]
    for spelling in surname.spellings:
        readings.append(Reading(spelling, given))
    if len(printed) > 1:
        readings += _joined_up(printed, surname)
        if not _IBERIAN_PARTICLES.isdisjoint(printed[1:]):
            # PubMed makes an initial of a particle: Rita dos Santos Gouveial is Gouveial RD.
            readings.append(Reading(surname.key, whole, surname.inner))
    if surname.key in _KINSHIP and surname.inner:
        readings.append(Reading(surname_key(inner[-1]), given, inner[:-1]))
    if inner and len(inner[0]) > 2 and not inner[0].endswith(_PATRONYMIC_ENDINGS):
        for at in sorted({0, len(inner) - 1}):
            first = surname_key(inner[at])
            readings.append(Reading(first, given, inner[:at], surname.key, loose=True))
    if len(groups) > 1 and len(given.words) > 1 and _goes_by_middle(groups, surname):
        rest = groups[-1:] + groups[:-1] if surname.key in VIETNAMESE_SURNAMES else groups[1:]
        readings.append(Reading(surname.key, _given(rest, surname), inner, loose=True))
    elif surname.key in _ONLY_VIETNAMESE and len(groups) == 1 and len(given.words) > 1:
        rest = given.words[-1:] + given.words[:-1]
        readings.append(Reading(surname.key, _given(rest, surname), loose=True))
    if inner and not surname.inner and (len(given.words[0]) == 1 or _may_be_given(inner, printed)):
        # "W. Lowell Tarrington": the word may be a first surname, or the name that he goes by.
        readings.append(Reading(surname.key, _given(inner, surname), loose=True))
    return readings


def _may_be_given(inner: tuple[str, ...], groups: tuple[str, ...]) -> bool:
    """Whether the words that were taken for first surnames may be middle names after all."""
    word = inner[0]
    if word in IBERIAN_SURNAMES or word.endswith(("ez", *_PATRONYMIC_ENDINGS)):
        return False
    return len(word) > 2 and PARTICLES.isdisjoint(groups[1:])


def _joined_up(groups: tuple[str, ...], surname: Surname) -> list[Reading]:
    """The readings of a Persian surname whose first part was taken for a middle name."""
    part = groups[-1].replace(" ", "")
    if len(part) < 3 or LOST in part:
        return []
    if surname.folded not in arabic.SUFFIXES and part not in arabic.LEADING_PARTS:
        return []
    joined, given = part + surname.folded.replace(" ", ""), _given(groups[:-1], surname)
    return [Reading(key, given) for key in (surname_key(joined), *standard_keys(joined))]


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
    """Whether a word is a form of Muhammad, after which comes the name that is used."""
    return "mohammad" in (word, *full_forms(word), *standard_given_names(word))


def _goes_by_middle(groups: tuple[str, ...], surname: Surname) -> bool:
    """Whether the second given name is one that a person might sign with."""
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
    """The readings with other foldings of the first name: Юрий is also Iurii, and Åke Aake."""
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
    """Put a name together. The first reading gives its home block, and the rest its alternates."""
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
    """The focus names that a reading may be filed under, its own first."""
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
