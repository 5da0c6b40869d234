"""A file as people really save it gives the same records as a clean one."""

import bz2
import csv
import gzip
import io
import lzma

import pytest
import zstandard

from streamad.formats import read_files, read_source
from streamad.formats.decoding import to_utf8
from streamad.formats.source import Source
from tests.support.reading import SAMPLES, names, outcomes, sample, saved

ALL = sorted(path.name for path in SAMPLES.iterdir() if path.suffix != ".md")
TABLES = [name for name in ALL if name.endswith(".csv")]
SAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines around": lambda text: f"\n\n{text}\n \n",
    "no last line end": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
    "bzip2": lambda text: bz2.compress(text.encode(), 1),
    "zstd": lambda text: zstandard.compress(text.encode()),
}


def table(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


LAYOUTS = {
    "semicolons": lambda rows: table(rows, delimiter=";"),
    "tabs": lambda rows: table(rows, delimiter="\t"),
    "sep line": lambda rows: "sep=;\n" + table(rows, delimiter=";"),
    "header case and spaces": lambda rows: table([[f" {c.upper()} " for c in rows[0]], *rows[1:]]),
    "blank rows": lambda rows: table([rows[0], [], [""] * len(rows[0]), *rows[1:]]),
    "title": lambda rows: table([["Authors"], ["Year", "2020"], [], *rows]),
    "repeated header": lambda rows: table([*rows[:2], rows[0], *rows[2:]]),
    "trailing delimiter": lambda rows: table([[*row, ""] for row in rows]),
}


@pytest.mark.parametrize("name", ALL)
def test_encodings_line_ends_and_compression_change_nothing(name, tmp_path):
    clean = outcomes(SAMPLES / name)
    for form, save in SAVES.items():
        assert outcomes(saved(tmp_path, save(sample(name)))) == clean, form


@pytest.mark.parametrize("name", TABLES)
def test_a_table_s_layout_changes_nothing(name, tmp_path):
    rows = list(csv.reader(io.StringIO(sample(name))))
    for form, layout in LAYOUTS.items():
        assert outcomes(saved(tmp_path, layout(rows))) == outcomes(SAMPLES / name), form


@pytest.mark.parametrize("name", ALL)
def test_where_the_reads_fall_changes_nothing(name):
    text = sample(name).encode()
    data = text.replace(b"\n", b"\r\n")
    pieces = (data[at : at + 3] for at in range(0, len(data), 3))
    got = read_source(Source(str(SAMPLES / name), text, to_utf8(pieces, name)))
    assert list(got) == list(read_files([str(SAMPLES / name)]))


@pytest.mark.parametrize("date", ["25.03.2019", "3/25/2019", "04/03/2019", "Mar 2019", "2,019"])
def test_any_date_spelling_gives_the_year(date, tmp_path):
    assert outcomes(saved(tmp_path, f"id;authors;date\n1;Mei Ito;{date}"))[0].year == 2019


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Иванов Пётр", "cp1251"), ("Michał Wałęsa", "cp1250"), ("王小明", "gbk")],
)
def test_another_code_page_is_refused_until_it_is_named(name, encoding, tmp_path):
    path = saved(tmp_path, f"id,authors\n1,{name}\n".encode(encoding))
    assert "--encoding" in outcomes(path)[0]
    assert names(outcomes(path, encoding=encoding)[0]) == [name]


def test_a_stray_byte_in_utf8_spoils_only_its_record(tmp_path):
    bad, good = outcomes(saved(tmp_path, b"id,authors\n1,A\xe9 B\n" + "2,Inés Müller\n".encode()))
    assert "UTF-8" in bad
    assert names(good) == ["Inés Müller"]


def test_xml_s_declared_encoding_is_used(tmp_path):
    text = '<?xml version="1.0" encoding="KOI8-R"?>'
    text += '<dblp><book key="k"><author>Иванов</author></book></dblp>'
    assert names(outcomes(saved(tmp_path, text.encode("koi8-r")))[0]) == ["Иванов"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Ito, Mei", ["Ito, Mei"]),
        ("van der Berg, Jan Piet", ["van der Berg, Jan Piet"]),
        ("Tom Berg, Jr.", ["Tom Berg, Jr."]),
        ("Ito, M., Berg, T. K.", ["Ito, M.", "Berg, T. K."]),
        ("Ito, M., & Berg, T.", ["Ito, M.", "Berg, T."]),
        ("Ito M, Berg TK", ["Ito M", "Berg TK"]),
        ("Ito, Mei, Berg, Tom", ["Ito, Mei", "Berg, Tom"]),
        ("Ito, Mei and Berg, Tom", ["Ito, Mei", "Berg, Tom"]),
        ("Mei Ito, Tom Berg and Kim Lee", ["Mei Ito", "Tom Berg", "Kim Lee"]),
        ("Mei Ito, Tom Berg, Kim Lee", ["Mei Ito", "Tom Berg", "Kim Lee"]),
        ("Mei Ito|Tom Berg", ["Mei Ito", "Tom Berg"]),
        ("['Ito, Mei', 'Tom Berg']", ["Ito, Mei", "Tom Berg"]),
        ("Ministry of Mud and Sand", ["Ministry of Mud and Sand"]),
    ],
)
def test_an_authors_cell_is_split_as_it_was_meant(cell, expected, tmp_path):
    assert names(outcomes(saved(tmp_path, table([["id", "authors"], [1, cell]])))[0]) == expected


@pytest.mark.parametrize(
    ("other", "count"), [("Ito, Mei; Lee, Kim", 1), ("Mei Ito, Kim Lee, Al Roy", 2), ("Mei Ito", 0)]
)
def test_an_ambiguous_comma_follows_the_other_rows_or_is_refused(other, count, tmp_path):
    rows = [["id", "authors"], [1, "Silva Costa, Ana Maria"], [2, other]]
    result = outcomes(saved(tmp_path, table(rows)))[0]
    assert len(result.authors) == count if count else "semicolon" in result
