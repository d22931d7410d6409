"""The file of a member's quotes, in whatever layout the desk keeps it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from curves.method import submission
from curves.method.evidence import MOST_POINTS, SIDES, Rules
from curves.method.submission import Entry, Place
from curves.quote_files import rearranging, vocabulary
from curves.quote_files.layout import Layout, Pair, is_header, layout_of, role_of
from curves.quote_files.notes import check_notes
from curves.quote_files.standing import check_standing
from curves.quote_files.typed import typed
from setfx.core.refusals import BadInput
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows.columns import Amount, Column, Price, Tenor
from setfx.files.rows.kinds import Kind
from setfx.files.rows.pipeline import read_file, records_of
from setfx.files.rows.reading import Record
from setfx.files.sheets import tables
from setfx.files.sheets.cells import Sheet
from setfx.files.sheets.tables import Header, Row, Table, is_nothing

TEMPLATE_HEADER = ("Plazo", "Compra", "Monto compra", "Venta", "Monto venta")
_MOST_DOLLARS = 10**9
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]{1,4},[0-9]{1,2}")
_LIKE_A_TENOR = re.compile(
    r"[0-9]{1,3} ?([dswmya]|dias?|days?|semanas?|weeks?|mes|meses|months?|anos?|years?)?|[ots]/?n"
)
_REFERENCE_WORDS = (
    vocabulary.REFERENCE | vocabulary.RATE | vocabulary.FILLER | {"ref", "referencia"}
)
_NO_AMOUNT = "points_without_amount", _("There is a price but no amount. Give both.")


class _Quotes(Kind):
    """A quote's two columns are named for its side, or for None if each row gives its own."""

    unknown_columns = "ignored"  # the layout doubts those that could be a side's
    is_of_one_day, doubt = True, "not_a_quote"
    layout: Layout | None = None

    def __init__(self) -> None:
        points = partial(Price, headers="Compra", reader=_within_bounds, is_shared=False)
        amount = partial(
            Amount, headers="Monto", reader=_in_dollars, is_shared=True, if_nothing=_NO_AMOUNT
        )
        super().__init__(
            Tenor("tenor", "Plazo", is_key=True),
            Column("side", "Punta", reader=vocabulary.read_side),
            *(points(f"points {side}") for side in (*SIDES, None)),
            *(amount(f"amount {side}") for side in (*SIDES, None)),
            template=TEMPLATE_HEADER,
        )

    def name_of(self, header: Header) -> str | None:
        what, side = role_of(header) or (None, None)
        return f"{what} {side}" if what in {"points", "amount"} else what

    def missing(self, found: Collection[str]) -> list[Column]:
        kinds = {name.partition(" ")[0] for name in found}
        names = [
            name for name in ("tenor", "points bid", "amount bid") if name.split()[0] not in kinds
        ]
        return [self.columns[name] for name in names or ["side"]]

    def is_header(self, headers: list[Header]) -> bool:
        return is_header(headers)

    def arrange(self, table: Table) -> dict[str, Header]:
        self.layout = layout = layout_of(table)
        if layout is None:
            return {}
        found = {"tenor": layout.tenor, **({"side": layout.side} if layout.side else {})}
        for pair in layout.pairs:
            found |= {f"points {pair.side}": pair.points, f"amount {pair.side}": pair.amount}
        return found

    def passes_over(self, row: Row, headers: dict[str, Header]) -> bool:
        """Say whether a row is only there to be looked at.

        An average or the spot rate is no quote, nor is another tenor with nothing beside it.
        """
        label = fold(str(row[headers["tenor"]])[:100])
        said, has_digits = tables.words_of(label), any(map(str.isdigit, label))
        if said & vocabulary.REFERENCE and said <= _REFERENCE_WORDS and not has_digits:
            return True
        figures = (header for name, header in headers.items() if " " in name)
        is_empty = all(is_nothing(row[h]) and h.index not in row.spanned for h in figures)
        return is_empty and bool(_LIKE_A_TENOR.fullmatch(label))

    def other_layouts(self, sheets: list[Sheet]) -> Iterator[list[Sheet]]:
        grids = [(sheet, rearranging.grid_of(sheet)) for sheet in sheets]
        yield [rearranging.as_sheet(rearranging.split(g), s, s.separator) for s, g in grids]
        turned = [(sheet, rearranging.turned(grid, sheet.separator)) for sheet, grid in grids]
        yield [rearranging.as_sheet(rearranging.split(g), s, s.separator) for s, g in turned]
        yield [rearranging.as_sheet(typed(s), s) for s in sheets if s.lines or not s.separator]


