"""The standard forms under which other spellings of a name meet: Olga for Olha, María for Mª.

The tables name the common cases. Each is looked up by its language's key, so it also covers the
spellings that it does not list. A name that is in no table has its key as its standard form, if it
plainly belongs to that language.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from itertools import groupby, product

from streamad.names.arabic import arabic_key, looks_arabic, persian_key
from streamad.names.cyrillic import looks_slavic, slavic_key, slavic_keys
from streamad.names.short_forms import is_given_name
from streamad.names.text import ending_test

# Each entry is a standard form, then other forms of the name: those that have another key, and
# those that are well-known given names, which are never looked up by key.
_SLAVIC = """
    alena; alexander aleksandr alexandr oleksandr olexander; alexandra aleksandra oleksandra; alexey
    aleksey alexei oleksii; anastasia; anatoly anatol; andrey andrei andrii; anna ganna; arkady;
    arseny; artem; artemy; bogdan bohdan; boris; daniil danila danylo danil; daria; denis; dmitry
    dmitri dmitriy dmytro dimitri; eduard; efim yukhym; egor yehor; ekaterina kateryna; elena olena;
    elizaveta yelyzaveta; evdokia; evgenia yevheniia; evgeny yevgeny yevhen yevhenii evgen; fedor
    feodor fedir; filipp pylyp; galina halyna; gennady hennadii; georgy heorhii; gleb hlib; grigory
    hryhorii; hanna ganna; igor ihor; ilya; irina; julia; kirill kyrylo cyril; konstantin
    kostiantyn; kristina khrystyna khristina; ksenia; larisa; leonid; lidia; lilia; lyubov;
    lyudmila; margarita marharyta; maria; marina; matvey matvii; maxim; mikhail mykhailo; nadezhda
    nadiia nadejda; natalia natalya; nikita mykyta; nikolai nikolay mykola; oksana; oleg oleh;
    olesya; olga olha; pavel pavlo; petr petro; raisa; semen; sergey sergei serhii sergii; sofia;
    stanislav; svetlana svitlana; svyatoslav; taisia; tatiana tetiana; timofey tymofii; ulyana;
    vadim; valentin; valentina; valeria; valery valeri; vasily vasyl; veniamin; victor viktor;
    victoria viktoria; vitaly; vladimir volodymyr; vladislav; vsevolod; vyacheslav vacheslav; yakov
    yakiv; yana; yaroslav; yaroslava; yury yuri iurii jurij; zakhar; zhanna; zinaida; zoya
"""
_ARABIC = """
    abbas; abir; adel; adib; adnan; afshin; ahmad ahmed; aida; aisha ayesha; akbar; akil; akram;
    alaa; amal; amin amine; amina; amir; amjad amgad; anis; anwar anouar; aqsa; arif; asghar;
    ashraf; asif; asma; atef; ayman aiman aymen; azim; aziz; bahman; bashir; basim; bassam; behnam;
    behrouz behruz; bilal; bushra; dalia; davoud dawood daoud daud; doaa; ehab; ehsan; elham; elias
    ilyas; emad; enas; esra; essam; ezzat; fadi; fadl; fahad fahd; faisal faycal; faraz; farhad;
    farid; farida; faris; farouk; farzaneh; fathi; fatima fatma; fawzi faouzi; fereshteh; firas;
    firouz; fouad fuad foad; ghada; gholam; habib; hadi; hafez; hafsa; haidar haider hyder; haitham
    haithem; hakim; halim; halima; hamdi; hamid; hamza; hani; hanif; haroun; hashim; hassan hassen
    hacene; hatem; hazem; heba; helmi; hisham hichem; hooman; hossam houssem; huda; humaira; hussein
    hussien hocine hosein hossin; ibrahim brahim; idris; ikram; iman; imran; iqbal; irfan; islam;
    ismail ismael esmaeil; issa; jaber; jafar jaffer gaafar; jalal galal; jamal gamal djamel; jamil
    gamil; jamshid; javad; javed; junaid; kamal; karim; kaveh; kazem kadhim; khadija; khairi;
    khaled; khalil; kourosh; latif; layla; lotfi; loubna; mahboub; mahdi mehdi; maher; mahmoud;
    majid maged; mansour; maqsood; marwan marouane; maryam mariam meriem; marzieh; masoud; mehran;
    mehrdad; moataz mutaz; moez; mohammad mohammed mohamed mohamad muhammad muhammed muhamad;
    mohsen; mojtaba; mona; morteza murtada murtadha; mounir; mourad; moussa; mubarak; mukhtar;
    munira; mustafa; nabil; nadim; nadir; naeem; nagib najib; naji; nasim; nasrin nesrine; nasser
    nassir; navid; nazir; niloufar; nizar; noha; nour; numan nouman; obaid; omar omer; omid; osama;
    osman othman uthman; parviz; payam; peyman; pouya; qadir kader; qasim; rafiq; rahim; rahman
    rehman; ramadan ramazan; rami; raouf; rashid; reem; reza rida ridha; riad riyadh; roya; sabri;
    sadia; sadiq; saeed said saeid saied; safa; sajjad; salah; saleh salih; salim; salman; sami;
    samir; samira; sayed seyed syed sayyid; shadi; shafiq; shahid; shahram; shakil; sharif sherif;
    sheikh shaik; shirin; shoaib; siavash; siddiq; soheil suhail; sohrab; somayeh sumaya; soraya;
    souad; suleiman soliman sulayman; sultan; taha; taher; talal; tamer; tanvir; tariq; tawfik
    toufik; touraj; vahid; wael; wafa; wajdi wagdy; walid oualid; waqar; wasim; wissam; yahya yehia;
    yaqoub yacoub; yasin yassine yacine; yasmin yasmine; yasser; younes yunus; yousef yusuf youcef;
    zahid; zahra; zaid; zainab zeynab zineb; zakaria; zaki; ziad; zubair; zuhair
