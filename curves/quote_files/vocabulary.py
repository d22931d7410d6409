"""The words that desks use for tenors, sides and columns, in Spanish and English."""

import re
from decimal import Decimal

from curves.method.evidence import QuoteSide
from setfx.core.refusals import BadInput
from setfx.core.sheets.tables import SCALES, Words, words_of
from setfx.core.tenors import TENORS, Tenor
from setfx.core.words import excerpt, fold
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

_COUNTS = {
    word: count
    for count, words in {
        1: "un una uno one",
        2: "dos two",
        3: "tres three",
        6: "seis six",
        9: "nueve nine",
        12: "doce twelve",
        18: "dieciocho eighteen",
    }.items()
    for word in words.split()
}
_UNITS = {
    word: unit
    for unit, words in {
        ("W", Decimal(1)): "w wk wks week weeks s sem semana semanas",
        ("M", Decimal(1)): "m mo mos mth mths month months mes meses",
        ("M", Decimal(12)): "y yr yrs year years a ano anos anio",
    }.items()
    for word in words.split()
}
_TENOR = re.compile(rf"([0-9]{{1,2}}(?:[.,]5)?|{'|'.join(_COUNTS)})[ -]?([a-z]+)\.?")
_OTHER_NAMES: dict[str, Tenor] = {"sw": "1W", "ano y medio": "18M"}


def read_tenor(cell: str | Decimal) -> Tenor:
    text = fold(str(cell))
    if (parts := _TENOR.fullmatch(text)) and parts[2] in _UNITS:
        letter, size = _UNITS[parts[2]]
        count = size * (_COUNTS.get(parts[1]) or Decimal(parts[1].replace(",", ".")))
        for tenor in TENORS:
            if tenor[-1] == letter and int(tenor[:-1]) == count:
                return tenor
    if text in _OTHER_NAMES:
        return _OTHER_NAMES[text]
    problem = (
        _("“%(text)s” is an unknown tenor. Use one of: %(tenors)s.")
        if text
        else _("The tenor is missing. Use one of: %(tenors)s.")
    )
    raise BadInput("unknown_tenor", problem, text=excerpt(cell), tenors=", ".join(TENORS))


def sides_named(words: Words) -> list[QuoteSide]:
    return [side for side, names in SIDE_WORDS.items() if words & names]


def read_side(cell: str | Decimal) -> QuoteSide:
    words = words_of(str(cell))
    if len(sides := sides_named(words)) == 1 and words <= KNOWN:
        return sides[0]
    problem = _("“%(text)s” is not a side. Write bid or ask, or compra or venta.")
    raise BadInput("unknown_side", problem, text=excerpt(cell))
