"""The unit and the currency of a file's amounts, wherever the file gives them."""

import re
from collections.abc import Iterator

from setfx.core.dates import without_dates
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.files.rows import vocabulary as words
from setfx.files.rows.columns import NOT_DOLLARS
from setfx.files.rows.notes import Note
from setfx.files.rows.reading import Reading
from setfx.files.sheets.cells import Marked
from setfx.files.sheets.tables import SCALES, Header, listed, scale_of, words_of

UNCLEAR = _(
    "“%(text)s” leaves the unit of the amounts unclear. Give them in full, or put one unit in "
    "their header, such as USD MM."
)
_LABELS = words.UNIT | listed("moneda currency divisa expresado expresados expresadas expressed")
_SUBJECT = re.compile(r"\b(?=(?:puntos|points|precios|prices|tasas|rates|montos?|amounts?)\b)")
_OF_PRICES = re.compile(r"(puntos|points|precios|prices|tasas|rates)\b")
_A_QUANTITY = re.compile(
    r"(?<![x0-9.,])(?<!x )([1-9][0-9.,']* ?|\b(un|one|a|medio|dos|cinco|diez|five|ten) )"
    rf"({'|'.join(SCALES)}|m)\b( millones)?( de)?( pesos)?|[0-9] ?(pesos|cop)\b"
)
_IN_A_UNIT = re.compile(rf"(\b(en|in|usd)\b|\$)\W*({'|'.join(SCALES)})\b|\b(miles|millones) de\b")
_NO_SURE_UNIT = re.compile(
    r"(\b(en|in|usd)\b|\$)\W*(m|bn|billon(es)?|billions?|millardos|cientos|hundreds)\b(?![./])"
    r"|\b(palos|musd|usdm)\b"
)


def read_units(reading: Reading, notes: list[Note]) -> None:
    """Set the scale that the notes give, and refuse amounts that are not in dollars."""
    table = reading.table
    for header in reading.amounts:
        if words.says_pesos(header.text) or words.says_other_currency(header.text):
            problem = Message(NOT_DOLLARS, text=excerpt(header.text))
            table.fault(table.header_row, header, "wrong_unit", problem)
        elif _is_unclear(header.text):
            problem = Message(UNCLEAR, text=excerpt(header.text))
            table.fault(table.header_row, header, "wrong_unit", problem)
    for note in notes if reading.amounts else ():
        clauses = list(on_amounts(note.text, has_prices=bool(reading.prices)))
        scales = {scale_of(words_of(clause)) for clause in clauses} - {1}
        is_doubtful = note.place == "between" or any(isinstance(c, Marked) for c in note.row.cells)
        if any(is_not_dollars(reading, clause) for clause in clauses):
            note.refuse("wrong_unit", NOT_DOLLARS)
        elif (
            any(map(_is_unclear, clauses))
            or len({*scales, reading.scale} - {1}) > 1
            or (is_doubtful and scales - {reading.scale})
        ):
            note.refuse("wrong_unit", UNCLEAR)
        elif scales:
            reading.scale = scales.pop()


def on_amounts(text: str, *, has_prices: bool) -> Iterator[str]:
    """Give the parts of a note that speak of the amounts' unit.

    In "points in pesos, amounts in MM" give only the second half. "5 MM" is no unit.
    """
    text = words.OTHER_PAIR.sub(" ", without_dates(text))
    for clause in _SUBJECT.split(_A_QUANTITY.sub(" ", text)):
        said = words_of(clause)
        is_bare = said <= words.UNITS | words.JOINERS and not re.search("[1-9][0-9.,]{4}$", clause)
        gives_a_unit = _IN_A_UNIT.search(clause) or _NO_SURE_UNIT.search(clause)
        # Beside prices, which are in pesos, a bare "in pesos" says nothing of the amounts.
        gives_a_currency = not has_prices and (is_bare or re.search(r"\b(en|in) ", clause))
        if not _OF_PRICES.match(clause) and (
            said & (words.ABOUT_AMOUNTS | _LABELS)
            or (is_bare and words.OTHER_CURRENCY.search(clause))
            or gives_a_unit
            or gives_a_currency
            or (scale_of(said) > 1 and (is_bare or said & (words.DOLLARS | words.PESOS)))
        ):
            yield clause


def is_not_dollars(reading: Reading, text: str) -> bool:
    """Say whether a note puts the amounts in another currency.

    Amounts whose own headers say dollars outrank a note, which may then be about the prices.
    """
    if reading.prices and all(words.says_dollars(header.text) for header in reading.amounts):
        return False
    return words.says_pesos(text) or bool(words.OTHER_CURRENCY.search(text))


def unit_in_cell(header: Header, text: str) -> int | None:
    """Give the scale that a cell gives to its row, or nothing if it is unclear."""
    is_for_units = bool(header.words & (words.UNIT | words.CURRENCY))
    digits = re.sub(r"[.,']0{1,2}$|[.,' ]", "", text)
    if header.words & words.UNIT and digits.isdecimal():
        return int(digits) if digits in {"1", "1000", "1000000"} else None
    if header.words & words.UNIT and not words_of(text) <= words.UNITS | words.UNIT | words.JOINERS:
        return None
    if is_for_units or header.words <= words.REMARKS or _IN_A_UNIT.search(text):
        clauses = " ".join(on_amounts(text, has_prices=True))
        return None if _is_unclear(clauses) else scale_of(words_of(clauses))
    return 1  # MM may be a trader's initials


def _is_unclear(text: str) -> bool:
    scales = {SCALES[word] for word in words_of(text) if word in SCALES}
    return len(scales) > 1 or bool(_NO_SURE_UNIT.search(text))