def read_quotes(data: bytes, rules: Rules, today: date | None = None) -> list[Entry]:
    """Give the quotes by tenor, bid first, or raise a refusal that lists every fault.

    Given `today`, it refuses a file whose title has another date.
    """
    reading, entries = read_file(data, kind := _Quotes(), today), list[Entry]()
    table = reading.table
    if layout := kind.layout:
        check_notes(table, layout, reading.rows, reading.notes)
        may_be_split = table.separator == "," and not any(
            "." in str(row[header]) for row in reading.rows for header in reading.prices
        )
        for record in records_of(reading):
            if not (may_be_split and _doubt_commas(record, layout)):
                entries += _entries_in(record, layout)
            if len(entries) > tables.MOST_FAULTS:
                break  # most of them repeat a tenor
    faults = [*table.faults, *submission.faults_in(entries, rules)]
    tables.refuse_if_any(
        faults or ([] if entries else [submission.no_quotes()]), submission.REFUSED
    )
    return submission.in_order(entries)


def _entries_in(record: Record, layout: Layout) -> Iterator[Entry]:
    table, tenor = record.reading.table, record.read("tenor")
    for pair in (pair for pair in layout.pairs if _is_quoted(record, pair)):
        check_standing(table, layout, record.row)
        side, earlier = record.read("side") if layout.side else pair.side, len(table.remarks)
        names = f"points {pair.side}", f"amount {pair.side}"
        points, amount = map(record.read, names)
        if tenor and side and points is not None and amount is not None:
            (row, points_column), (amount_row, amount_column) = map(record.place, names)
            place = Place(row, points_column, amount_column, amount_row)
            remarks = tuple(remark.problem for remark in table.remarks[earlier:])
            yield Entry(tenor, side, points, amount, place, remarks)


def _is_quoted(record: Record, pair: Pair) -> bool:
    points, amount = record.cell(name := f"points {pair.side}"), record.row[pair.amount]
    has_amount = not is_nothing(amount) and amount not in {"0", Decimal(0)}
    looks_empty = isinstance(points, str) and not fold(points)
    if has_amount and pair.side is None and is_nothing(points):  # its row is for one quote
        problem = _("There is an amount but no points. Give them, or delete the row.")
        record.fault(name, "amount_without_points", Message(problem))
    elif has_amount and looks_empty and not pair.shares_amount and not _is_merged(record, pair):
        problem = _("There is an amount but no points. Give them, or put a dash for no quote.")
        record.fault(name, "amount_without_points", Message(problem))
    return not is_nothing(points)


def _is_merged(record: Record, pair: Pair) -> bool:
    """Say whether a side's amount is merged into the other side's cell.

    An amount that is merged into the other side's cell needs no points of its own side.
    """
    return pair.amount.index + 1 in record.row.spanned


def _doubt_commas(record: Record, layout: Layout) -> bool:
    """Refuse a row that reads just as well with `18,90` as one number as with it as two."""
    reading, row = record.reading, record.row
    for pair in layout.pairs:
        at = pair.points.index
        text = ",".join(map(str, row.cells[at : at + 2]))
        if not _DECIMAL_COMMA.fullmatch(text):
            continue
        trial = replace(reading, table=replace(reading.table, faults=[], remarks=[]))
        joined = Row(row.number, [*row.cells[:at], text, *row.cells[at + 2 :]])
        list(_entries_in(Record(trial, joined, record.scale), layout))
        if not trial.table.faults:
            problem = _(
                "“%(text)s” could be one number or two cells. Write points with a decimal "
                "point, such as 18.00, or separate the cells with semicolons."
            )
            record.fault(f"points {pair.side}", "ambiguous_number", Message(problem, text=text))
            return True
    return False


def _within_bounds(points: Decimal) -> Decimal:
    if abs(points) > MOST_POINTS:
        raise BadInput("wrong_unit", "%(why)s", why=submission.too_many_points(points))
    return points


def _in_dollars(amount: int) -> int:
    if amount > _MOST_DOLLARS:
        problem = _("“%(text)s” is too large for a quote in dollars. If it is pesos, give dollars.")
        raise BadInput("wrong_unit", problem, text=excerpt(amount))
    return amount
