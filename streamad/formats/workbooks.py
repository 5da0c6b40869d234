"""Excel workbooks, ``.xlsx`` and ``.xls``. Each visible sheet is read as a table."""

import datetime
import io
import logging
import re
import zipfile
from collections.abc import Iterator
from functools import partial

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from streamad.errors import StreamadError
from streamad.formats import tables
from streamad.formats.containers import File, naming_damage, open_zipped
from streamad.formats.other_formats import UnknownFormatError
from streamad.formats.source import CHUNK_BYTES, read_whole
from streamad.formats.table_rows import TableRow
from streamad.records import Incoming, limits

log = logging.getLogger(__name__)

_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^<>/]{0,200}>""")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b(?:[^<]++|<(?!(?:\w+:)?si\b))*+")
_SHARED_CELL = re.compile(rb"""\st=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,12})<""")
_OTHER_DOCUMENTS = {
    "word/document.xml": "a Word document; export its references as RIS or BibTeX",
    "xl/workbook.bin": "a binary workbook (.xlsb); save it as .xlsx",
    "META-INF/manifest.xml": "an OpenDocument file, such as .ods; save it as .xlsx or CSV",
}


def read_workbook(file: File, format: str) -> Iterator[Incoming]:
    """Every entry of every sheet that has a header. Other sheets are named in a warning."""
    unread, has_records = [], False
    for sheet in _sheets(file.name, _checked_bytes(file)):
        name = f"{file.name}[{sheet.name}]"
        layout = tables.layout_of(partial(_rows, sheet), "\t")
        try:
            if layout is None:
                raise UnknownFormatError(name, tables.NO_HEADER)
            yield from tables.read_rows(name, layout, _rows(sheet, "\t"), format)
            has_records = True
        except UnknownFormatError as error:
            unread.append(error)
    if not has_records:
        raise UnknownFormatError(file.name, unread[0].cause if unread else "no sheet has a cell")
    for skipped in unread:
        log.warning("skipped %s", skipped)


def sheet_rows(file: File) -> Iterator[TableRow]:
    """The rows of the first visible sheet that has any."""
    for sheet in _sheets(file.name, _checked_bytes(file)):
        return _rows(sheet, "\t")
    return iter(())


def _checked_bytes(file: File) -> bytes:
    data = read_whole(file.name, file.chunks, "a spreadsheet")
    if data.startswith(b"PK"):
        _check_xlsx(file.name, data)
    return data


def _sheets(name: str, data: bytes) -> Iterator[CalamineSheet]:
    """The visible sheets that are not empty, each loaded in its turn."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible:
                log.warning("skipped %s[%s]: the sheet is hidden", name, about.name)
            elif (sheet := book.get_sheet_by_name(about.name)).height:
                yield sheet
    except PasswordError:
        raise StreamadError(f"{name} has a password; save it without one") from None
    except (KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException:  # A panic in the library's Rust is no Exception.
        cause = "this is a damaged spreadsheet, or another Office file; save it as .xlsx or CSV"
        raise UnknownFormatError(name, cause) from None


def _check_xlsx(name: str, data: bytes) -> None:
    """Refuse what would unfold past the limits, before the library loads any of it."""
    with naming_damage(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in _OTHER_DOCUMENTS.keys() & set(archive.namelist()):
            raise UnknownFormatError(name, f"this is {_OTHER_DOCUMENTS[part]}")
        if _is_too_large(name, archive):
            raise StreamadError(
                f"{name}: a spreadsheet is limited to {limits.MAX_PAGE_BYTES:,} bytes unpacked, "
                f"and a sheet to {limits.MAX_CELLS:,} cells, empty ones included; save it as CSV"
            )


def _is_too_large(name: str, archive: zipfile.ZipFile) -> bool:
    """Whether the parts, the cells of one, or their texts would be too much to hold."""
    if sum(info.file_size for info in archive.infolist()) > limits.MAX_PAGE_BYTES:
        return True
    lengths: list[int] = []
    # A text is stored once, in a part of its own, however many cells hold it.
    for info in sorted(archive.infolist(), key=lambda i: "sharedstrings" not in i.filename.lower()):
        with open_zipped(name, archive, info) as member:
            part = b"".join(iter(partial(member.read, CHUNK_BYTES), b""))
        lengths = lengths or [len(found[0]) for found in _SHARED_TEXT.finditer(part)]
        used = (int(found[1]) for found in _SHARED_CELL.finditer(part))
        size = sum(lengths[at] for at in used if at < len(lengths))
        if size > limits.MAX_PAGE_BYTES or _cells(part) > limits.MAX_CELLS:
            return True
    return False


def _cells(sheet: bytes) -> int:
    """The number of cells from A1 to the last filled row and column."""
    columns, rows = {b""}, 0
    for found in _FILLED_CELL.finditer(sheet):
        columns.add(found[1].upper())
        rows = max(rows, int(found[2]))
    last = max(columns, key=lambda letters: (len(letters), letters))
    return rows * sum((letter - 64) * 26**at for at, letter in enumerate(reversed(last)))


def _rows(sheet: CalamineSheet, delimiter: str) -> Iterator[TableRow]:
    """Each row. A rejected one is kept as its cells with ``delimiter`` between them."""
    for number, values in enumerate(sheet.iter_rows(), 1):
        cells = [_text(value) for value in values]
        yield TableRow(number, delimiter.join(cells).encode(), cells)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        # Excel keeps 15 digits, so a longer number is written as the rounded one that it is.
        return str(int(value)) if abs(value) < 1e15 else f"{value:.14E}"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value).replace("_x000D_", "").replace("\r\n", "\n").strip()
