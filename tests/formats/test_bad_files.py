import gzip
import random
import tracemalloc

import pytest

from streamad.errors import StreamadError
from streamad.formats import read_files
from streamad.records import Record, limits
from tests.support.reading import SAMPLES, outcomes, sample, saved

BOOK = '<book key="k{0}"><title>{1}</title></book>\n'
SHAPES = {
    "jsonl": ("", '{{"id": "k{0}", "title": "{1}"}}\n', ""),
    "array": ("[", '{{"id": "k{0}", "title": "{1}"}},\n', "]"),
    "xml": ("<dblp>", BOOK, "</dblp>"),
    "ris": ("", "TY  - JOUR\nVL  - {0}\nTI  - {1}\nER  - \n", ""),
    "csv": ("id,title,authors\n", "k{0},{1},Mei Ito\n", ""),
}


def document(shape, titles):
    start, entry, end = SHAPES[shape]
    return start + "".join(entry.format(*pair) for pair in enumerate(titles)) + end


def titles(results):
    return [result.title if isinstance(result, Record) else None for result in results]


@pytest.mark.parametrize(
    ("shape", "damage"),
    [("jsonl", 'x"y'), ("array", "\\q"), ("xml", "<b>"), ("csv", '"open'), ("csv", "a,b")],
)
def test_a_broken_entry_keeps_its_bytes_and_spoils_no_other(shape, damage, tmp_path):
    for at in range(3):
        given = [damage if n == at else "Good" for n in range(3)]
        path = saved(tmp_path, document(shape, given))
        assert titles(outcomes(path)) == [None if title == damage else title for title in given]
        assert damage.encode() in list(read_files([str(path)]))[at].value


@pytest.mark.parametrize("broken", ["@book{b, title={Open}\n", "@book{b, year={1} title={B}}\n"])
def test_a_broken_bibtex_entry_spoils_no_other(broken, tmp_path):
    path = saved(tmp_path, "@book{a, title={A}}\n" + broken + "@book{c, title={C}}\n")
    assert titles(outcomes(path)) == ["A", None, "C"]


def peak_memory(path):
    tracemalloc.start()
    try:
        problems = [incoming.problem for incoming in read_files([str(path)])]
        return tracemalloc.get_traced_memory()[1], problems
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("shape", SHAPES)
def test_a_long_file_is_never_held_whole(shape, tmp_path):
    text = document(shape, ["x" * 20_000] * 1000)
    outcomes(saved(tmp_path, document(shape, ["Imports do not count"])))
    peak, problems = peak_memory(saved(tmp_path, text))
    assert problems == [""] * 1000
    assert peak < len(text) / 3


@pytest.mark.parametrize("shape", ["jsonl", "xml", "ris", "csv"])
def test_an_oversized_entry_is_skipped_without_being_held(shape, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD_BYTES", 2**19)
    monkeypatch.setattr(limits, "MAX_ENTRY_BYTES", 2**19)
    outcomes(saved(tmp_path, document(shape, ["Imports do not count"])))
    text = document(shape, ["A", "x" * 30_000_000, "C"])
    peak, (before, large, after) = peak_memory(saved(tmp_path, gzip.compress(text.encode(), 1)))
    assert (before, after) == ("", "")
    assert "limit is 524,288" in large
    assert peak < len(text) / 4


def test_xml_entities_are_neither_fetched_nor_expanded(tmp_path):
    secret = saved(tmp_path, "secret", "secret.txt")
    declared = f'<!ENTITY far SYSTEM "{secret.as_uri()}"><!ENTITY e0 "ha">'
    declared += "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    text = f"<!DOCTYPE dblp [{declared}]>" + document("xml", ["&far;", "&e9;", "Good"])
    far, laughs, good = outcomes(saved(tmp_path, text))
    assert "never expanded" in far
    assert "never expanded" in laughs
    assert good.title == "Good"


def test_xml_that_real_sources_get_wrong_is_repaired(tmp_path):
    given = ["A\x00\x1b&#2;&#xFFFF;B", "R&D", "<![CDATA[</book> &x;]]>", "C<!-- </book> -->"]
    text = document("xml", given) + "<br>Warning: <book> in line 3"
    assert titles(outcomes(saved(tmp_path, text))) == ["AB", "R&D", "&x;", "C"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (sample("oai_dc.xml")[:-30], "cut short"),
        (sample("crossref.json")[:-30], "cut short"),
        (sample("ris.ris")[:-8], "cut short"),
        (gzip.compress(sample("native.jsonl").encode())[:-12], "cut short"),
        ('<OAI-PMH><error code="badResumptionToken"/></OAI-PMH>', "badResumptionToken"),
        ("<OAI-PMH><ListSets></ListSets></OAI-PMH>", "ListRecords"),
        ("<!DOCTYPE html><p>Sign in", "web page"),
        (b"PK\x03\x04", "spreadsheet"),
        ("Dear colleague,\nsee below.", "--format"),
        ("// saved by hand\n" + sample("core.json"), "--format"),
        ("id,title,writers\n1,Mud,Mei Ito", "no column holds the authors"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_an_unusable_file_is_named_with_the_cause(content, cause, tmp_path):
    with pytest.raises(StreamadError, match=f"papers.*{cause}"):
        outcomes(saved(tmp_path, content, "papers"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1.2E+11,Mei Ito,2019", "rounded"),
        ("2,Mei Ito,3/4/19", "four-digit"),
        ("2,Me", "cut short"),
    ],
)
def test_a_row_that_would_be_misread_is_refused(row, cause, tmp_path):
    assert cause in outcomes(saved(tmp_path, f"id,authors,year\n1,Kim Lee,2019\n{row}"))[1]


def test_a_missing_file_is_found_before_anything_is_read():
    with pytest.raises(StreamadError, match="absent: no such file"):
        next(read_files([str(SAMPLES / "native.jsonl"), "absent"]))


def test_progress_adds_up_to_the_size_on_disk(tmp_path):
    path, sizes = saved(tmp_path, gzip.compress(sample("ris.ris").encode())), []
    outcomes(path, on_bytes=sizes.append)
    assert sum(sizes) == path.stat().st_size


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("[a-z]*")), ids=lambda path: path.name)
def test_random_damage_never_crashes_a_reader(path, tmp_path):
    rng, good, records = random.Random(1), path.read_bytes(), 0
    pieces = [bytes([byte]) for byte in b'"{}[]<>&,;:@\\\n\xff\0'] + [b"", b"null", b"\\ud800"]
    for _ in range(150):
        at = rng.randrange(len(good))
        damaged = good[:at] + rng.choice(pieces) + good[at + rng.choice([0, 1, 5, 40]) :]
        try:
            records += sum(isinstance(r, Record) for r in outcomes(saved(tmp_path, damaged)))
        except StreamadError:
            continue
    assert records > 20


@pytest.mark.parametrize(
    "line", [b"\xff\xfe junk", b"[" * 9000, b'{"id": "a", "authors": [', b"[]", b"{"]
)
def test_a_broken_first_line_does_not_hide_that_a_file_is_json_lines(line, tmp_path):
    path = saved(tmp_path, line + b"\n" + document("jsonl", ["A", "B"]).encode())
    assert titles(outcomes(path)) == [None, "A", "B"]
