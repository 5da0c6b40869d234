"""Tell people from the organisations and placeholders that share their author lists."""

import re

from streamad.names.east_asian import SURNAMES, VIETNAMESE_MIDDLES
from streamad.names.placeholders import is_stock_phrase
from streamad.names.short_forms import is_given_name
from streamad.names.text import fold, word_set
from streamad.names.vocabulary import FULL_GIVEN_NAMES, PARTICLES

_NEVER_IN_NAMES = word_set("""
    academia academie academy administration agence agencia agency akademie akademiya alliance
    arbeitsgemeinschaft arbeitsgruppe arbeitskreis asociacion associacao associates association
    associazione authority authors behalf biblioteca bibliothek bibliotheque bundesamt bundesanstalt
    centre centro coalition cohort colaboracion collab collaboration collaborations collaborative
    collaborators collective comissao comision comitato comite commission committee
    conference congress consejo conselho consorcio consortia consortium contributors cooperative
    corp corporation department departament departamento departement dept dipartimento directorate
    division editorial editors equipe equipo experiment facultad faculdade faculte faculty fakultas
    fakultat federacion federation fondation fondazione forschungsgruppe foundation fundacao
    fundacion gesellschaft gmbh government groupe grupo gruppe gruppo hochschule hospital inc
    incorporated initiative institut institute institutes institution instituto instituut instytut
    international investigators istituto kementerian kommission laboratoire laboratories
    laboratorio laboratory library llc ltd members ministere ministerie ministerio ministerium
    ministero ministerstvo ministry museum national nations observatoire observatory organisation
    organizacion organization participants partnership plc proceedings programme publications
    publishers publishing registry research researchers sciences secretaria secretariat sociedad
    sociedade societa societe society stichting stiftung studiengruppe subcommittee symposium
    taskforce technologies trialists univ universidad universidade universita universitaet
    universitas universitat universite universiteit universitesi universitet universiteti
    universiti universities university univerzita uniwersytet verband verein verlag werkgroep
    workgroup working workshop yliopisto zentrum
""")
# Harvesters' parsers take subjects and departments from a paper's heading for its authors.
_NEVER_IN_NAMES |= word_set("""
    accounting agriculture agronomy anatomy anthropology archaeology architecture astronomy
    astrophysics biochemistry bioinformatics biology biophysics biotechnology botany cardiology
    chemistry computing dentistry departmentof dermatology ecology economics education electronics
    engineering entomology epidemiology facultyof fisheries forestry genetics geography geology
    geophysics herbarium humanities hydrology immunology informatics instituteof linguistics
    management mathematics medicine meteorology microbiology neurology neuroscience nursing
    oceanography oncology paediatrics pathology pediatrics pharmacology pharmacy philosophy physics
    physiology psychiatry psychology radiology schoolof sociology statistics surgery technology
    theology toxicology universityof virology zoology
""")
# Each is somebody's surname, so it marks an organisation only when the rest is no given name.
_SELDOM_IN_NAMES = word_set("""
    array bank board bureau center clinic college community company conseil council division ecole
    force forum fund group groups health lab labs limited network office panel press program project
    school science service services software staff study survey systems team teams telescope trial
    trust union unit
""")
_LINKING_WORDS = word_set("and for fur of und")
_PLACEHOLDER_WORDS = word_set("anonymous anonymized author unknown unavailable unnamed withheld")
_UNSPACED = re.compile(
    "大学|大學|学院|學院|研究所|研究院|研究会|委员会|委員会|委員會|课题组|协作组|研究组|编辑部|編集部|"
    "学会|學會|协会|協会|協會|公司|会社|实验室|医院|病院|中心$|佚名|匿名|대학교|연구소|연구원|학회|위원회|"
    "편집부|جامعة|وزارة|مؤسسة|معهد|אוניברסיט|Πανεπιστήμιο|[Кк]оллектив|[Гг]руппа|[Оо]бщество|Аноним"
)
_BARREL = re.compile(r"(?<=[a-z])-(?=(?:And|Bank|Company|Council|Press)\b)")
_MAX_WORDS = 8

MARKED_WORDS = _NEVER_IN_NAMES | _SELDOM_IN_NAMES | _LINKING_WORDS | _PLACEHOLDER_WORDS
"""Two plain words with none of these among them are a person, unless they are a placeholder."""


def is_person(text: str) -> bool:
    """Whether a name, rid of titles and remarks, can be a person's."""
    if not text.isascii() and _UNSPACED.search(text):
        return False
    folded = fold(text)
    words = folded.split()
    if "-" in text:
        # Either half of a double-barrelled surname may be an everyday word: Soler-Company.
        words = fold(_BARREL.sub("", text)).split()
    if not words or (text.isascii() and len(folded) == 1):
        return False
    # 娜 folds to "na", but is a name.
    if is_stock_phrase(folded) and (text.isascii() or len(folded) > 4):
        return False
    if len([word for word in words if len(word) > 2 and word not in PARTICLES]) > _MAX_WORDS:
        return False
    marked = MARKED_WORDS.intersection(words)
    if not marked:
        return not (words[0] == "the" and len(words) > 1 and not _is_vietnamese(words))
    if not marked <= _SELDOM_IN_NAMES | _LINKING_WORDS or len(marked) > 1:
        return False
    return _is_surname(text, words, *marked)


def starts_like_person(text: str) -> bool:
    """Whether ``text`` has two words or more, and opens with initials or a known given name."""
    first, _, rest = text.replace(".", " ").strip().partition(" ")
    opens = (len(first) <= 2 and first.isupper()) or len(first) == 1 or is_given_name(fold(first))
    return opens and bool(rest.strip())


def _is_vietnamese(words: list[str]) -> bool:
    """Whether a leading "the" is the given name Thế."""
    return words[-1] in SURNAMES or words[1] in VIETNAMESE_MIDDLES


def _is_surname(text: str, words: list[str], marked: str) -> bool:
    """Whether the one marked word is a surname.

    Anna Group and Council, J. R. are people; the Cochrane Group is not.
    """
    others = [word for word in words if word != marked and word not in PARTICLES]
    if not others or "the" in others:
        return False
    surname, comma, _ = text.partition(",")
    if comma and fold(surname) == marked:
        return True
    if words[0] == "forum":  # A Gujarati given name.
        return len(words) == 2
    if marked in _LINKING_WORDS:
        return len(others) == 1 or words[-1] == marked
    if marked in ("bank", "press", "force", "board") and len(words) == 2:
        return others[0] not in ("world", "task", "air", "mit", "academic", "associated", "the")
    if marked in ("bank", "company") and words[0] in FULL_GIVEN_NAMES and len(words) == 3:
        return True
    initials = {fold(word) for word in re.findall(r"\b[A-Z]{2}\b", text)} - {"eu", "uk", "us", "un"}
    return all(len(word) == 1 or word in initials or is_given_name(word) for word in others)
