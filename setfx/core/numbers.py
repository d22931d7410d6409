"""The one reader of numbers, for forms, files and JSON. It refuses what it would have to guess."""

import re
import unicodedata
from decimal import Decimal

from setfx.core.money import MAX_AMOUNT, MAX_PRICE, from_cents, is_price, to_cents
from setfx.core.refusals import BadInput
from setfx.core.words import excerpt, fold
from setfx.core.words import noop as _

THOUSAND, MILLION = 10**3, 10**6

_MARKS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019\u00b4\u02bc`", "'")
)
_EXACT = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
# Colombians mark millions with an apostrophe and thousands with a point: 5'000.000.
_GROUPED = {
    decimal: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:'[0-9]{{3}})*(?:[{group}][0-9]{{3}})*"
        rf"|[1-9][0-9]{{0,2}}(?: [0-9]{{3}})+)(?:[{decimal}](?P<fraction>[0-9]+))?"
    )
    for decimal, group in (".,", ",.")
}
_DOLLARS = re.compile(r"^(?:usd|us\$|u\$s|\$) ?| ?(?:usd|(?:de )?dolares|dollars)$")
_PESOS = re.compile(r"^([-+(]?) ?(?:(?:COP|COL) ?\$?|\$) ?| ?(?:\$|COP)$", re.IGNORECASE)
_UNIT = re.compile(r"(?<=[0-9]) ?(?:(mm|mn|mio|mill?\.|mill|millon|millones|millions?)|k|mil)$")
_BARE_M = re.compile(r"[0-9] ?m$")


def tidy(text: str) -> str:
    """Undo what pasting does to a number: odd spaces, minus signs and apostrophes."""
    kept = (c for c in text.translate(_MARKS) if unicodedata.category(c) != "Cf")
    return " ".join("".join(kept).split())


def read_decimal(text: str, *, whole: bool = False) -> Decimal:
    """Read a number written with a decimal comma or point and any thousands marks.

    `4.150` is refused, unless `whole` says that the quantity can have no decimals.
    """
    digits = tidy(text)
    negative = digits.startswith("-") or (digits.startswith("(") and digits.endswith(")"))
    digits = digits[1:-1] if negative and digits[0] == "(" else re.sub(r"^[-+] ?", "", digits)
    readings = {
        Decimal(f"0{re.sub('[^0-9]', '', match['whole'])}.{match['fraction'] or 0}")
        for pattern in _GROUPED.values()
        if 0 < len(digits) <= 40 and (match := pattern.fullmatch(digits))
    }
    if not readings:
        raise _not_a_number(text)
    if len(readings) > 1 and not whole:
        raise BadInput(
            "ambiguous_number",
            _(
                "“%(text)s” is ambiguous: the mark could separate thousands or decimals. "
                "Write it with two decimals, or with no mark."
            ),
            text=excerpt(text),
        )
    return max(readings).copy_negate() if negative else max(readings)


def read_price(value: str | Decimal) -> Decimal:
    """Read a price or forward points as a person wrote them."""
    if isinstance(value, Decimal):
        return _as_price(value, value)
    return _as_price(read_decimal(_PESOS.sub(r"\1", tidy(value))), value)


def read_amount(value: str | Decimal, *, scale: int = 1) -> int:
    """Read whole dollars as a person wrote them. A unit in the text overrides `scale`."""
    if isinstance(value, Decimal):
        return _as_amount(value * scale, value)
    if any(unicodedata.category(c) == "No" for c in value[:100]):  # folding makes ¹ a digit
        raise _not_a_number(value)
    text = _DOLLARS.sub("", fold(tidy(value)))
    if _BARE_M.search(text):
        raise BadInput(
            "ambiguous_number",
            _(
                "“%(text)s” is ambiguous: M means thousands on some desks and millions on "
                "others. Write the amount in full, or use MM for millions."
            ),
            text=excerpt(value),
        )
    if unit := _UNIT.search(text):
        text, scale = text[: unit.start()], MILLION if unit[1] else THOUSAND
    if re.fullmatch(r"[0-9]([.,][0-9]{1,12})?e\+?[0-9]{1,2}", text):
        raise BadInput(
            "scientific_notation",
            _("“%(text)s” is in scientific notation, which hides digits. Write it in full."),
            text=excerpt(value),
        )
    return _as_amount(read_decimal(text, whole=scale == 1) * scale, value)


def exact_price(value: object) -> Decimal:
    """Read a price as a program wrote it: a decimal point and no other mark."""
    if isinstance(value, bool) or not _EXACT.fullmatch(str(value)):
        raise BadInput(
            "not_a_number",
            _("“%(text)s” is not a price. Write it like 4150.25."),
            text=excerpt(value),
        )
    return _as_price(Decimal(str(value)), value)


def exact_amount(value: object, *, field: str | None = None) -> int:
    """Read an amount as a program wrote it: digits alone. A refusal names `field`."""
    if type(value) is int and 0 <= value <= MAX_AMOUNT:
        return value
    if isinstance(value, bool) or not re.fullmatch(r"-?[0-9]{1,100}", str(value)):
        raise _not_whole(value, field)
    return _as_amount(Decimal(str(value)), value, field)


def _as_price(number: Decimal, written: object) -> Decimal:
    if not is_price(number):
        raise BadInput(
            "bad_price",
            _("“%(text)s” must have at most two decimals and be no larger than %(most)s."),
            text=excerpt(written),
            most=MAX_PRICE,
        )
    return from_cents(to_cents(number))


def _as_amount(number: Decimal, written: object, field: str | None = None) -> int:
    if not 0 <= number <= MAX_AMOUNT:
        raise BadInput(
            "bad_amount",
            _("“%(text)s” can't be negative, or larger than %(most)s."),
            field=field,
            text=excerpt(written),
            most=MAX_AMOUNT,
        )
    if number != int(number):
        raise _not_whole(written, field)
    return int(number)


def _not_whole(written: object, field: str | None) -> BadInput:
    problem = _("“%(text)s” is not a whole number.")
    return BadInput("bad_amount", problem, field=field, text=excerpt(written))


def _not_a_number(written: object) -> BadInput:
    return BadInput("not_a_number", _("“%(text)s” is not a number."), text=excerpt(written))
