"""Take off what catalogues and authors attach to a name: titles, roles, dates, remarks."""

import re
import unicodedata
from dataclasses import dataclass, field

from streamad.names.generations import take_generation
from streamad.names.organisations import is_person, starts_like_person
from streamad.names.short_forms import is_given_name
from streamad.names.text import fold, word_set
from streamad.names.vocabulary import IBERIAN_SURNAMES, PARTICLES
from streamad.names.wives import WIVES_TITLES

LONGEST_LIFE = 120
DAMAGE = "qxq"
"""Letters that no name holds, which carry a destroyed character through folding."""

_TITLES = word_set("""
    adjunct assistant assoc associate asst capt dame dipl dipling doctor doktor dott dottssa dr dra
    dring drs habil madame miss mme mr mrs ms mudr phdr privdoz prof profa professor profesor rev
    revd rndr sir univprof
""")
_DOTTED_TITLES = word_set("""
    apl col doc em eng fr gen hj hon ing ir lic lt mag med mgr nat phil pol rer sc sr sra techn
""")
_DEGREES = word_set("""
    bsc dds dphil drph dsc dvm esq faan facc facp facs frcp frcpc frcs frs mbbs mbchb mhum
    mkom mpd mph mphil mrcp msc msi msn pharmd phd psyd scd skom spd
""")
# Degrees that are also plausible initials.
_SHORT_DEGREES = word_set("ba bs do edd jd llm ma mba md mm ms mt op pe rd rn sj st")
_ROLES = word_set("""
    adviser advisor aut author autor chair coauthor collaborator committee comp compiler contributor
    coord coordinator corresponding creator dir directeur director ed editeur editor editors eds
    examiner fellow herausgeber hg hrsg ieee illustrator interviewee interviewer joint member mentor
    org orientador orientadora photographer promotor red referee reviewer senior speaker student
    supervisor thesis tr trad trans translator tutor verfasser verfasserin
""")
GENERATIONS = {
    "jr": "jr", "jnr": "jr", "junior": "jr", "filho": "jr", "sr": "sr", "snr": "sr", "senior": "sr",
    "ii": "ii", "2nd": "ii", "iii": "iii", "3rd": "iii", "3d": "iii", "neto": "iii", "iv": "iv",
    "4th": "iv", "5th": "v",
}  # fmt: skip
_NO_NAME = word_set("fnu lnu nfn nln nmi nmn")

TRIMMED_WORDS = _TITLES | _DEGREES | _NO_NAME | frozenset(GENERATIONS)