"""
_CONTRACTIONS = """
    abdul abd; alexander alexr; antonio anto; archibald archd; benjamin benj; chandra chdr; charles
    chas; edward edw; elizabeth eliz; fernando fdo; francisca fca; francisco fco; frederick fredk;
    george geo; guadalupe gpe; james jas; john jno; joseph jos; kumar kr; kumari km; manuel mnl;
    margaret margt; maria ma; mohammad moh muh mhd mohamm moch mochamad mochammad mochamed; mosammat
    mst most mosammet musammat mossammat; prasad pd; richard richd; robert robt; samuel saml; sheikh
    sk; thomas thos
"""
_SURNAME_CONTRACTIONS = {
    "fdez": "fernandez", "glez": "gonzalez", "gzlez": "gonzalez", "hdez": "hernandez",
    "mtnez": "martinez", "mtz": "martinez", "rguez": "rodriguez", "rdguez": "rodriguez",
}  # fmt: skip
_has_slavic_ending = ending_test("vich vna slav slava ii iy ij iya iia")
_ALIKE = bytes.maketrans(b"qgcw", b"kksv")
_NONE: frozenset[str] = frozenset()


@lru_cache(maxsize=20_000)
def standard_given_names(word: str) -> frozenset[str]:
    """The standard forms of a folded given name, other than itself."""
    if word in _listed():
        found = _listed()[word]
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
    elif surname.endswith(("i", "aee", "aie")):
        found.append(persian_key(surname))
    return found


def _slavic_forms(word: str) -> tuple[str, ...]:
    """The listed name that has a given name's key, and the key itself if the name looks Slavic."""
    if _has_slavic_ending(word):
        key = slavic_key(word)
        return _by_key(_SLAVIC, slavic_key).get(key, ""), key
    if _stable_letters(word) not in _slavic_outlines():
        return ()
    key = slavic_key(word)
    listed = _by_key(_SLAVIC, slavic_key).get(key, "")
    # Iulia is listed under Julia, and its key gives it the initial of Yulia too.
    return (listed, key) if listed and key[0] == "y" else (listed,)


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
    return _outlines(forms, _consonants)


@cache
def _slavic_outlines() -> frozenset[bytes]:
    return _outlines([form for _, form in _entries(_SLAVIC)], _stable_letters)


def _outlines(words: list[str], outline: Callable[[str], bytes]) -> frozenset[bytes]:
    """The outlines of these words, with each letter single or doubled."""
    singles = {outline("".join([letter for letter, _ in groupby(word)])) for word in words}
    return frozenset(
        b"".join(spelling)
        for single in singles
        for spelling in product(*[(bytes([c]), bytes([c, c])) for c in single])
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
def _listed() -> dict[str, set[str]]:
    """The standard forms of each spelling that the tables of given names have."""
    found: dict[str, set[str]] = {}
    for table in (_SLAVIC, _ARABIC, _CONTRACTIONS):
        for usual, form in _entries(table):
            found.setdefault(form, set()).add(usual)
    return found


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
