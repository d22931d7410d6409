"""The words that desks use for sides and columns, in Spanish and English."""

import re
from decimal import Decimal

from curves.method.evidence import QuoteSide
from setfx.core.refusals import BadInput
from setfx.core.sheets.tables import SCALES, Words, words_of
from setfx.core.words import excerpt, fold
from setfx.core.words import noop as _

SIDE_WORDS: dict[QuoteSide, Words] = {
    "bid": words_of(
        "compra compras demanda demandas compro compramos comprador compradora cpa bid bids buy"
    ),
    "ask": words_of(
        "venta ventas oferta ofertas vendo vendemos vendedor vendedora vta ask asks offer "
        "offers sell"
    ),
}
SIDE_LETTERS: dict[str, QuoteSide] = {"c": "bid", "b": "bid", "v": "ask", "s": "ask"}
SIDE_BY_LETTERS = (words_of("b s"), words_of("c v"))
TENOR = words_of("plazo plazos tenor tenors tenores term periodo period nodo")
TENOR_IF_NO_OTHER = words_of("vencimiento maturity")
SIDE = words_of("punta lado side sentido tipo type operacion")
POINTS = words_of("puntos punto points point pts ptos precio price px cotizacion quote")
AMOUNT = words_of(
    "monto montos amount amounts amt cantidad nominal nocional notional size volumen volume vol "
    "mto importe qty quantity"
) | frozenset(SCALES)
VALUE = words_of("valor value")
"""An amount only beside a currency: alone, it could be a price."""
DOLLARS = words_of("usd us dolar dolares dollar dollars")
FILLER = DOLLARS | words_of(
    "de del la el en a por of in per the cop usdcop pesos fwd forward swap we firm "
    "firme firmes hoy today"
)
SIDE_NAMES = SIDE_WORDS["bid"] | SIDE_WORDS["ask"]
KNOWN = TENOR | SIDE | POINTS | AMOUNT | VALUE | FILLER | SIDE_NAMES
DAYS = words_of("dias days")
ABOUT_AMOUNTS = words_of("monto montos amount amounts cifras figures nominales notionals")
RATE = words_of("tasa tasas rate rates outright")
OTHER_MEASURES = RATE | words_of("devaluacion devaluation")
NOT_AMOUNTS = (
    DAYS
    | RATE
    | words_of(
        "mid medio spread spot trm devaluacion ayer yesterday anterior previous fecha "
        "date hora time "
        "vencimiento maturity id ref referencia consecutivo codigo nit telefono tel "
        "celular phone ext"
    )
)
REFERENCE = words_of("spot contado trm promedio promedios average avg media")
"""The labels of rows whose figures are there to be looked at."""
HARMLESS_HEADING = (
    TENOR
    | SIDE_NAMES
    | DOLLARS
    | words_of(
        "corto cortos mediano medianos medio largo largos tramo parte corta larga short "
        "medium long "
        "end dated semanas meses anos weeks months years firme firmes firm hoy today cotizaciones "
        "quotes curva curve forward fwd cop usdcop de la en y and"
    )
)
STATUS = words_of("estado estatus status state vigente activa activo active firme firm cotizar")
LIVE = words_of(
    "en firme firm vigente activa activo active live valida valido valid ok si s yes y x true "
    "verdadero abierta open nueva new confirmada confirmed aprobada approved"
)
CURRENCY = words_of("par pair moneda monedas divisa divisas currency ccy")

# These are matched against folded text.
_OTHERS = "(?:eur|gbp|jpy|chf|cad|aud|mxn|brl|clp|pen|ars|cny|cnh)"
OUR_PAIR = re.compile(
    r"usd ?[/-]? ?cop|cop ?[/-]? ?usd|(pesos|cop) (por|per) (dolar|dollar|usd)|dolar[ /-]peso"
)
OTHER_PAIR = re.compile(rf"\b({_OTHERS} ?[/-]? ?(cop|usd|{_OTHERS})|(usd|cop) ?[/-]? ?{_OTHERS})\b")
OTHER_CURRENCY = re.compile(rf"\b({_OTHERS}|euros)\b")
IN_PIPS = re.compile(
    r"(\b(en|in) |^|\()(pips|centavos|cents|bps|pbs|puntos basicos|basis points)\b"
)
OTHER_UNITS = re.compile(
    r"\b(devaluacion(es)?|devaluation|depreciation|porcentaje|percent|pips|e\. ?a|ea)\b|%"
)
_DONT_QUOTE = (
    r"\b(no cotiza(r|mos)?|no enviar|do not (quote|send)|no (en )?firmes?|not firm|no vigentes?)\b"
)
NOT_TODAYS = re.compile(
    rf"{_DONT_QUOTE}"
    r"|\b(ayer|yesterday|(dia|cierre) anterior|previous (day|close)|indicativ[aoe]s?)\b"
)
WITHDRAWN = re.compile(
    rf"{_DONT_QUOTE}|^\W*(cotizacion |solo |quote )?"
    r"((cancelad|anulad|retirad|vencid|suspendid|inactiv|indicativ)[aoe]s?"
    r"|cancell?ed|withdrawn|expired|void)\b"
)
IN_PESOS = _(
    "“%(text)s” gives the amounts in pesos. Give them in dollars, and write USD in their header."
)


def says_dollars(text: str) -> bool:
    """The name of the pair says nothing of an amount's currency."""
    return bool(words_of(OUR_PAIR.sub(" ", fold(text[:200]))) & DOLLARS)


def says_pesos(text: str) -> bool:
    said = words_of(OUR_PAIR.sub(" ", fold(text[:200])))
    return bool(said & {"cop", "peso", "pesos"}) and not said & DOLLARS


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