_PUNCTUATION = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-") | dict.fromkeys("’‘ʼʻ`′", "'") | dict.fromkeys("“”„«»", '"')
    | dict.fromkeys("、،", ",") | dict.fromkeys("_~", " ") | dict.fromkeys("{}^¹²³⁴⁵⁶⁷⁸⁹⁰", "")
)  # fmt: skip
_LOOSE_ACCENT = re.compile(r" ?[´¨ˇ˘¸˜ˆ]|(?<= )[\u0300-\u036f]| (?=[\u0300-\u036f])")
_DAMAGED = re.compile(r"\ufffd+|(?<=[^\W\d])\?{1,2}(?=[^\W\d])")
_MARKUP = re.compile(r"<sup>.*?</sup>|<[^<>]*>|\S+@\S+|(?:https?://|www\.)\S+|\borcid\b:?", re.I)
_ET_AL = re.compile(
    r"(?<=\S)[ ,]+(?:et\.? al(?:ii)?\b|and others|(?:et|[ye]) col[ls]?\b|y otros|e outros|et autres"
    r"|и др\b|dkk\b|u\. ?a\.|(?:等|他|ほか|외)(?!\w)).*|(?<=[^\W\d]{3})等$|^(?:[Aa]nd|by|&) "
)
_FORMERLY = (
    r"(?:[Nn]ée|né|nee|geb\.|geboren|geborene|born|formerly|previously|nata|nacida|nascida|født|född"
    r"|z d\.|z domu|roz\.|rozená|szül\.|o\.s\.|урожд\.|урожд[её]нная|maiden name:?)"
)
# In lower-case text "nee" and "born" are names, so the surname after them must have a capital.
_FORMER = re.compile(
    rf"[(\[](?i:{_FORMERLY}|geb) ?((?<=[ .])[^\W\d][^()\[\]\d]*)[)\]]"
    rf"|,? {_FORMERLY} ((?:[a-z]{{2,3}} ){{0,2}}[^\W\da-z][^,;()\d]*)"
)
_TAIL = re.compile(r" (?:for the|on behalf of|and|&) .*|,? (?:primary author|[Ee]ditors)$|\s*;.*")
_LIFE = re.compile(
    r"(?:\b(?P<mark>b|d|fl|born|died)\.? ?)?(?:\bca?\.? ?|approximately )?"
    r"(?<![\d-])(?P<first>1\d{3}|20\d\d)(?!\d)\??"
    r"(?P<dash> ?- ?(?:ca?\.? ?|approximately )?(?P<last>\d{4})?)?|(?<= )-(?P<only>1\d{3}|20\d\d)\b"
)
_REMARK = re.compile(r"""\(([^()]*)\)?|\[([^\[\]]*)\]|"([^"]*)"|(?<= )'(\w{2,})'(?= )""")
_DOTTED_DEGREE = re.compile(r"\b(Ph|D|M|B|S)\. ?(D(?<=h\.D)|D(?<=h\. D)|Phil|Sc|Pd|Si|Kom)\b\.?")
_NUMBER = re.compile(r"\b(?!(?:2nd|3r?d|[45]th)\b)\d[\dX-]*|(?<=[^\W\d])\d+", re.I)
_HYPHEN = re.compile(r"\.? ?-[ -]*")
_GLUED_INITIAL = re.compile(r"(?<=[a-z]{3})(?=[A-Z](?:\.| |$))")
_ASCII_JUNK = re.compile(r"[^A-Za-z0-9.,' \-\x80-\U0010ffff]")
# Text of this shape, without the few words below, matches none of the patterns above.
_LOWER = "a-zß-öø-ÿā-ıĵ-ľł-ňŋ-ž"
_WORD = f"[A-ZÀ-ÖØ-Þ{_LOWER}][{_LOWER}]+"
_WORDS = rf"(?:{_WORD}(?:-{_WORD})*|[A-Z]\.?)(?: (?:{_WORD}(?:-{_WORD})*|[A-Z]\.?))*"
_ONLY_WORDS = re.compile(f"{_WORDS}(?:, {_WORDS})?")
_TELLING = re.compile(
    r"\b(?:and|author|behalf|by|col[ls]?|dkk|editors|et|for|kom|orcid|otros|outros|pd|ph|phil|sc|si"
    rf"|{_FORMERLY})\b"
)


@dataclass(slots=True)
class Trimmed:
    """The words of a name, in its comma-separated ``segments``, and what was taken off.

    ``aside`` is a name in brackets or quotes, and ``former`` the surname after "née".
    ``wifes_title`` is a folded title such as Mrs.
    """

    segments: list[list[str]] = field(default_factory=list)
    aside: list[str] = field(default_factory=list)
    former: list[str] = field(default_factory=list)
    generation: str = ""
    wifes_title: str = ""
    born: int | None = None
    died: int | None = None


def trim(text: str) -> Trimmed | None:
    """Trim a repaired name. None if what is left is not a person."""
    if text[:1] + text[-1:] in ("{}", "[]") and text.count(text[0]) == 1:
        # BibTeX braces a corporate author whole, to keep it from being parsed.
        braced, text = text[0] == "{", text[1:-1]
        if braced and " " in text and "," not in text and not starts_like_person(text):
            return None
    found = Trimmed()
    found.generation, text = take_generation(text)
    if _ONLY_WORDS.fullmatch(text) and not _TELLING.search(text.lower()):
        found.segments = [part.split() for part in text.split(",")]
    else:
        parts = _take_attachments(text, found).split(",")
        found.segments = [words for part in parts if (words := _words(part))]
    _drop_trailing_segments(found)
    _drop_affixes(found)
    rest = ", ".join([" ".join(words) for words in found.segments])
    return found if is_person(rest) else None


def is_attachment(text: str) -> bool:
    """Whether a text is only what may follow a name: a generation, roles, degrees or titles."""
    folded = fold(text)
    key = folded.replace(" ", "")
    return key in _DEGREES or key in ("jr", "sr", "ii", "iii") or _is_attribute(folded)


def _take_attachments(text: str, found: Trimmed) -> str:
    """Remove dates, remarks and numbers from a text, noting in ``found`` what they say."""
    text = _tidy(text).strip()
    if text[:1] + text[-1:] == '""':
        text = text[1:-1]
    text = _take_dates(text, found)
    if former := _FORMER.search(text):
        found.former = _words(former[1] or former[2])
        text = text[: former.start()] + text[former.end() :]
    text = _ET_AL.sub("", _take_remarks(text, found))
    head = _TAIL.sub("", text)
    if head != text and (starts_like_person(head) or "," in head) and is_person(head):
        text = head
    return _NUMBER.sub(" ", _DOTTED_DEGREE.sub(r"\1\2", text))


def _tidy(text: str) -> str:
    """Make punctuation plain, drop markup and addresses, and mark destroyed letters."""
    text = text.translate(_PUNCTUATION)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _LOOSE_ACCENT.sub("", text))
    return _DAMAGED.sub(DAMAGE, _MARKUP.sub(" ", text))


def _take_dates(text: str, found: Trimmed) -> str:
    life = _LIFE.search(text)
    if life is None:
        return text
    mark = life["mark"]
    if life["only"] or mark in ("d", "died"):
        found.died = int(life["only"] or life["first"])
    elif mark in ("b", "born") or (life["dash"] and not mark):
        found.born = int(life["first"])
        died = int(life["last"] or 0)
        found.died = died if 0 < died - found.born < LONGEST_LIFE else None
    return text[: life.start()] + text[life.end() :]


def _take_remarks(text: str, found: Trimmed) -> str:
    """Remove what is in brackets or quotes, noting a generation or another name."""
    for remark in _REMARK.finditer(text):
        content = "".join(filter(None, remark.groups()))
        folded = fold(content)
        if folded in GENERATIONS:
            found.generation = GENERATIONS[folded]
        elif folded in WIVES_TITLES:
            found.wifes_title = folded
        elif content.istitle() and not _is_attribute(folded) and is_person(content):
            found.aside = _words(content)
    return _REMARK.sub(" ", text)


def _words(part: str) -> list[str]:
    part = _ASCII_JUNK.sub(" ", part)
    if not part.isascii():
        part = "".join(c if c < "\x80" or unicodedata.category(c)[0] in "LM" else " " for c in part)
    part = _GLUED_INITIAL.sub(" ", _HYPHEN.sub("-", part)).replace(".", ". ")
    return [word.strip("-") for word in part.split() if fold(word)]


def _is_attribute(folded: str) -> bool:
    """Whether a phrase is all roles, degrees and titles."""
    return all(
        word in _ROLES or word in _DEGREES or word in _TITLES or word in ("co", "de", "these")
        for word in folded.split()
    )


def _drop_trailing_segments(found: Trimmed) -> None:
    """Of what follows a comma, keep the given names and drop degrees, roles and employers."""
    kept = found.segments[:1]
    for words in found.segments[1:]:
        text = " ".join(words)
        folded = fold(text)
        key = folded.replace(" ", "")
        whole = len(kept) > 1 or _is_whole_name(kept[0])
        more = words is not found.segments[-1]
        # "Smith, JR" has initials, "Smith, Ed" a given name and "Ii, Naomi" a surname.
        if len(words) == 1 and key in GENERATIONS and (whole or more or text in ("Jr.", "Jr")):
            found.generation = GENERATIONS[key]
            continue
        if key in WIVES_TITLES and whole:
            found.wifes_title = key
            continue
        degree = key in _DEGREES or (key in _SHORT_DEGREES and _is_degree(key, text, kept))
        if degree or (_is_attribute(folded) and (whole or len(key) > 4)):
            continue
        if len(kept) == 1:
            employer = _can_be_whole_name(kept[0]) and (whole or _is_affiliation(folded))
            if len(key) < 4 or not employer or is_person(text):
                kept.append(words)
        elif all(fold(word) in PARTICLES or len(word) < 3 for word in words):
            kept[1] = kept[1] + words
        elif not is_person(text) and not _has_given_name(kept[1]):
            # Kept only so that the whole is recognised as an organisation.
            kept.append(words)
    found.segments = kept


def _is_affiliation(folded: str) -> bool:
    return folded.startswith(("univ", "department ", "dept ", "institut"))


def _is_degree(key: str, text: str, before: list[list[str]]) -> bool:
    """Whether letters such as MD, after these segments, are a degree and not initials."""
    if len(before) > 1:
        return key != "do"
    words = before[0]
    if key in ("md", "mba", "rn") and " " not in text:
        return _can_be_whole_name(words) and not text.istitle()
    return _is_whole_name(words) and (key == "md" or " " not in text) and text.isupper()


def _has_given_name(words: list[str]) -> bool:
    return any(len(folded) == 1 or is_given_name(folded) for folded in map(fold, words))


def _can_be_whole_name(words: list[str]) -> bool:
    first = fold(words[0])
    return len(words) > 1 and first not in PARTICLES and first not in IBERIAN_SURNAMES


def _is_whole_name(words: list[str]) -> bool:
    text = " ".join(words)
    return _can_be_whole_name(words) and (starts_like_person(text) or _is_title(words[0], False))


def _is_title(word: str, shouting: bool) -> bool:
    """Whether a word is a title. ``shouting`` says that the whole name is in capitals."""
    key = fold(word).replace(" ", "")
    if word[1:2] == "-":
        return False
    if word.isupper() and len(key) < 4 and not (shouting or word.endswith(".")):
        return False
    return key in _TITLES or (key in _DOTTED_TITLES and word.endswith("."))


def _has_foreign_title(words: list[str], index: int) -> bool:
    """Whether segment ``index`` opens with a wife's title that may be a surname, as Frau is."""
    if len(words) + index < 3 or not words[0].istitle() or fold(words[0]) not in WIVES_TITLES:
        return False
    return len(words[-1].rstrip(".")) > 2 or index > 0


def _drop_affixes(found: Trimmed) -> None:
    """Drop titles before a name, and generations and degrees after it, where no comma is."""
    segments = found.segments
    for index, words in enumerate(segments[:2]):
        alone = len(segments) == 1
        shouting = len(words) + index > 2 and "".join(words).isupper()
        while len(words) > 1 and (
            _is_title(words[0], shouting) or _has_foreign_title(words, index)
        ):
            if (title := fold(words.pop(0))) in WIVES_TITLES:
                found.wifes_title = title
                if len(words) > 2 and words[0] == "de":  # Sra. de Juan Olmedilla
                    del words[0]
        words[:] = [word for word in words if word.lower() not in _NO_NAME]
        if alone and len(words) > 2 and _is_junior_before_initials(words):
            found.generation = "jr"
            del words[-2]
        while len(words) > 1:
            last = words[-1]
            key = fold(last)
            if key in GENERATIONS and _is_generation(last, words[:-1], alone, index):
                found.generation = GENERATIONS[key]
            elif not (
                (key in _DEGREES and (len(words) > 2 or index or not last.isupper()))
                or (index and key in ("dr", "prof", "sir") and not last.isupper())
                or (alone and last == "MD" and _can_be_whole_name(words[:-1]))
            ):
                break
            del words[-1]
    found.segments = [words for words in segments if words]


def _is_junior_before_initials(words: list[str]) -> bool:
    """Whether a name ends as "Alvarenho Junior CR" does, in PubMed's style."""
    initials = words[-1].isupper() and len(words[-1]) < 5 and not words[0].isupper()
    return initials and fold(words[-2]) == "junior" and not is_given_name(fold(words[0]))


def _is_generation(word: str, before: list[str], alone: bool, index: int) -> bool:
    """Whether the last word of segment ``index`` is a generation, and not initials or a surname."""
    if word[0].isdigit() or word.rstrip(".") in ("Jr", "jr", "Sr", "III"):
        return True
    if len(word) > 3:
        # Neto and Filho are surnames themselves when no other precedes them.
        previous = fold(before[-1])
        is_surname = previous in IBERIAN_SURNAMES or not is_given_name(previous)
        enough = len(before) > alone and len(previous) > 1 and previous not in PARTICLES
        return not index and is_surname and enough
    if not alone:
        return word.isupper() or word.islower()
    if word.istitle():
        return False
    return (
        _is_whole_name(before)
        or (_can_be_whole_name(before) and word != "JR")
        or (len(before) > 1 and before[-1].isupper())
    )
