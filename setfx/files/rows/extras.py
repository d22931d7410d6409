"""Columns that a kind doesn't read are passed over, unless they change what a row means."""

import re
from collections.abc import Iterable
from decimal import Decimal

from setfx.core.numbers import MILLION, read_amount
from setfx.core.refusals import BadInput
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows import units
from setfx.files.rows import vocabulary as words
from setfx.files.rows.columns import NOT_DOLLARS, Column, Text
from setfx.files.rows.reading import Reading
from setfx.files.sheets.cells import Cell, Flaw
from setfx.files.sheets.tables import Header, Row, Table, is_figure, is_nothing, listed, words_of

_NOT_STANDING = _(
    "“%(text)s” marks this row as cancelled or suspended, or leaves in doubt that it stands. If "
    "it does, clear this cell. If not, delete the row."
)
_OTHER_PAIR = _("“%(text)s” is another pair or currency. Only USD/COP, in dollars, is taken.")
_UNKNOWN = _("This column is unknown. Name it as in the template, or remove it.")
_UNNAMED = _("This column has values but no header. Name it as in the template, or remove it.")
_LEFT_OUT = _("The column “%(text)s” is unknown, and is left out.")
_UNKNOWN_AMOUNTS = _(
    "This unknown column holds amounts, which would be left out. Name it as in the template, or "
    "remove it."
)
_BESIDE_A_SUBJECT = (
    words.JOINERS
    | words.UNITS
    | words.ABOUT_AMOUNTS
    | listed(
        "operacion trade deal cotizacion quote punta compra venta bid ask precio tipo type hoy"
    )
)
_NOT_TO_BE_READ = words.NOT_AMOUNTS | listed(
    "usado utilizado utilizar uso used use disponible available unused cierre close"
)
_NO = {"no", "n", "false", "falso", "0"}
_LIKE_AN_AMOUNT = 100_000


def check_columns(reading: Reading) -> None:
    """Refuse an unknown column that may hold something which its author means to be read."""
    table, policy = reading.table, reading.kind.unknown_columns
    for header in reading.headers.values():
        if header not in reading.amounts and words.says_other_currency(header.text):
            _refuse(table, header, Message(_OTHER_PAIR, text=excerpt(header.text)))
    refused = {fault.column for fault in table.faults}
    unknown = [h for h in reading.extras if not _describes_rows(h) and h.name not in refused]
    for header in unknown if policy == "remarked" else ():
        if any(not is_nothing(row[header]) for row in reading.rows):
            remark = Message(_LEFT_OUT, text=excerpt(header.text))
            table.remark(table.header_row, header, remark)
    if policy in {"no amounts", "remarked"} and reading.amounts:
        for header in holding_amounts(reading.rows, unknown, reading.amounts[0], reading.scale):
            _refuse(table, header, Message(_UNKNOWN_AMOUNTS))
    for header in unknown if policy == "refused" else ():
        is_filled = any(not is_nothing(row[header]) for row in reading.rows)
        if is_filled or (header.text and header.scale == 1):
            _refuse(table, header, Message(_UNKNOWN if header.text else _UNNAMED))


def holding_amounts(
    rows: list[Row], unknown: Iterable[Header], amount: Header, noted: int = 1
) -> list[Header]:
    """Find the columns whose figures would be amounts, in the unit of a known one."""
    scale = amount.scale if amount.scale > 1 else noted
    if not any(_dollars(row[amount], scale) >= _LIKE_AN_AMOUNT for row in rows):
        scale = MILLION  # too small to be dollars: the unit is in a note, or will be refused
    found = []
    for header in unknown:
        figures = [row[header] for row in rows if is_figure(row[header])]
        is_counter = fold(header.text) in {"#", "no", "no.", "n°", "n", "item", "fila", "row"}
        is_known = is_counter or header.words & _NOT_TO_BE_READ or words.says_pesos(header.text)
        own_scale = header.scale if header.scale > 1 else scale
        if (
            figures
            and not is_known
            and (
                header.words & words.ABOUT_AMOUNTS
                or any(_dollars(cell, own_scale) >= _LIKE_AN_AMOUNT for cell in figures)
            )
        ):
            found.append(header)
    return found


