from pathlib import Path

from streamad.names import NameIndex, compatible, parse_name, read_subblock_keys, subblock_keys_of

LINES = Path(__file__).with_name("same.txt").read_text(encoding="utf-8").splitlines()
PRINTED = [part.strip() for line in LINES if not line.startswith("#") for part in line.split("|")]
NAMES = set(filter(None, map(parse_name, PRINTED)))


def test_the_index_finds_what_comparing_with_every_name_finds():
    index, across_blocks = NameIndex(NAMES), 0
    for name in NAMES:
        fitting = {other for other in NAMES if compatible(name, other)}
        assert set(index.fitting(name)) == fitting, name.full
        across_blocks += any(other.focus != name.focus for other in fitting)
    assert across_blocks > 10


def test_filings_keep_their_stored_form():
    filings = {
        "Marisol Thornquist": "marisol/mar",
        "E. R. Pellworth": "e.r/",
        "Ruo-Xuan Qiu": "ruoxuan/luoxuan/ruo x",
        "Marrowdale": "/",
    }
    assert {printed: subblock_keys_of(parse_name(printed)) for printed in filings} == filings
    assert read_subblock_keys("ruoxuan/luoxuan/ruo x") == ("ruoxuan", ["luoxuan", "ruo x"])
    assert read_subblock_keys("e.r/") == ("e.r", [])


def test_keys_that_were_stored_before_a_spelling_was_known_still_find_it():
    for stored, newcomer in (("olha/olh", "Olga Vetlugina"), ("mostafa/mos", "Mustafa Qarawandi")):
        assert parse_name(newcomer).given_keys.intersection(read_subblock_keys(stored)[1])
