"""The words that desks use for sides and columns, in Spanish and English."""

import re
from decimal import Decimal

from curves.method.evidence import QuoteSide
from setfx.core.refusals import BadInput
from setfx.core.words import excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows.vocabulary import DOLLARS as DOLLARS
from setfx.files.rows.vocabulary import says_dollars as says_dollars
from setfx.files.rows.vocabulary import says_pesos as says_pesos
from setfx.files.sheets.tables import SCALES, Words, listed, words_of

SIDE_WORDS: dict[QuoteSide, Words] = {
    "bid": listed(
        "compra compras demanda demandas compro compramos comprador compradora cpa bid bids buy"
    ),
    "ask": listed(
        "venta ventas oferta ofertas vendo vendemos vendedor vendedora vta ask asks offer "
        "offers sell"
    ),
}
SIDE_LETTERS: dict[str, QuoteSide] = {"c": "bid", "b": "bid", "v": "ask", "s": "ask"}
SIDE_BY_LETTERS = (listed("b s"), listed("c v"))
TENOR = listed("plazo plazos tenor tenors tenores term periodo period nodo")
TENOR_IF_NO_OTHER = listed("vencimiento maturity")
SIDE = listed("punta lado side sentido tipo type operacion")
POINTS = listed("puntos punto points point pts ptos precio price px cotizacion quote")
AMOUNT = listed(
    "monto montos amount amounts amt cantidad nominal nocional notional size volumen volume vol "
    "mto importe qty quantity"
) | frozenset(SCALES)
VALUE = listed("valor value")
"""An amount only beside a currency: alone, it could be a price."""
FILLER = DOLLARS | listed(
    "de del la el en a por of in per the cop usdcop pesos fwd forward forwards ndf swap we firm "
    "firme firmes hoy today"
)
SIDE_NAMES = SIDE_WORDS["bid"] | SIDE_WORDS["ask"]
KNOWN = TENOR | SIDE | POINTS | AMOUNT | VALUE | FILLER | SIDE_NAMES
DAYS = listed("dias days")
TENOR_UNITS = DAYS | listed("meses months semanas weeks")
RATE = listed("tasa tasas rate rates outright")
OTHER_MEASURES = RATE | listed("devaluacion devaluation")
REFERENCE = listed("spot sp contado trm promedio promedios average avg media")
"""The labels of rows whose figures are there to be looked at."""
HARMLESS_HEADING = (
    TENOR
    | SIDE_NAMES
    | DOLLARS
    | listed(
        "corto cortos mediano medianos medio largo largos tramo parte corta larga short "
        "medium long "
        "end dated semanas meses anos weeks months years firme firmes firm hoy today cotizaciones "
        "quotes curva curve forward fwd cop usdcop de la en y and"
    )
)

# These are matched against folded text.
IN_PIPS = re.compile(
    r"(\b(en|in) |^|\()(pips|centavos|cents|bps|pbs|puntos basicos|basis points)\b"
)
OTHER_UNITS = re.compile(
    r"\b(devaluacion(es)?|devaluation|depreciation|porcentaje|percent|pips|e\. ?a|ea)\b|%"
)


def sides_named(words: Words) -> list[QuoteSide]:
    return [side for side, names in SIDE_WORDS.items() if words & names]


def read_side(cell: str | Decimal) -> QuoteSide:
    if side := SIDE_LETTERS.get(fold(str(cell))):
        return side
    words = words_of(str(cell))
    if len(sides := sides_named(words)) == 1 and words <= KNOWN:
        return sides[0]
    problem = _("“%(text)s” is not a side. Write bid or ask, or compra or venta.")
    raise BadInput("unknown_side", problem, text=excerpt(cell))