def check_row(reading: Reading, row: Row) -> int:
    """Refuse a row that is marked as cancelled or as another pair's. Give its own unit, if any."""
    scale = 1
    texts = [h for c, h in reading.of_type(Column) if isinstance(c, Text) or c.is_key]
    for header in [*texts, *reading.extras]:
        cell = row.spanned.get(header.index, row[header])
        if isinstance(cell, Flaw):
            if _is_about(header, words.STATUS | words.CURRENCY | words.UNIT):
                reading.table.read_cell(cell, row.number, header, str)
        elif not is_nothing(cell) and (isinstance(cell, str) or _describes_rows(header)):
            text = fold(f"{cell.normalize():f}" if isinstance(cell, Decimal) else cell[:200])
            unit = 1 if header in texts else units.unit_in_cell(header, text)
            if doubt := _doubt(reading, header, text, is_read=header in texts):
                problem = Message(doubt, text=excerpt(cell))
                reading.table.fault(row.number, header, reading.kind.doubt, problem)
            elif unit is None:
                problem = Message(units.UNCLEAR, text=excerpt(cell))
                reading.table.fault(row.number, header, "wrong_unit", problem)
            scale = max(scale, unit or 1)
    return scale


def _doubt(reading: Reading, header: Header, text: str, *, is_read: bool) -> str | None:
    said = words_of(text)
    if is_read:  # a firm may be called Cielos Suspendidos, so only a word set apart counts
        parts = (part.strip() for part in re.split(r"[()\[\]*]| - ", text))
        return _NOT_STANDING if any(map(words.WITHDRAWN.fullmatch, parts)) else None
    if words.WITHDRAWN.search(words.undenied(text)) or (
        header.words & words.APPROVAL and text in _NO
    ):
        return _NOT_STANDING
    if _marks_the_cancelled(header):
        return None if text in _NO else _NOT_STANDING
    if _is_about(header, words.STATUS) and not (said <= words.LIVE if said else text == "1"):
        return _NOT_STANDING
    is_of_currency = _is_about(header, words.CURRENCY)
    is_remark = header.words <= words.REMARKS and not words.OUR_PAIR.search(text)
    if (words.OTHER_PAIR.search if is_remark else words.OTHER_PAIR.fullmatch)(text):
        return _OTHER_PAIR
    is_of_unit = is_of_currency or _is_about(header, words.UNIT)
    on_amounts = units.on_amounts(text, has_prices=bool(reading.prices)) if is_remark else ()
    if any(units.is_not_dollars(reading, each) for each in ([text] if is_of_unit else on_amounts)):
        return NOT_DOLLARS
    is_ours = said & (words.DOLLARS | words.PESOS) or words.OUR_PAIR.search(text)
    return _OTHER_PAIR if is_of_currency and not is_ours else None


def _describes_rows(header: Header) -> bool:
    subjects = words.REMARKS | words.STATUS | words.CURRENCY | words.UNIT
    return _is_about(header, subjects) or _marks_the_cancelled(header)


def _marks_the_cancelled(header: Header) -> bool:
    return len(header.words) <= 2 and bool(words.WITHDRAWN.search(fold(header.text[:200])))


def _is_about(header: Header, subject: frozenset[str]) -> bool:
    return bool(header.words & subject) and header.words <= subject | _BESIDE_A_SUBJECT


def _dollars(cell: Cell, scale: int) -> int:
    try:
        return 0 if isinstance(cell, Flaw) else read_amount(cell, scale=scale)
    except BadInput as refusal:
        return _LIKE_AN_AMOUNT if refusal.code == "ambiguous_number" else 0


def _refuse(table: Table, header: Header, problem: Message) -> None:
    table.fault(table.header_row, header, "unclear_column", problem)
