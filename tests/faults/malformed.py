"""Seeded, malformed records and names, and records just within each limit. All are invented."""

import json
import random
import string
from itertools import islice, product

from streamad.records import Record, Slot, limits
from tests.support.pipeline import paper

FIELDS = Record.__struct_fields__
SLOT_FIELDS = Slot.__struct_fields__
ODD_VALUES = [
    *(None, True, False, 0, -1, 2**63, 10**30, 1e308, -0.5, float("nan"), float("inf")),
    *("", " ", "\0", "\ud800", "2019-13-45", "9" * 400, "{all}", "a\tb\nc", "=1+1"),
    *([], [[]], [None], [1, "a", {}], {}, {"name": None}, {"name": ["a"]}, {"": {"": []}}),
]
PRINTABLE = r"""
Wei Zhang J. O' van der Jr. III et al. and Dr. Prof. Mc - -- , ,, ; . ... ( ) [ ] { }
\ \" \'{e} {\ss} \textbf{ $ ^ & &amp; &#x110000; &#0; <b> </ % %s * @ a@b.org
1950- (1901-1999) 0000-0002-1825-0097 http://x Ã© â€™ ß İ ı ǅ ﬃ Ⅳ ² ½ ª
张 伟 김 민준 やまだ Иванов Ъ محمد ال כהן ศรี राम 😀 𝔄
"""
FRAGMENTS = [
    *PRINTABLE.split(),
    *("\U0010ffff", "\ufffd", "\u200d"),
    *("\0", "\t", "\n", "\r", "\x1b[0m", "\x85", "\xa0", "\xad", "\u0301", "\u200b", "\u202e"),
    *("\u2028", "\ufeff", "\u3000", " ", "", "A" * 300, "a-" * 200, "A. " * 200, "(" * 300),
]


def odd_name(rng):
    parts = rng.choices(FRAGMENTS, k=rng.randint(1, 7))
    if rng.random() < 0.2:
        parts.append("".join(chr(rng.randrange(0xD800)) for _ in range(rng.randint(1, 6))))
    return rng.choice([" ", " ", ", ", ""]).join(parts)


def malformed(count, seed):
    """Single lines. Many are usable after all; none has the id of a good record."""
    rng = random.Random(seed)
    for number in range(count):
        record = paper(f"odd{number}", "reef")
        record["authors"] = authors = [{"name": "Odd Fellowes"}]
        match number % 6:
            case 0:
                record[rng.choice(FIELDS)] = rng.choice(ODD_VALUES)
            case 1:
                authors[0][rng.choice(SLOT_FIELDS)] = rng.choice([*ODD_VALUES, odd_name(rng)])
            case 2:
                record["authors"] = [odd_name(rng) for _ in range(rng.randint(1, 3))]
            case 3:
                record["authors"] = [{field: odd_name(rng) for field in rng.sample(SLOT_FIELDS, 2)}]
            case 4:
                record[rng.choice(FIELDS[1:])] = odd_name(rng)
        line = json.dumps(record).encode()
        if number % 6 == 5:
            at = rng.randrange(len(line))
            line = rng.choice(
                [
                    line[: at + 1],
                    line[:at] + rng.randbytes(3) + line[at + 1 :],
                    b"x" + rng.randbytes(40),
                    b'{"id": "odd", "x": ' + b"[" * 2000,
                    line + line,
                ]
            )
        yield line.replace(b"\n", b" ").replace(b"\r", b" ")


def many_names(count):
    letters = product(
        "bcdfghklmnprstvz", "aeiou", "lmnrst", "aeiou", "bdgk", string.ascii_uppercase
    )
    every = (f"{i}. {''.join(rest).title()}son" for *rest, i in letters)
    return list(islice(every, 0, 4 * count, 4))


def at_the_limits():
    """Good records, each as large in one way as real data gets, or as the limit allows."""

    def text(size):
        return ("glacier melt " * (size // 13 + 1))[:size]

    collaboration = [
        {"name": n, "affiliations": ["Eastmarrow Collider"]} for n in many_names(15_000)
    ]
    nested = json.loads("[" * (limits.MAX_NESTING - 1) + "]" * (limits.MAX_NESTING - 1))
    longest = limits.MAX_FIELD_CHARS
    return [
        paper("authors", "ice", authors=collaboration),
        paper("size", "ice", fulltext=text(limits.MAX_RECORD_BYTES - 1000)),
        paper("i" * limits.MAX_ID_CHARS, "ice", title=text(longest), venue=text(longest)),
        paper("abstract", "ice", abstract=text(limits.MAX_ABSTRACT_CHARS), unknown=nested),
        paper("lists", "ice", references=[f"Paper {n}" for n in range(limits.MAX_LIST_ITEMS)]),
        paper("name", "ice", "Ada O" + "k" * (limits.MAX_NAME_CHARS - 5)),
    ]
