"""Reads a member's quotes from whatever file the desk keeps."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import partial

from curves.method import submission
from curves.method.evidence import MOST_POINTS, Rules
from curves.method.submission import Entry, Place
from curves.quote_files import vocabulary
from curves.quote_files.layout import Layout, Pair, is_header, layout_of
from curves.quote_files.notes import check_notes, noted_scale
from curves.quote_files.standing import check_standing
from setfx.core.numbers import read_amount, read_price
from setfx.core.refusals import BadInput
from setfx.core.sheets import tables
from setfx.core.sheets.cells import Cell
from setfx.core.sheets.tables import Row, Table, is_figure, is_nothing
from setfx.core.tenors import read_tenor
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _

TEMPLATE_HEADER = ("Plazo", "Compra", "Monto compra", "Venta", "Monto venta")
_MOST_DOLLARS = 10**9
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]{1,4},[0-9]{1,2}")
_LIKE_A_TENOR = re.compile(
    r"[0-9]{1,3} ?([dswmya]|dias?|days?|semanas?|weeks?|mes|meses|months?|anos?|years?)|[ots]/?n"
)


def read_quotes(data: bytes, rules: Rules) -> list[Entry]:
    """The quotes by tenor, bid first. Raises a refusal that lists every fault."""
    table = tables.find_table(data, is_header, ", ".join(TEMPLATE_HEADER))
    layout = layout_of(table)
    entries = _read_table(table, layout) if layout else []
    found = [*table.faults, *submission.faults_in(entries, rules)]
    # An amount that serves both sides is read twice.
    faults = list({(f.row, f.column, str(f.problem)): f for f in found}.values())
    tables.refuse_if_any(
        faults or ([] if entries else [submission.no_quotes()]), submission.REFUSED
    )
    return submission.in_order(entries)


def _read_table(table: Table, layout: Layout) -> list[Entry]:
    quotes, notes, entries = [], list(table.above), []
    for row in table.rows:
        if _is_reference(row[layout.tenor]):
            continue
        if not _is_remark(row, layout):
            quotes.append(row)
        elif not _LIKE_A_TENOR.fullmatch(fold(str(row[layout.tenor])[:100])) and not _has_tenor(
            row, layout
        ):
            notes.append(row)
    check_notes(table, layout, quotes, notes)
    scale = noted_scale(notes)
    may_be_split = table.separator == "," and not any(
        "." in str(row[pair.points]) for row in quotes for pair in layout.pairs
    )
    for row in quotes:
        if len(table.faults) >= tables.MOST_FAULTS:
            break
        if may_be_split and _doubt_commas(table, row, layout, scale):
            continue
        if any(not is_nothing(row[pair.points]) for pair in layout.pairs):
            check_standing(table, layout, row)
        entries += _read_row(table, row, layout, scale)
    return entries


def _is_reference(label: Cell) -> bool:
    """A total, an average or the spot rate."""
    said = tables.words_of(str(label))
    allowed = vocabulary.REFERENCE | vocabulary.RATE | vocabulary.FILLER | {"ref", "referencia"}
    has_digits = any(map(str.isdigit, str(label)))
    is_reference = bool(said & vocabulary.REFERENCE) and said <= allowed and not has_digits
    return is_reference or tables.is_total(label)


def _is_remark(row: Row, layout: Layout) -> bool:
    """A note or an empty line: nothing in it was meant as a quote."""
    if all(is_nothing(row[p.points]) and is_nothing(row[p.amount]) for p in layout.pairs):
        return True
    if any(is_figure(row[p.points]) or is_figure(row[p.amount]) for p in layout.pairs):
        return False
    return not _has_tenor(row, layout)


def _has_tenor(row: Row, layout: Layout) -> bool:
    try:
        read_tenor(str(row[layout.tenor]))
    except BadInput:
        return False
    return True


def _doubt_commas(table: Table, row: Row, layout: Layout, scale: int) -> bool:
    """Refuses a row that reads just as well with `18,90` as one number as with it as two."""
    for pair in layout.pairs:
        at = pair.points.index
        text = ",".join(map(str, row.cells[at : at + 2]))
        if not _DECIMAL_COMMA.fullmatch(text):
            continue
        scratch = replace(table, faults=[])
        _read_row(
            scratch, Row(row.number, [*row.cells[:at], text, *row.cells[at + 2 :]]), layout, scale
        )
        if not scratch.faults:
            problem = _(
                "“%(text)s” could be one number or two cells. Write points with a decimal "
                "point, such as 18.00, or separate the cells with semicolons."
            )
            table.fault(row.number, pair.points, "ambiguous_number", Message(problem, text=text))
            return True
    return False


def _read_row(table: Table, row: Row, layout: Layout, noted: int) -> list[Entry]:
    tenor = table.read(row, layout.tenor, read_tenor)
    entries = []
    for pair in layout.pairs:
        if not _is_quoted(table, row, pair):
            continue
        side = table.read(row, layout.side, vocabulary.read_side) if layout.side else pair.side
        points = table.read(row, pair.points, _points)
        scale = pair.amount.scale if pair.amount.scale > 1 else noted
        amount = table.read(_with_merged_amount(row, pair), pair.amount, partial(_amount, scale))
        if tenor and side and points is not None and amount is not None:
            place = Place(row.number, pair.points.name, pair.amount.name)
            entries.append(Entry(tenor, side, points, amount, place))
    return entries


def _is_quoted(table: Table, row: Row, pair: Pair) -> bool:
    if not is_nothing(row[pair.points]):
        return True
    has_amount = not is_nothing(row[pair.amount]) and row[pair.amount] not in {"0", Decimal(0)}
    if has_amount and row[pair.points] == "" and not pair.shares_amount:
        problem = _("There is an amount but no points. Give them, or put a dash for no quote.")
        table.fault(row.number, pair.points, "amount_without_points", Message(problem))
    return False


def _with_merged_amount(row: Row, pair: Pair) -> Row:
    """An amount merged over several rows is that of each."""
    return replace(
        row,
        cells=[
            row.spanned.get(n, c) if n == pair.amount.index else c for n, c in enumerate(row.cells)
        ],
    )


def _points(cell: str | Decimal) -> Decimal:
    points = read_price(cell)
    if abs(points) > MOST_POINTS:
        raise BadInput("wrong_unit", "%(why)s", why=submission.too_many_points(cell))
    return points


def _amount(scale: int, cell: str | Decimal) -> int:
    if is_nothing(cell):
        raise BadInput("points_without_amount", _("There is a price but no amount. Give both."))
    try:
        amount = read_amount(cell, scale=scale)
    except BadInput as refusal:
        if scale == 1 or refusal.code != "bad_amount":
            raise
        amount = None
    if amount is None or (scale > 1 and amount > _MOST_DOLLARS):
        raise BadInput(
            "wrong_unit",
            _("The header counts in units of %(scale)s, so “%(text)s” can't be what you mean."),
            scale=scale,
            text=excerpt(cell),
        )
    if amount > _MOST_DOLLARS:
        problem = _("“%(text)s” is too large for a quote in dollars. If it is pesos, give dollars.")
        raise BadInput("wrong_unit", problem, text=excerpt(cell))
    return amount
