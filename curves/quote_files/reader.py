"""Reads a member's quotes from whatever file the desk keeps."""

from decimal import Decimal
from functools import partial

from curves.method import submission
from curves.method.evidence import Rules
from curves.method.submission import Entry, Place
from curves.quote_files import vocabulary
from curves.quote_files.layout import Layout, Pair, is_header, layout_of
from setfx.core.numbers import read_amount, read_price
from setfx.core.refusals import BadInput
from setfx.core.sheets import tables
from setfx.core.sheets.tables import Row, Table, is_figure, is_nothing
from setfx.core.tenors import read_tenor
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _

TEMPLATE_HEADER = ("Plazo", "Compra", "Monto compra", "Venta", "Monto venta")
_MOST_WHEN_SCALED = 10**9


def read_quotes(data: bytes, rules: Rules) -> list[Entry]:
    """The quotes by tenor, bid first. Raises a refusal that lists every fault."""
    table = tables.find_table(data, is_header, ", ".join(TEMPLATE_HEADER))
    entries = []
    if layout := layout_of(table):
        for row in table.rows:
            if len(table.faults) < tables.MOST_FAULTS and not _is_remark(row, layout):
                entries += _read_row(table, row, layout)
    faults = [*table.faults, *submission.faults_in(entries, rules)]
    tables.refuse_if_any(
        faults or ([] if entries else [submission.no_quotes()]), submission.REFUSED
    )
    return submission.in_order(entries)


def _is_remark(row: Row, layout: Layout) -> bool:
    """A note, a total or an empty line: nothing in it was meant as a quote."""
    label = row[layout.tenor]
    if all(is_nothing(row[p.points]) and is_nothing(row[p.amount]) for p in layout.pairs):
        return True
    if tables.is_total(label):
        return True
    if any(is_figure(row[p.points]) or is_figure(row[p.amount]) for p in layout.pairs):
        return False
    try:
        read_tenor(str(label))
    except BadInput:
        return True
    return False


def _read_row(table: Table, row: Row, layout: Layout) -> list[Entry]:
    tenor = table.read(row, layout.tenor, read_tenor)
    entries = []
    for pair in layout.pairs:
        if not _is_quoted(table, row, pair):
            continue
        side = table.read(row, layout.side, vocabulary.read_side) if layout.side else pair.side
        points = table.read(row, pair.points, read_price)
        amount = table.read(row, pair.amount, partial(_amount, _scale(table, pair)))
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


def _scale(table: Table, pair: Pair) -> int:
    """The column's unit, or else that of a note above such as "amounts in millions"."""
    noted = {tables.scale_of(note) for note in table.notes if note & vocabulary.ABOUT_AMOUNTS} - {1}
    return pair.amount.scale if pair.amount.scale > 1 or len(noted) != 1 else noted.pop()


def _amount(scale: int, cell: str | Decimal) -> int:
    if is_nothing(cell):
        raise BadInput("points_without_amount", _("There is a price but no amount. Give both."))
    try:
        amount = read_amount(cell, scale=scale)
    except BadInput as refusal:
        if scale == 1 or refusal.code != "bad_amount":
            raise
        amount = None
    if amount is None or (scale > 1 and amount > _MOST_WHEN_SCALED):
        raise BadInput(
            "wrong_unit",
            _("The header counts in units of %(scale)s, so “%(text)s” can't be what you mean."),
            scale=scale,
            text=excerpt(cell),
        )
    return amount
