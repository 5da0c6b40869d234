"""Russian and Ukrainian names in Latin letters: what their romanisations have in common."""

import re

from streamad.names.text import ending_test

_has_ending = ending_test("""
    ov ova ev eva owa ewa jew kow now koff noff roff loff eff enko yko iko jko sky ski ska skaya
    skaia skaja chuk huk yuk iuk juk yak iak jak yar iar its itc ets etc hitz vetz vich vitch witsch
    yan kiy kii kij ny nyi niy nii nyy nyj lyi liy yi skoy skoi voy voi ykh ikh yh ih naya naia
    shaya shaia vaya vaia ailo aylo shtadt shtein shteyn ullin ullina chouk lyy ely toy toi tsia
    tsya yuba iuba katch vec
""")
# So many languages have these endings that the rest of the word must look romanised.
_has_shared_ending = ending_test("in ina yn yna ik yk ich ych ara")
_ROMANISED = re.compile(
    r"(?:kh|x|t[cz]|ii|[aeou][jy][^aeiou]|[^aeiou][jy]|^[ijy][aue][^aeiou]).*[iy]na?$|iina?$"
    r"|^kh[^aeiou]|shch|[^aeiou]y.*[iy](?:k|ch)$"
)
_UKRAINIAN_ENDINGS = ("ko", "uk", "ets", "ska", "yi", "sky", "shyn")
_UKRAINIAN_G = re.compile(r"(?<![ckstz])h")
_LETTERS = (
    ("shch", "sh"), ("shh", "sh"), ("tsch", "ch"), ("sch", "sh"), ("tch", "ch"), ("kh", "h"),
    ("x", "ks"), ("ph", "f"), ("w", "v"), ("tz", "ts"), ("tc", "ts"), ("ch", "C"), ("c", "ts"),
    ("C", "ch"), ("ou", "u"), ("j", "i"), ("y", "i"),
)  # fmt: skip
_DOUBLED = re.compile(r"(.)(?=\1)")
_YO = re.compile(r"(?<=[^aeiou])io(?=.)")
# The i of е and ю, or of a soft sign before them, which many romanisations leave out.
_GLIDE = re.compile(r"ei(?=e)|i(?=e.)|(?<=[^aeiou])i(?=u.)")
_CARONS = str.maketrans({"č": "ch", "š": "sh", "ž": "zh"})
_SAME_ENDINGS = (("skaia", "ska"), ("of", "ov"), ("ef", "ev"))

INITIALS = {
    "J": "Y", "Iu": "Y", "Ju": "Y", "Ia": "Y", "Ja": "Y", "Ye": "E", "Ie": "E", "Je": "E",
    "Kh": "H",
}  # fmt: skip
"""Romanised initials, each with the other letter that the same Cyrillic one is written as."""


def looks_slavic(surname: str) -> bool:
    """Whether a folded surname may have been romanised from Cyrillic."""
    if _has_ending(surname):
        return len(surname) > 3
    return _has_shared_ending(surname) and _ROMANISED.search(surname) is not None


def without_carons(printed: str) -> str:
    """A surname in the scholarly transliteration, as English spells it: Šiškin is Shishkin."""
    return printed.lower().translate(_CARONS)


def slavic_key(word: str) -> str:
    """One spelling for the romanisations of a word: Vasilyev, Vasiliev, Wassiljew and Vasil'ev.

    The endings of men's and women's surnames stay apart.
    """
    for written, common in _LETTERS:
        word = word.replace(written, common)
    word = _DOUBLED.sub("", word)
    if "i" in word:
        word = _GLIDE.sub("", _YO.sub("e", word))
    for written, common in _SAME_ENDINGS:
        if word.endswith(written):
            word = word.removesuffix(written) + common
    return "y" + word[1:] if word.startswith(("ia", "io", "iu")) else word


def slavic_keys(surname: str) -> list[str]:
    """The surname's key, and for a Ukrainian one also that of its Russian form, with g for h."""
    keys = [slavic_key(surname)]
    if "h" in surname and surname.endswith(_UKRAINIAN_ENDINGS):
        keys.append(slavic_key(_UKRAINIAN_G.sub("g", surname)))
    return keys
