"""What any file may say of its rows, in Spanish and English. Patterns match folded text."""

import re

from setfx.core.words import fold
from setfx.files.sheets.tables import SCALES, listed, words_of

DOLLARS = listed("usd us dolar dolares dollar dollars")
PESOS = listed("cop col peso pesos cte mcte")
OTHER_CURRENCIES = listed("eur gbp jpy chf cad aud mxn brl clp pen ars cny cnh")
UNITS = DOLLARS | PESOS | OTHER_CURRENCIES | listed("euros") | frozenset(SCALES)
JOINERS = listed("de del la el los las en y of in the and")
ABOUT_AMOUNTS = listed(
    "monto montos amount amounts cifras figures nominal nominales notional notionals nocionales "
    "valores values cupo cupos limite limites limit limits importes cantidades size sizes"
)
NOT_AMOUNTS = listed(
    "dias days tasa tasas rate rates outright mid medio spread trm devaluacion ayer yesterday "
    "anterior previous fecha date hora time vencimiento maturity vigencia vence expira "
    "expiry total id ref referencia "
    "consecutivo codigo nit telefono tel celular phone ext cuenta account acta ano year"
)
"""Headers under which a large figure is no amount."""
REMARKS = listed(
    "observacion observaciones obs comentario comentarios nota notas remark remarks comment "
    "comments note notes"
)
STATUS = listed("estado estatus status state vigente activa activo active firme firm cotizar")
LIVE = listed(
    "en firme firm vigente activa activo active live valida valido valid ok si s yes y x true "
    "verdadero abierta abierto open nueva nuevo new confirmada confirmado confirmed aprobada "
    "aprobado approved ejecutada executed done registrada registered habilitado habilitada "
    "cumplida liquidada settled renovado renewed aumento modificado"
)
APPROVAL = listed("habilitado habilitada aprobado aprobada autorizado enabled approved valido")
CURRENCY = listed("par pair mon moneda monedas divisa divisas currency ccy")
UNIT = listed("unidad unidades unit units escala scale multiplicador multiplier")

_OTHERS = f"(?:{'|'.join(sorted(OTHER_CURRENCIES))})"
OUR_PAIR = re.compile(
    r"usd ?[/-]? ?cop|cop ?[/-]? ?usd|(pesos|cop) (por|per) (dolar|dollar|usd)"
    r"|dolar[ /-]peso(?! (mex|chil|arg|uru))"
)
OTHER_PAIR = re.compile(rf"\b({_OTHERS} ?[/-]? ?(cop|usd|{_OTHERS})|(usd|cop) ?[/-]? ?{_OTHERS})\b")
OTHER_CURRENCY = re.compile(
    rf"\b({_OTHERS}|euros?|libras|yenes|reales|soles|uvr|moneda (legal|local|nacional)"
    r"|local currency|(pesos?|dolar(es)?) (mexican|chilen|argentin|canadiens|australian)\w+)\b"
    r"|[€£¥]"
)
YESTERDAY = re.compile(r"\b(ayer|yesterday|(dia|cierre) anterior|previous (day|close))\b")
_DONT_QUOTE = (
    r"\b(no cotiza(r|mos)?|no (enviar|registrar|cargar|aplicar)|do not (quote|send|book|load)"
    r"|no (en )?firmes?|not firm|no vigentes?)\b"
)
NOT_FIRM = re.compile(rf"{_DONT_QUOTE}|\bindicativ[aoe]s?\b")
WITHDRAWN = re.compile(
    rf"{_DONT_QUOTE}|^\W*(cotizacion |solo |quote |cupo |operacion )?"
    r"((retirad|vencid|inactiv|indicativ|eliminad|rechazad|borrad|duplicad)[aoe]s?|withdrawn"
    r"|expired|void(ed)?|deleted|rejected|anul(ar|acion)?|cancelacion"
    r"|off(?![- ]?shore)|cerrado|no va)\b"
    r"|\b((anulad|cancelad|suspendid|reversad|bloquead|revocad|congelad)[ao]s?|cancell?ed|cxl"
    r"|annulled|suspended|busted|revoked|frozen|on hold|ya no va)\b"
)
_DENIED = re.compile(
    r"\b(no|not|sin|excluye|excluding|excludes|reemplaza|replaces)"
    r"( (incluye|include|including|operaciones|las?|los|a|the|fue|son))* "
    r"(anulad|cancel|suspend|annull|indicativ)\w+"
)


def undenied(text: str) -> str:
    """Drop a mention such as "no anuladas", which says the opposite of its word."""
    return _DENIED.sub("", text)


def says_dollars(text: str) -> bool:
    """Say whether a text names dollars.

    The name of the pair says nothing of an amount's currency.
    """
    return bool(words_of(OUR_PAIR.sub(" ", fold(text[:200]))) & DOLLARS)


def says_pesos(text: str) -> bool:
    said = words_of(OUR_PAIR.sub(" ", fold(text[:200])))
    return bool(said & PESOS) and not said & DOLLARS


def says_other_currency(text: str) -> bool:
    folded = fold(text[:200])
    return bool(OTHER_CURRENCY.search(folded) or OTHER_PAIR.search(folded))
