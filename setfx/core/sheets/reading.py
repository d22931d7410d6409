"""Reads a file into sheets of cells. Its kind is told from its content, never from its name."""

import codecs
import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from decimal import Decimal

from setfx.core.refusals import BadInput, Refusal, TooLarge
from setfx.core.sheets.cells import Cell, Flaw, Sheet
from setfx.core.words import noop as _

MAX_BYTES = 5 * 2**20
MAX_UNPACKED = 30 * 2**20
MAX_ROWS = 20_000
MAX_CELLS = 250_000
SPACES = "  "
"""The separator of text laid out in columns."""

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_sheets(data: bytes) -> list[Sheet]:
    """A workbook's visible sheets or, for text, one reading per separator that it might use."""
    if len(data) > MAX_BYTES:
        raise too_large()
    if data.startswith(_ZIP):
        _check_archive(data)
    if data.startswith((_ZIP, _OLE)):
        return _read_workbook(data)
    return _read_text(_decode(data))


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


def _unreadable() -> Refusal:
    return BadInput(
        "unreadable_file",
        _(
            "The file is damaged, has a password, or is not a spreadsheet. "
            "Save it as xlsx, xls, ods or CSV."
        ),
    )


def _check_archive(data: bytes) -> None:
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise _unreadable() from None
    if sum(part.file_size for part in parts) > MAX_UNPACKED:
        raise _absurd()


def _read_workbook(data: bytes) -> list[Sheet]:
    # A few bytes can make a workbook reader ask for gigabytes, so it gets a process of its own.
    command = [
        sys.executable,
        "-P",
        "-m",
        "setfx.core.sheets.workbook",
        f"{MAX_ROWS}",
        f"{MAX_CELLS}",
    ]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=30, check=False)
    except subprocess.TimeoutExpired:
        raise _absurd() from None
    if done.returncode:
        raise _unreadable() if done.returncode == 1 else _absurd()
    sheets = json.loads(done.stdout, parse_float=Decimal, parse_int=Decimal, object_hook=_flaw)
    return [Sheet(name, rows, spanned=_spanned(rows, merged)) for name, rows, merged in sheets]


def _spanned(rows: list[list[Cell]], merged: list[list[Decimal]]) -> dict[int, dict[int, Cell]]:
    spanned: dict[int, dict[int, Cell]] = {}
    for top, row, column in (map(int, place) for place in merged):
        spanned.setdefault(row + 1, {})[column] = rows[top][column]
    return spanned


def _flaw(written: dict[str, str]) -> Flaw:
    return Flaw[written["flaw"]]


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) * 3 > len(head):  # UTF-16 with no mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise _unreadable() from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08\x0e-\x1f]", text) or re.match(r"%PDF|\s*<[?!a-zA-Z]", text):
        raise _unreadable()
    return text


def _read_text(text: str) -> list[Sheet]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    separators = [separator for separator in "\t;,|" if separator in text]
    if text.count("\n") > MAX_ROWS or any(text.count(s) > MAX_CELLS for s in separators):
        raise _absurd()
    readings = []
    for separator in separators:
        try:
            rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            readings.append(Sheet("", [_trimmed(row) for row in rows], separator))
        except csv.Error:
            continue  # a cell of absurd length: this is not the file's separator
    lines = text.split("\n")
    laid_out = [re.split(r" {2,}", line.strip(), maxsplit=50) for line in lines]
    return [*readings, Sheet("", [_trimmed(row) for row in laid_out], SPACES, lines)]


def _trimmed(row: list[str]) -> list[Cell]:
    return [cell.strip() for cell in row]
