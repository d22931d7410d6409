"""Reads a file into sheets of cells. Its kind is told from its content, never from its name."""

import csv
import io
import json
import re
import zipfile
from collections import Counter
from decimal import Decimal
from typing import Any

from setfx.core.documents import decode, parse_json
from setfx.core.refusals import BadInput, Refusal, TooLarge
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.files.sheets import code_pages
from setfx.files.sheets.cells import Cell, Flaw, Marked, NumberFormat, Sheet, Shown, as_cell
from setfx.files.sheets.readers import read_apart

MAX_BYTES = 5 * 2**20
MAX_UNPACKED = 30 * 2**20
MAX_ROWS = 20_000
MAX_CELLS = 250_000
SPACES = "  "
"""The separator of text laid out in columns."""

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EARLY_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08\x10\x00")
_MARKUP = re.compile(r"\s*<[?!a-zA-Z]")
_ENCRYPTED = re.compile(re.escape("EncryptedPackage".encode("utf-16-le")) + b"|:encryption-data")
_END = "\x01"
_SAVE_IT = _("%(problem)s Save the table as xlsx, xls, ods or CSV.")
_DAMAGED = _("The workbook is damaged or cut short. Open it and save it again, as xlsx.")
_PASSWORD = _("The workbook has a password. Save a copy without one.")
_NOT_SHEETS = {
    rb"%PDF": _("The file is a PDF."),
    rb"\x89PNG|\xff\xd8\xff|GIF8": _("The file is a picture."),
    rb"\{\\rtf": _("The file is a document, and not a spreadsheet."),
    rb"\x1f\x8b|Rar!|7z\xbc": _("The file is an archive, and not a spreadsheet."),
}


def read_sheets(data: bytes) -> list[Sheet]:
    """Give a workbook's visible sheets or, for text, one reading per possible separator."""
    if len(data) > MAX_BYTES:
        raise too_large()
    if data.startswith(_ZIP):
        _check_archive(data)
    if data.startswith((_ZIP, _OLE, *_EARLY_XLS)):
        return _read_workbook(data)
    for start, what in _NOT_SHEETS.items():
        if re.match(start, data):
            raise _unreadable(_SAVE_IT, problem=Message(what))
    text, may_be_dos = _decode(data)
    if _MARKUP.match(text) and re.search(r"<(\w+:)?(table|html)\b", text, re.IGNORECASE):
        return _read_workbook(text.lstrip().encode())
    return _read_text(text, may_be_dos)


def read_json_list(data: bytes) -> list[Sheet]:
    """Give a list of objects as a sheet, under their keys; or nothing, if it is no such thing."""
    if len(data) > MAX_BYTES or not re.match(rb"(\xef\xbb\xbf)?\s*\[\s*[]{]", data):
        return []
    items = parse_json(decode(data))
    if not all(isinstance(item, dict) for item in items):
        raise _not_a_spreadsheet()
    keys = list(dict.fromkeys(key for item in items for key in item))
    if len(items) > MAX_ROWS or len(items) * len(keys) > MAX_CELLS:
        raise _absurd()

    def cell(value: object) -> Cell:
        text = "" if value is None else str(value).encode(errors="replace").decode()
        return as_cell(text.replace("\x00", "?"))

    return [Sheet("", [list(map(cell, keys)), *([cell(i.get(k)) for k in keys] for i in items)])]


def too_large() -> Refusal:
    return TooLarge("too_large", _("The file or request is larger than 5 MB."))


def _absurd() -> Refusal:
    return TooLarge(
        "too_large",
        _(
            "The file is too large once opened: the limit is %(rows)s rows and %(cells)s cells. "
            "Copy just the table into a new file."
        ),
        rows=MAX_ROWS,
        cells=MAX_CELLS,
    )


def _unreadable(template: str, **values: Any) -> Refusal:
    return BadInput("unreadable_file", template, **values)


