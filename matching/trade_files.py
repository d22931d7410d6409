"""Reads trades to be registered from a spreadsheet: one row each."""

import hashlib
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import Any

from matching.services.clients import Identity
from matching.services.deals import NEXT_DAY_TENORS, Deal
from setfx.core.numbers import read_amount, read_price
from setfx.core.periods import moment
from setfx.core.refusals import BadInput
from setfx.core.sheets import tables
from setfx.core.sheets.tables import SCALES, Header, Row, Table, words_of
from setfx.core.tenors import read_tenor
from setfx.core.text import one_line
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _

MOST_ROWS = 100
"""They are registered in one transaction, which the engine has to wait for."""

# Each field's headers. The template uses the first.
HEADERS = {
    "product": "Producto, product, tipo, mercado",
    "side": "Punta, side, sentido, lado, compra venta",
    "amount": "Monto, amount, nominal, notional",
    "price": "Precio, price, tasa, rate, tasa forward",
    "counterparty": "Contraparte, counterparty, afiliado, member",
    "name": "Cliente, client, nombre cliente, client name",
    "nit": "NIT, nit cliente, client nit",
    "other_id": "Otra identificación, identificacion, other id, documento",
    "tenor": "Plazo, tenor",
    "maturity": "Vencimiento, maturity, fecha vencimiento, fecha cumplimiento, value date",
    "points": "Puntos, points, puntos forward, forward points",
    "near_date": "Fecha inicial, near date",
    "near_price": "Precio inicial, near price, tasa inicial",
    "executed_at": "Hora, time, executed at, celebracion, hora celebracion, ejecucion, fecha hora",
    "reference": "Referencia, reference, ref",
}
TEMPLATE_HEADER = [names.split(",")[0] for names in HEADERS.values()]
_FIELDS = {words_of(name): field for field, names in HEADERS.items() for name in names.split(",")}
_FILLER = words_of("de del la en y in usd cop") | frozenset(SCALES)
_REMARKS = words_of("observaciones comentarios notas remarks comments notes")
_REQUIRED = ("product", "side", "amount", "price")
_PRODUCTS = {name: name for name in ("spot", "forward", "ndf", "swap")} | {
    "contado": "spot",
    "next day": "next_day",
    "nextday": "next_day",
    "forward con entrega": "forward",
    "deliverable forward": "forward",
}
_LENGTHS = {"counterparty": 4, "name": 120, "nit": 20, "other_id": 40, "reference": 64}
_SIDES = {"compra": "buy", "buy": "buy", "venta": "sell", "sell": "sell"}
_WHEN = re.compile(
    r"(?:(\S+)[ t])?([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:\.[0-9]+)?)?"
    r"(?: ?([ap])\.? ?m\.?)?"
)


def read_deals(data: bytes, today: date) -> tuple[Table, dict[int, Deal], dict[str, Header]]:
    """The table with the faults found so far, each sound row's deal, and each field's column."""
    table = tables.find_table(data, _is_header, ", ".join(TEMPLATE_HEADER[:7]))
    columns: dict[str, Header] = {}
    for header in table.headers:
        if _is_unclear(header, columns):
            problem = _(
                "This column is unknown or repeated. Name it as in the template, or remove it."
            )
            table.fault(table.header_row, header, "unclear_column", Message(problem))
    rows = [row for row in table.rows if _is_trade(row, columns)]
    if len(rows) > MOST_ROWS or not (rows or table.faults):  # a misaligned row is only a fault
        raise BadInput("bad_file", _("A file must have from 1 to %(most)s trades."), most=MOST_ROWS)
    for header in _unnamed(table.headers, rows):
        problem = _(
            "This column has values but no header. Name it as in the template, or remove it."
        )
        table.fault(table.header_row, header, "unclear_column", Message(problem))
    readers, name = _readers(columns["amount"].scale, today), hashlib.sha256(data).hexdigest()[:32]
    deals = {}
    for row in rows:
        earlier = len(table.faults)
        # A reference of its own, so that the same file again adds nothing.
        terms: dict[str, Any] = {"reference": f"{name}-{row.number}"}
        for field, header in columns.items():
            if field in _REQUIRED or not tables.is_nothing(row[header]):
                terms[field] = table.read(row, header, readers[field])
        client = {part: terms.pop(part, "") for part in ("name", "nit", "other_id")}
        if len(table.faults) == earlier:
            deals[row.number] = Deal(
                client=Identity(**client) if any(client.values()) else None, **terms
            )
    return table, deals, columns


def _field(header: Header) -> str | None:
    return _FIELDS.get(header.words - _FILLER)


