"""The standard tenors of forwards, their dates, and how desks write them."""

import re
from datetime import date
from decimal import Decimal
from typing import Literal, get_args

from dateutil.relativedelta import relativedelta

from setfx.core.refusals import BadInput
from setfx.core.words import excerpt, fold
from setfx.core.words import noop as _
from setfx.fx.business_days import Calendar

Tenor = Literal["1W", "2W", "1M", "2M", "3M", "6M", "9M", "12M", "18M"]
TENORS: tuple[Tenor, ...] = get_args(Tenor)


def tenor_date(tenor: str, start: date, calendar: Calendar) -> date:
    count = int(tenor[:-1])
    length = relativedelta(weeks=count) if tenor.endswith("W") else relativedelta(months=count)
    if calendar.end_of_month and tenor.endswith("M") and start == calendar.last_spot_day(start):
        return calendar.last_spot_day(start + length)
    return calendar.modified_following(start + length)


def rough_days(tenor: str) -> int:
    """Give a tenor's length near enough to put tenors in order."""
    return int(tenor[:-1]) * (7 if tenor.endswith("W") else 30)


def standard_tenor(start: date, maturity: date, calendar: Calendar) -> Tenor | None:
    return next((t for t in TENORS if tenor_date(t, start, calendar) == maturity), None)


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
_IN_DAYS: dict[int | None, Tenor] = {
    7: "1W",
    14: "2W",
    15: "2W",
    30: "1M",
    60: "2M",
    90: "3M",
    180: "6M",
    270: "9M",
    360: "12M",
    365: "12M",
    540: "18M",
}


def days_in(cell: str | Decimal) -> int | None:
    """Give the number in a tenor that is written in days, or with no unit."""
    parts = re.fullmatch(r"([0-9]{1,3})(?:\.0)?[ -]?(?:d|dias|days)?\.?", fold(str(cell)))
    return int(parts[1]) if parts else None


def read_tenor(cell: str | Decimal) -> Tenor:
    text = fold(str(cell))
    if (parts := _TENOR.fullmatch(text)) and parts[2] in _UNITS:
        letter, size = _UNITS[parts[2]]
        count = size * (_COUNTS.get(parts[1]) or Decimal(parts[1].replace(",", ".")))
        for tenor in TENORS:
            if tenor[-1] == letter and int(tenor[:-1]) == count:
                return tenor
    if tenor_in_days := _IN_DAYS.get(days_in(cell)):
        return tenor_in_days
    if text in _OTHER_NAMES:
        return _OTHER_NAMES[text]
    problem = (
        _("“%(text)s” is an unknown tenor. Use one of: %(tenors)s.")
        if text
        else _("The tenor is missing. Use one of: %(tenors)s.")
    )
    raise BadInput("unknown_tenor", problem, text=excerpt(cell), tenors=", ".join(TENORS))
