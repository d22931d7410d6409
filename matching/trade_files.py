"""The file of trades to be registered: one row each."""

import hashlib
from collections.abc import Container
from dataclasses import replace
from datetime import date

from matching.products import PRODUCTS
from matching.services.clients import Identity
from matching.services.deals import NEXT_DAY_TENORS, Deal
from setfx.core.refusals import BadInput
from setfx.core.words import noop as _
from setfx.files.rows.columns import Amount, Choice, Date, Moment, Nit, Price, Tenor, Text
from setfx.files.rows.kinds import Kind
from setfx.files.rows.pipeline import read_file, records_of
from setfx.files.sheets.tables import Header, Table

MOST_ROWS = 100
"""They are registered in one transaction, and a person checks each on the preview."""
OWN_REFERENCE = "^[0-9a-f]{32}-[0-9]+$"
"""What a row with no reference is given: the hash of its file, and its number."""

# Each field's headers. The template uses the first.
HEADERS = {
    "product": "Producto, product, tipo, mercado",
    "side": "Punta, side, sentido, lado, compra venta",
    "amount": "Monto, amount, nominal, notional, nocional",
    "price": "Precio, price, tasa, rate, tasa forward, tasa pactada",
    "counterparty": "Contraparte, counterparty, afiliado, member",
    "name": "Cliente, client, nombre cliente, client name",
    "nit": "NIT, nit cliente, client nit",
    "other_id": "Otra identificación, identificacion, other id, documento",
    "tenor": "Plazo, tenor, plazo dias, tenor days, plazo meses, tenor months",
    "maturity": "Vencimiento, maturity, fecha vencimiento, fecha cumplimiento, value date",
    "points": "Puntos, points, puntos forward, forward points",
    "near_date": "Fecha inicial, near date",
    "near_price": "Precio inicial, near price, tasa inicial",
    "executed_at": "Hora, time, executed at, celebracion, hora celebracion, ejecucion, fecha hora",
    "reference": "Referencia, reference, ref",
    "kind": "Tipo de cliente, client kind, kind of client, clase de cliente",
}
TEMPLATE_HEADER = [names.split(",")[0] for names in HEADERS.values()]
PRODUCT_NAMES = {name.replace("_", " "): name for name in PRODUCTS} | {
    "contado": "spot",
    "nextday": "next_day",
    "forward con entrega": "forward",
    "deliverable forward": "forward",
    "forward delivery": "forward",
}
CLIENT_KINDS = {
    **dict.fromkeys(["otro", "other"], "other"),
    **dict.fromkeys(["vigilado", "vigilada", "supervised"], "supervised"),
    **dict.fromkeys(["banco de la republica", "banrep", "central bank"], "central_bank"),
    **dict.fromkeys(
        ["ministerio de hacienda", "minhacienda", "finance ministry"], "finance_ministry"
    ),
}
_SIDES = {"compra": "buy", "buy": "buy", "venta": "sell", "sell": "sell"}


class _Trades(Kind):
    is_of_one_day = True

    def __init__(self, today: date, stored_nits: Container[str]) -> None:
        columns = [
            Choice("product", choices=PRODUCT_NAMES, is_required=True, is_key=True),
            Choice("side", choices=_SIDES, is_required=True),
            Amount("amount", is_required=True),
            Price("price", is_required=True),
            Text("counterparty", most=4),
            Text("name"),
            Nit("nit", stored=stored_nits),
            Text("other_id", most=40),
            Choice("kind", choices=CLIENT_KINDS),
            Tenor("tenor", others=NEXT_DAY_TENORS),
            Date("maturity"),
            Price("points"),
            Date("near_date"),
            Price("near_price"),
            Moment("executed_at", today=today),
            Text("reference", most=64),
        ]
        super().__init__(*(replace(column, headers=HEADERS[column.name]) for column in columns))


def read_deals(
    data: bytes, today: date, stored_nits: Container[str] = ()
) -> tuple[Table, dict[int, Deal], dict[str, Header]]:
    """Give the table with its faults so far, each sound row's deal, and each field's column."""
    reading = read_file(data, _Trades(today, stored_nits), today)
    table, name, deals = reading.table, hashlib.sha256(data).hexdigest()[:32], {}
    if len(reading.rows) > MOST_ROWS or not (reading.rows or table.faults):
        raise BadInput("bad_file", _("A file must have from 1 to %(most)s trades."), most=MOST_ROWS)
    for record in records_of(reading):
        if terms := record.values():
            client = {part: terms.pop(part, "") for part in ("name", "nit", "other_id", "kind")}
            # A reference of its own, so that the same file again adds nothing.
            terms.setdefault("reference", f"{name}-{record.row.number}")
            identity = Identity(**client) if any(client.values()) else None
            deals[record.row.number] = Deal(client=identity, **terms)
    return table, deals, reading.headers
