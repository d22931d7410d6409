"""The words that desks use for sides and columns, in Spanish and English."""

from decimal import Decimal

from curves.method.evidence import QuoteSide
from setfx.core.refusals import BadInput
from setfx.core.sheets.tables import SCALES, Words, words_of
from setfx.core.words import excerpt
from setfx.core.words import noop as _

SIDE_WORDS: dict[QuoteSide, Words] = {
    "bid": words_of("compra compras demanda demandas bid bids buy"),
    "ask": words_of("venta ventas oferta ofertas ask asks offer offers sell"),
}
TENOR = words_of("plazo plazos tenor tenors tenores term periodo period nodo")
TENOR_IF_NO_OTHER = words_of("vencimiento maturity")
SIDE = words_of("punta lado side sentido tipo type")
POINTS = words_of("puntos punto points point pts ptos precio price px cotizacion quote")
AMOUNT = words_of(
    "monto montos amount amounts amt cantidad nominal nocional notional size volumen volume vol "
    "importe qty quantity"
) | frozenset(SCALES)
DOLLARS = words_of("usd us dolares dollars")
FILLER = DOLLARS | words_of("de del la el en a por of in per the cop usdcop pesos fwd forward")
KNOWN = TENOR | SIDE | POINTS | AMOUNT | FILLER | SIDE_WORDS["bid"] | SIDE_WORDS["ask"]
DAYS = words_of("dias days")
ABOUT_AMOUNTS = words_of("montos amounts cifras figures nominales notionals")


def sides_named(words: Words) -> list[QuoteSide]:
    return [side for side, names in SIDE_WORDS.items() if words & names]


def read_side(cell: str | Decimal) -> QuoteSide:
    words = words_of(str(cell))
    if len(sides := sides_named(words)) == 1 and words <= KNOWN:
        return sides[0]
    problem = _("“%(text)s” is not a side. Write bid or ask, or compra or venta.")
    raise BadInput("unknown_side", problem, text=excerpt(cell))
