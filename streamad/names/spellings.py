"""The standard forms under which other spellings of a name meet: Olga for Olha, María for Mª.

The tables name the common cases. Each is looked up by its language's key, so it also covers the
spellings that it does not list. A name that is in no table has its key as its standard form, if it
plainly belongs to that language.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from itertools import groupby, product

from streamad.names.arabic import arabic_key, looks_arabic
from streamad.names.cyrillic import looks_slavic, slavic_key, slavic_keys
from streamad.names.short_forms import is_given_name
from streamad.names.text import ending_test

# Each entry is a standard form, then other forms of the name: those that have another key, and
# those that are well-known given names, which are never looked up by key.
_SLAVIC = """
    alexander aleksandr alexandr oleksandr olexander; alexandra aleksandra oleksandra; alexey
    aleksey alexei oleksii; alena; anastasia; anatoly anatol; andrey andrei andrii; anna ganna;
    arkady; arseny; artem; artemy; bogdan bohdan; boris; daniil danila danylo danil; daria; denis;
    dmitry dmitri dmitriy dmytro dimitri; eduard; efim yukhym; egor yehor; ekaterina kateryna; elena
    olena; elizaveta yelyzaveta; evdokia; evgenia yevheniia; evgeny yevgeny yevhen yevhenii evgen;
    fedor feodor fedir; filipp pylyp; galina halyna; gennady hennadii; georgy heorhii; gleb hlib;
    grigory hryhorii; igor ihor; ilya; irina; julia; kirill kyrylo cyril; konstantin kostiantyn;
    ksenia; larisa; leonid; lidia; lilia; lyubov; lyudmila; maria; margarita marharyta; marina;
    matvey matvii; maxim; mikhail mykhailo; nadezhda nadiia; natalia natalya; nikita mykyta; nikolai
    nikolay mykola; oksana; oleg oleh; olesya; olga olha; pavel pavlo; petr petro; raisa; semen;
    sergey sergei serhii sergii; sofia; stanislav; svetlana svitlana; svyatoslav; taisia; tatiana
    tetiana; timofey tymofii; ulyana; vadim; valentin; valentina; valeria; valery valeri; vasily
    vasyl; veniamin; victor viktor; victoria viktoria; vitaly; vladimir volodymyr; vladislav;
    vsevolod; vyacheslav vacheslav; yakov yakiv; yana; yaroslav; yaroslava; yury yuri iurii jurij;
    zakhar; zhanna; zinaida; zoya
"""
_ARABIC = """
    abbas; adel; adnan; ahmad ahmed; aisha ayesha; akbar; akram; alaa; amin amine; amina; amir;
    amjad amgad; anwar anouar; arif; asghar; ashraf; asif; asma; ayman aiman aymen; aziz; bashir;
    basim; behnam; behrouz behruz; bilal; davoud dawood daoud daud; ehsan; elham; emad; fahad fahd;
    faisal faycal; farid; farida; farouk; farzaneh; fatima fatma; fawzi faouzi; fereshteh; fouad
    fuad foad; habib; hadi; haidar haider hyder; haitham haithem; hamid; hamza; hani; hashim; hassan
    hassen hacene; hatem; hisham hichem; hossam houssem; huda; hussein hussien hocine hosein hossin;
    ibrahim brahim; idris; iman; imran; iqbal; ismail ismael esmaeil; jafar jaffer gaafar; jalal
    galal; jamal gamal djamel; jamil gamil; jamshid; javad; javed; kamal; karim; kazem kadhim;
    khadija; khaled; khalil; latif; layla; mahdi mehdi; mahmoud; majid maged; mansour; marwan
    marouane; maryam mariam meriem; masoud; mohammad mohammed mohamed mohamad muhammad muhammed
    muhamad; mohsen; mojtaba; morteza murtada murtadha; mounir; mourad; moussa; mustafa; nabil;
    nadir; nasser nassir; nasrin nesrine; nizar; nour; omar omer; omid; osama; osman othman uthman;
    qasim; rahim; rahman rehman; ramadan ramazan; rashid; reza rida ridha; saeed said saeid saied;
    sadiq; salah; saleh salih; salim; salman; samir; samira; sayed seyed syed sayyid; shahid; sharif
    sherif; sheikh shaik; siddiq; soheil suhail; somayeh sumaya; suleiman soliman sulayman; taher;
    tariq; tawfik toufik; vahid; wael; walid oualid; yahya yehia; yaqoub yacoub; yasin yassine
    yacine; yasmin yasmine; yasser; younes; yousef yusuf youcef; zahra; zainab zeynab zineb;
    zakaria; ziad
"""
_CONTRACTIONS = """
    alexander alexr; antonio anto; archibald archd; benjamin benj; chandra chdr; charles chas;
    edward edw; elizabeth eliz; fernando fdo; francisca fca; francisco fco; frederick fredk;
    george geo; guadalupe gpe; james jas; john jno; joseph jos; kumar kr; kumari km; manuel mnl;
    margaret margt; maria ma; mohammad moh muh mhd mohamm moch mochamad mochammad mochamed;
    mosammat mst most mosammet musammat mossammat; prasad pd; richard richd; robert robt;
    samuel saml; sheikh sk; thomas thos; abdul abd