def _not_a_spreadsheet() -> Refusal:
    return _unreadable(_SAVE_IT, problem=Message(_("The file is not a spreadsheet, nor text.")))


def _check_archive(data: bytes) -> None:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise _unreadable(_DAMAGED) from None
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
        raise _absurd()
    names = " ".join(archive.namelist()).lower()
    if "word/document" in names or not re.search(r"\.rels\b|content\.xml", names):
        raise _not_a_spreadsheet()


def _read_workbook(data: bytes) -> list[Sheet]:
    status, answer = read_apart(data, MAX_ROWS, MAX_CELLS)
    if status == 1:
        is_locked = b"encrypted" in answer.lower() or _ENCRYPTED.search(data)
        raise _unreadable(_PASSWORD if is_locked else _DAMAGED)
    if status:
        raise _absurd()
    sheets = json.loads(answer, parse_float=Decimal, parse_int=Decimal, object_hook=_cell)
    return [Sheet(name, rows, spanned=_spanned(spans)) for name, rows, spans in sheets]


def _spanned(spans: list[list[Any]]) -> dict[int, dict[int, Cell]]:
    spanned: dict[int, dict[int, Cell]] = {}
    for row, column, cell in spans:
        spanned.setdefault(int(row) + 1, {})[int(column)] = cell
    return spanned


def _cell(written: dict[str, Any]) -> Cell:
    if "look" in written:
        look: list[Any] = [
            int(part) if isinstance(part, Decimal) else part for part in written["look"]
        ]
        return Shown(written["figure"], NumberFormat(*look))
    flaw = Flaw[written["flaw"]]
    return Marked(written["text"], flaw) if "text" in written else flaw


def _decode(data: bytes) -> tuple[str, bool]:
    try:
        text, may_be_dos = code_pages.decode(data)
    except UnicodeDecodeError:
        raise _not_a_spreadsheet() from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08\x0e-\x1f]", text):
        raise _not_a_spreadsheet()
    return text, may_be_dos


def _read_text(text: str, may_be_dos: bool) -> list[Sheet]:
    def cells(row: list[str]) -> list[Cell]:
        return [
            Marked(cell.strip(), Flaw.GARBLED)
            if may_be_dos and code_pages.SPACE_OR_LETTER.search(cell)
            else as_cell(cell)
            for cell in row
        ]

    text = text.replace("\r\n", "\n").replace("\r", "\n")
    separators = [separator for separator in "\t;,|" if separator in text]
    if text.count("\n") > MAX_ROWS or any(text.count(s) > MAX_CELLS for s in separators):
        raise _absurd()
    readings = []
    for separator in separators:
        # The end mark is a row of its own, unless a quote mark is still open there.
        source = io.StringIO(f"{text}\n{_END}")
        try:
            rows = list(csv.reader(source, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue  # a cell of absurd length: this is not the file's separator
        open_quote = _open_quote(rows, separator)
        rows[-1][-1] = rows[-1][-1].removesuffix(_END)
        readings.append(Sheet("", list(map(cells, rows)), separator, open_quote=open_quote))
    lines = text.split("\n")
    laid_out = [re.split(r" {2,}", line.strip(), maxsplit=50) for line in lines]
    return [*readings, Sheet("", list(map(cells, laid_out)), SPACES, lines)]


def _open_quote(rows: list[list[str]], separator: str) -> int | None:
    """Find a quote mark that never closes, or that a stray one closes rows later."""
    if "\n" in rows[-1][-1].removesuffix(_END).strip():
        return len(rows)
    usual_width = Counter(len(row) for row in rows if len(row) > 1).most_common(1)
    least = max(2, usual_width[0][0] - 2) if usual_width else 2
    for number, row in enumerate(rows, 1):
        swallowed = (line for cell in row for line in cell.split("\n")[1:])
        if any(line.count(separator) >= least and re.search("[0-9]", line) for line in swallowed):
            return number
    return None