def _is_unclear(header: Header, columns: dict[str, Header]) -> bool:
    """An unknown column might be the date or the time, and a trade would go in without it."""
    field = _field(header)
    if field is None:
        return bool(header.text) and not header.words <= _REMARKS
    is_repeated = columns.setdefault(field, header) is not header
    return is_repeated or (field == "amount" and header.words & {"cop", "usd"} == {"cop"})


def _unnamed(headers: list[Header], rows: list[Row]) -> list[Header]:
    """The columns that hold something under no header, those past the last header too."""
    filled = {i for row in rows for i, cell in enumerate(row.cells) if not tables.is_nothing(cell)}
    named = {header.index for header in headers if header.text}
    return [Header(index, "", frozenset()) for index in sorted(filled - named)]


def _is_header(headers: list[Header]) -> bool:
    return {_field(header) for header in headers} >= set(_REQUIRED)


def _is_trade(row: Row, columns: dict[str, Header]) -> bool:
    filled = sum(row[columns[field]] != "" for field in _REQUIRED)
    has_figure = any(tables.is_figure(row[columns[field]]) for field in ("amount", "price"))
    return (has_figure or filled > 1) and not _is_totals(row, columns)


def _is_totals(row: Row, columns: dict[str, Header]) -> bool:
    """Its label and then only figures. A client or a reference may be called Total too."""
    rest = (row[header] for header in columns.values() if header.index)
    return tables.is_total(row.cells[0]) and all(
        tables.is_nothing(cell) or tables.is_figure(cell) for cell in rest
    )


def _readers(scale: int, today: date) -> dict[str, Callable[[str | Decimal], Any]]:
    return {
        "product": partial(_one_of, _PRODUCTS),
        "side": partial(_one_of, _SIDES),
        "amount": partial(read_amount, scale=scale),
        "tenor": lambda cell: (
            next((t for t in NEXT_DAY_TENORS if t == str(cell).upper()), None) or read_tenor(cell)
        ),
        "executed_at": partial(_when, today),
        **dict.fromkeys(["price", "points", "near_price"], read_price),
        **dict.fromkeys(["maturity", "near_date"], _date),
        **{field: partial(_text, most) for field, most in _LENGTHS.items()},
    }


def _one_of(choices: Mapping[str, str], cell: str | Decimal) -> str:
    if (word := fold(str(cell).replace("_", " "))) not in choices:
        problem = _("“%(text)s” is not one of: %(choices)s.")
        raise BadInput("bad_value", problem, text=excerpt(cell), choices=", ".join(choices))
    return choices[word]


def _text(most: int, cell: str | Decimal) -> str:
    text = one_line(
        " ".join(cell.split()) if isinstance(cell, str) else f"{cell.normalize():f}", most
    )
    if re.search("[ÂÃ][¡-¿]", text):  # what UTF-8 becomes when it is read as Windows-1252
        problem = _("“%(text)s” has garbled letters. Save the file as xlsx, or as UTF-8.")
        raise BadInput("garbled", problem, text=excerpt(text))
    return text


def _date(cell: str | Decimal) -> date:
    """Year first; or with the year last, if only one reading of the day and month is a date."""
    readings = set()
    if parts := re.fullmatch(r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})", str(cell)):
        first, second, third = map(int, parts.groups())
        orders = (
            [(first, second, third)]
            if first > 999
            else [(third, second, first), (third, first, second)]
        )
        for year, month, day in orders:
            with suppress(ValueError):
                readings |= {date(year, month, day)} if year > 999 else set()
    if len(readings) != 1:
        problem = _("“%(text)s” is no date, or could be two. Write it like 2026-03-31.")
        raise BadInput("bad_date", problem, text=excerpt(cell))
    return readings.pop()


def _when(today: date, cell: str | Decimal) -> datetime:
    parts = _WHEN.fullmatch(fold(str(cell)))
    hour = _hour(int(parts[2]), parts[5]) if parts else None
    if not parts or hour is None:
        problem = _("“%(text)s” is not a time. Write it like 13:00 or 13:00:30.")
        raise BadInput("bad_time", problem, text=excerpt(cell))
    on = _date(parts[1]) if parts[1] else today
    return moment(on, time(hour, int(parts[3]), int(parts[4] or 0)))


def _hour(written: int, half: str | None) -> int | None:
    """On the 24-hour clock. 13:00 p. m. is plain enough, but 13:00 a. m. is no time."""
    if half == "a":
        return written % 12 if written <= 12 else None
    if half == "p":
        return written % 12 + 12 if written else None
    return written
