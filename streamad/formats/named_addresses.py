"""Reads a list of addresses that name their authors, in the ways that Web of Science writes one.

    [Ito, Mei; Berg, Tom] Marine Lab, Vigo, Spain.
    Ito, Mei; Berg, Tom, Marine Lab, Vigo, Spain.
    Ito, Mei; Marine Lab, Vigo, Spain.
    Ito, M; Berg, T (corresponding author), Marine Lab, Vigo, Spain.

Reference managers keep these lists as they import them.
"""

import re

from streamad.formats.byline import Byline
from streamad.records.addresses import without_addresses

_ITEM = re.compile(r"(?:\[[^\[\]]*+\]|[^;\n])+")
_BRACKETED = re.compile(r"\[([^\[\]]*)\](.*)", re.DOTALL)
_CORRESPONDING = re.compile(r"(?i)\((?:corresponding|reprint) author\),?")


def add_addresses(byline: Byline, text: str) -> int | None:
    """Give each address to the authors that it names; one that names nobody, to a sole author.

    Returns the position of the corresponding author, if there is exactly one.
    """
    waiting: list[str] = []
    reprints: list[tuple[int | None, str]] = []
    for item in filter(None, map(str.strip, _ITEM.findall(text))):
        if found := _CORRESPONDING.search(item):
            names = [*waiting, item[: found.start()]]
            reprints += [(byline.position_of(name), item[found.end() :]) for name in names]
        elif bracketed := _BRACKETED.fullmatch(item):
            for name in bracketed[1].split(";"):
                byline.add(byline.position_of(name), _place(bracketed[2]))
        elif _is_a_name(byline, item):
            waiting.append(item)
            continue
        else:
            at, place = _after_name(byline, item)
            owners = [at, *map(byline.spelt_as, waiting)]
            for owner in [0] if len(byline.authors) == 1 else owners:
                byline.add(owner, _place(place))
        waiting = []
    unplaced = {at for at, author in enumerate(byline.authors) if not author.affiliations}
    for at, place in reprints:
        byline.add(at if at in unplaced else None, _place(place))
    corresponding = {at for at, _ in reprints}
    return corresponding.pop() if len(corresponding) == 1 else None


def _is_a_name(byline: Byline, item: str) -> bool:
    short = re.fullmatch(r"[^,]+, (?:[A-Z]\.?[ -]?){1,4}", item)
    return (byline.position_of(item) if short else byline.spelt_as(item)) is not None


def _after_name(byline: Byline, item: str) -> tuple[int | None, str]:
    """The author whose very name opens this item, if any, and the rest of it."""
    pieces = item.split(",", 3)
    for count in (3, 2):
        if len(pieces) > count and (at := byline.spelt_as(",".join(pieces[:count]))) is not None:
            return at, ",".join(pieces[count:])
    return None, item


def _place(text: str) -> str:
    return without_addresses(text).strip().removesuffix(".")
