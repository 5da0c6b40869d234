"""Folders, archives, compression and the limits on them."""

import bz2
import gzip
import io
import tarfile
import tracemalloc
import zipfile

import openpyxl
import pytest
import zstandard

from streamad.errors import StreamadError
from streamad.formats import read_files
from streamad.records import limits
from tests.support.reading import SAMPLES, outcomes, sample, saved

FILES = {
    "README.md": b"About these files",
    "a/.hidden": b"\0",
    "a/one.ris": sample("ris.ris").encode(),
    "b.xml.gz": gzip.compress(sample("pubmed.xml").encode()),
}


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, content in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return data.getvalue()


def workbook(**cells):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for place, value in cells.items():
        book.active[place] = value
    book.save(data)
    return data.getvalue()


def both():
    return outcomes(SAMPLES / "ris.ris") + outcomes(SAMPLES / "pubmed.xml")


@pytest.mark.parametrize(
    "pack",
    [
        zipped,
        tarred,
        lambda files: zstandard.compress(tarred(files)),
        lambda files: bz2.compress(tarred({"inner.zip": zipped(files)}), 1),
        lambda files: zipped({"inner.tgz": gzip.compress(tarred(files))}),
    ],
    ids=["zip", "tar", "tar.zst", "zip in tar.bz2", "tgz in zip"],
)
def test_an_archive_gives_its_files_records_and_nothing_is_unpacked(pack, tmp_path, caplog):
    assert outcomes(saved(tmp_path, pack(FILES))) == both()
    assert [path.name for path in tmp_path.iterdir()] == ["input"]
    assert "README.md" in caplog.text


def test_a_folder_is_read_at_every_depth_and_an_unknown_file_in_it_is_rejected(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    for name, content in (FILES | {"a/notes.txt": b"Dear colleague"}).items():
        saved(tmp_path, content, name)
    unknown, *records = outcomes(tmp_path)
    assert "not recognised" in unknown
    assert records == both()


def test_a_workbook_in_an_archive_is_read_and_a_rounded_id_refused(tmp_path):
    book = workbook(A1="id", B1="authors", A2=12, B2="Mei Ito", A3=1.2e17, B3="Tom Berg")
    good, rounded = outcomes(saved(tmp_path, zipped({"papers.xlsx": book})))
    assert (good.id, "rounded" in rounded) == ("12", True)


def test_every_frame_of_zstd_is_read(tmp_path):
    frames = [zstandard.compress(b'{"id": "%d"}\n' % number) for number in range(100)]
    assert len(outcomes(saved(tmp_path, b"".join(frames)))) == 100


def nested(layers):
    return gzip.compress(nested(layers - 1)) if layers else b'{"id": 1}'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: zipped(FILES)[:-30], "cut short"),
        (lambda: tarred(FILES)[:1024], "cut short"),
        (lambda: tarred(FILES)[:2700], "cut short"),
        (lambda: zstandard.compress(FILES["a/one.ris"])[:-5], "cut short"),
        (lambda: zipped({"README": b"Nothing here"}), "holds no file of records"),
        (lambda: zipped({"[Content_Types].xml": b"", "word/document.xml": b""}), "Word"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "damaged spreadsheet"),
        (lambda: workbook(A1="authors", XFD1000000="x"), "20,000,000 cells"),
        (lambda: nested(limits.MAX_PACKING + 1), "layers deep"),
    ],
)
def test_a_damaged_or_unbounded_file_is_named_with_the_cause(content, cause, tmp_path):
    with pytest.raises(StreamadError, match=f"papers.*{cause}"):
        outcomes(saved(tmp_path, content(), "papers"))


@pytest.mark.parametrize("pack", [zipped, lambda files: zstandard.compress(tarred(files))])
def test_a_long_file_in_an_archive_is_never_held_whole(pack, tmp_path):
    text = b"".join(b'{"id": %d, "x": "%b"}\n' % (n, b"x" * 100_000) for n in range(1000))
    path = saved(tmp_path, pack({"papers.jsonl": text}))
    tracemalloc.start()
    try:
        assert sum(1 for _ in read_files([str(path)])) == 1000
        assert tracemalloc.get_traced_memory()[1] < len(text) / 3
    finally:
        tracemalloc.stop()


def test_a_text_counts_towards_a_workbook_s_size_in_every_cell_that_holds_it(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAGE_BYTES", 200_000)
    with zipfile.ZipFile(io.BytesIO(workbook(A1="authors"))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/sharedStrings.xml"] = b"<sst><si><t>%b</t></si></sst>" % (b"x" * 30_000)
    parts["xl/worksheets/sheet1.xml"] = b'<row><c t="s"><v>0</v></c></row>' * 10
    with pytest.raises(StreamadError, match="200,000 bytes unpacked"):
        outcomes(saved(tmp_path, zipped(parts)))
