"""Which given names stand for which: Bill for William, Sasha for Aleksandr."""

from collections import defaultdict
from functools import cache

from streamad.names.vocabulary import FULL_GIVEN_NAMES

# The nicknames library is English and genealogical. Its pairs that change the initial are mostly
# obsolete (Bill for Robert), so those are listed here, with forms from other languages.
_LISTED = """
    abraham: bram; albert: bert; alexander: sasha sandy sascha sander alexandr aleksandr alexandre;
    alexandra: sasha sandy; aleksandr: sasha alex alexandr; aleksandra: sasha ola; alexey: alex;
    aleksey: alex alexey; alfred: fred; amanda: mandy; andreas: andy andi; andrew: drew;
    anastasia: nastya; anthony: tony; antonio: toni tony; catherine: kate katie kathy;
    christoph: chris; christopher: kit; cornelis: kees; dmitry: dima dimitri dmitriy;
    edward: ted teddy ned; ekaterina: katya katia kate katerina; eleanor: nell;
    elizabeth: liz lizzie lizzy beth betty betsy libby; elisabeth: liz beth; enrique: quique kike;
    eugene: gene; evgeny: zhenya yevgeny eugene; francisco: paco pancho; friedrich: fritz;
    georgios: george giorgos yorgos; giuseppe: beppe pino; guillermo: memo; ignacio: nacho;
    ioannis: yannis giannis; isabella: bella; jose: pepe; katharina: kathi; konstantinos: kostas
    costas; konstantin: kostya; manuel: manolo; margaret: peggy peg; maria: masha; mikhail: misha;
    mohammad: md mohd muhammad mohamed mohamad muhammed muhamad muhd; natalia: natasha natalya;
    nikolaos: nikos nick; panagiotis: panos; patricia: trish tricia; pavel: pasha; rebecca: becky;
    richard: dick; robert: bob bobby; stephen: steven; ulrich: uli; vasileios: vasilis vassilis;
    vladimir: volodya; william: bill billy; wilhelm: willi; willem: wim; yury: iurii jurij;
    david: dave; dimitrios: dimitris; peter: pete; jacob: jake; philip: phil;
    jonathan: jon; theodore: ted theo; nicholas: nicolas; virginia: ginny
"""
_NONE: frozenset[str] = frozenset()


@cache
def _table() -> dict[str, frozenset[str]]:
    from nicknames import NickNamer

    table: defaultdict[str, set[str]] = defaultdict(set)
    for full, shorts in NickNamer().nickname_lookup.items():
        for short in shorts:
            # A name one letter short of another is seldom its short form: Carl and Carla.
            clipped = len(short) < len(full) - 1 or (len(short) < 5 and short[:3] != full[:3])
            familiar = clipped or short.endswith(("y", "ie"))
            if short[0] == full[0] and familiar and short not in FULL_GIVEN_NAMES:
                table[short].add(full)
    for entry in _LISTED.split(";"):
        full, _, listed = entry.partition(":")
        for short in listed.split():
            table[short].add(full.strip())
    return {short: frozenset(fulls) for short, fulls in table.items()}


@cache
def _given_names() -> frozenset[str]:
    table = _table()
    return FULL_GIVEN_NAMES.union(table, *table.values())


def full_forms(word: str) -> frozenset[str]:
    """The given names that ``word`` can stand for, without itself."""
    return _table().get(word, _NONE)


def is_given_name(word: str) -> bool:
    """Whether ``word`` is a well-known given name. Most of the world's given names are not."""
    return word in _given_names()
