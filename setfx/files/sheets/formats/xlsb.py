"""The styling of an xlsb, from the records that [MS-XLSB] describes. calamine reads its values."""

from collections.abc import Iterator
from struct import unpack_from

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.formats.parts import Package
from setfx.files.sheets.formats.styling import Styling
from setfx.files.sheets.number_formats import BUILT_IN

_ROW, _SHARED_TEXT_CELL, _SHARED_TEXT, _FONT, _FORMAT, _STYLE = 0, 7, 19, 43, 44, 47
_COLUMNS, _VIEW, _SHEET, _MERGE, _CELL_STYLES = 60, 137, 156, 176, 617
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), {3, 11}


def stylings(package: Package) -> dict[str, Styling]:
    fonts, styles = _styles(package.part("styles"))
    texts = [body for kind, body in _records(package.part("sharedStrings")) if kind == _SHARED_TEXT]
    struck_texts = {n for n, body in enumerate(texts) if fonts & _fonts_of_runs(body)}
    found = {}
    for kind, body in _records(package.workbook()):
        if kind == _SHEET:
            relation, end = _text(body, 8)
            found[_text(body, end)[0]] = _styling(package.sheet(relation), styles, struck_texts)
    return found


def _styling(sheet: bytes, styles: dict[int, tuple[str, bool]], struck_texts: set[int]) -> Styling:
    found, row = Styling(), 0
    for kind, body in _records(sheet):
        if kind == _ROW:
            (row,) = unpack_from("<I", body)
            if int.from_bytes(body[11:12]) & 0x10:
                found.flaws.append((row, None, Flaw.HIDDEN))
        elif kind in _FILLED_CELLS:
            column, style = unpack_from("<II", body)
            code, is_struck = styles.get(style & 0xFFFFFF, ("", False))
            is_struck |= kind == _SHARED_TEXT_CELL and unpack_from("<I", body, 8)[0] in struck_texts
            found.style(row, column, code, is_struck)
            found.flaws += [(row, column, Flaw.ERROR)] * (kind in _ERROR_CELLS)
        elif kind == _COLUMNS:
            first, last, _width, _style, flags = unpack_from("<IIIIH", body)
            if flags & 0x01:
                found.flaw_columns(first, last, Flaw.HIDDEN_COLUMN)
        elif kind == _MERGE:
            top, bottom, left, right = unpack_from("<IIII", body)
            found.merges.append((top, left, bottom, right))
        elif kind == _VIEW:
            found.hides_zeros |= not body[0] & 0x10
    return found


def _styles(part: bytes) -> tuple[set[int], dict[int, tuple[str, bool]]]:
    """Give the fonts that strike through, and each style's number format and whether it does."""
    codes, fonts, styles = dict(BUILT_IN), list[bool](), list[tuple[int, int]]()
    for kind, body in _records(part):
        if kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _FONT:
            fonts.append(bool(body[2] & 0x08))
        elif kind == _CELL_STYLES:
            styles.clear()  # those before were the named styles
        elif kind == _STYLE:
            styles.append(unpack_from("<HH", body, 2))
    struck = {n for n, is_struck in enumerate(fonts) if is_struck}
    return struck, {n: (codes.get(f, ""), font in struck) for n, (f, font) in enumerate(styles)}


def _fonts_of_runs(body: bytes) -> set[int]:
    if not body[0] & 0x01:
        return set()
    end = _text(body, 1)[1]
    (count,) = unpack_from("<I", body, end)
    return {unpack_from("<HH", body, end + 4 + 4 * n)[1] for n in range(count)}


def _text(body: bytes, start: int) -> tuple[str, int]:
    """Give a string, and where it ends."""
    end = start + 4 + 2 * unpack_from("<I", body, start)[0]
    return body[start + 4 : end].decode("utf-16-le", "replace"), end


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _number(part, at)
        size, at = _number(part, at)
        yield kind, part[at : at + size]
        at += size


def _number(part: bytes, at: int) -> tuple[int, int]:
    """Read a number written in seven bits a byte, lowest first."""
    number = 0
    for shift in range(0, 28, 7):
        number, at = number | (part[at] & 0x7F) << shift, at + 1
        if part[at - 1] < 0x80:
            break
    return number, at