"""
_SURNAME_CONTRACTIONS = {
    "fdez": "fernandez", "glez": "gonzalez", "gzlez": "gonzalez", "hdez": "hernandez",
    "mtnez": "martinez", "mtz": "martinez", "rguez": "rodriguez", "rdguez": "rodriguez",
}  # fmt: skip
_has_slavic_ending = ending_test("vich vna slav slava ii iy ij iya iia")
_SLAVIC_STARTS = ("ya", "ye", "yu", "ia", "ie", "iu")
_ALIKE = bytes.maketrans(b"qgcw", b"kksv")
_NONE: frozenset[str] = frozenset()


@lru_cache(maxsize=50_000)
def standard_given_names(word: str) -> frozenset[str]:
    """The standard forms of a folded given name, other than itself."""
    if listed := _listed().get(word):
        found = {listed}
    elif len(word) < 4 or is_given_name(word):
        return _NONE
    else:
        found = {*_slavic_forms(word), *_arabic_forms(word)}
    return frozenset(found - {word, ""}) or _NONE


def is_slavic_given_name(word: str) -> bool:
    """Whether a folded word is a common Russian or Ukrainian given name, in any romanisation."""
    return slavic_key(word) in _by_key(_SLAVIC, slavic_key)


def standard_surnames(surname: str) -> list[str]:
    """The standard forms of a folded surname, which may include itself. Most surnames have none."""
    found = slavic_keys(surname) if looks_slavic(surname) else []
    if full := _listed_surname(surname):
        found.append(full)
    elif looks_arabic(surname):
        found.append(arabic_key(surname))
    return found


def _slavic_forms(word: str) -> tuple[str, ...]:
    """The listed name that has a given name's key, and the key itself if the name looks Slavic."""
    if _has_slavic_ending(word) or word.startswith(_SLAVIC_STARTS):
        key = slavic_key(word)
        return _by_key(_SLAVIC, slavic_key).get(key, ""), key
    if _stable_letters(word) not in _slavic_outlines():
        return ()
    return (_by_key(_SLAVIC, slavic_key).get(slavic_key(word), ""),)


def _arabic_forms(word: str) -> tuple[str, ...]:
    """The listed name that has a given name's key, and the key itself if the name looks Arabic."""
    if looks_arabic(word):
        key = arabic_key(word)
        return _by_key(_ARABIC, arabic_key).get(key, ""), key
    if _consonants(word) not in _arabic_outlines():
        return ()
    return (_by_key(_ARABIC, arabic_key).get(arabic_key(word), ""),)


def _listed_surname(surname: str) -> str:
    """The standard form of a surname that a table has; else empty."""
    if _consonants(surname) in _arabic_outlines():
        return _arabic_surnames().get(arabic_key(surname), "")
    return _SURNAME_CONTRACTIONS.get(surname, "")


# An outline is what a word's romanisations share even before they are made a key. Looking it up
# spares most words the work of making one.


def _consonants(word: str) -> bytes:
    """The outline of an Arabic name."""
    return word.encode().translate(_ALIKE, b"aeiouyh")


def _stable_letters(word: str) -> bytes:
    """The outline of a Slavic name."""
    return word.encode().translate(_ALIKE, b"aeiouyjhckqsx")


@cache
def _arabic_outlines() -> frozenset[bytes]:
    forms = [form + ending for _, form in _entries(_ARABIC) for ending in ("", "ian")]
    return _with_doubles(map(_consonants, forms))


@cache
def _slavic_outlines() -> frozenset[bytes]:
    return _with_doubles(_stable_letters(form) for _, form in _entries(_SLAVIC))


def _with_doubles(outlines: Iterable[bytes]) -> frozenset[bytes]:
    """These outlines, with each letter single or doubled."""
    return frozenset(
        b"".join(spelling)
        for outline in outlines
        for spelling in product(*[(bytes([c]), bytes([c, c])) for c, _ in groupby(outline)])
    )


@cache
def _arabic_surnames() -> dict[str, str]:
    """By key, the given names that serve as surnames: Hussein, Hosseini and Hosseinian."""
    return _unambiguous(
        (arabic_key(form + ending), usual + ending)
        for usual, form in _entries(_ARABIC)
        for ending in ("", "i", "ian")
        if len(form) > 4
    )


@cache
def _listed() -> dict[str, str]:
    """The standard form of each spelling that the tables of given names have."""
    tables = (_SLAVIC, _ARABIC, _CONTRACTIONS)
    return {form: usual for table in tables for usual, form in _entries(table)}


@cache
def _by_key(table: str, key: Callable[[str], str]) -> dict[str, str]:
    """A table's standard forms, under the keys of their spellings."""
    return _unambiguous((key(form), usual) for usual, form in _entries(table))


def _unambiguous(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The form for each key. It is empty if two names have the key, as Saeed and Sayed do."""
    found: dict[str, str] = {}
    for key, usual in pairs:
        found[key] = usual if found.get(key, usual) == usual else ""
    return found


def _entries(table: str) -> Iterator[tuple[str, str]]:
    """Each spelling in a table, after its standard form."""
    for forms in map(str.split, table.split(";")):
        yield from ((forms[0], form) for form in forms)
