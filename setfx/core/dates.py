"""The one reader of dates and times in files. It refuses a date that could be two."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from typing import Literal

from setfx.core.periods import moment
from setfx.core.refusals import BadInput
from setfx.core.words import excerpt, fold
from setfx.core.words import noop as _

Order = Literal["day first", "month first"]

_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            *("ene enero jan january", "feb febrero february", "mar marzo march"),
            *("abr abril apr april", "may mayo", "jun junio june", "jul julio july"),
            *("ago agosto aug august", "sep sept set septiembre setiembre september"),
            *("oct octubre october", "nov noviembre november", "dic diciembre dec december"),
        ],
        1,
    )
    for name in names.split()
}
_DAY, _YEAR, _MONTH = "(?P<day>[0-9]{1,2})", "(?P<year>(?:19|20)[0-9]{2})", "|".join(_MONTHS)
_NAMED, _GAP = rf"(?P<month>{_MONTH})(?![a-z])\.?", r"(?: del? |[-/ ,]{0,2})"
_ANY_YEAR = "(?P<year>(?:19|20)?[0-9]{2})"
_FORMS = [
    re.compile(rf"(?<![0-9.,/-]){form}(?![0-9]|[:.,][0-9])")
    for form in (
        rf"{_YEAR}[-/.](?P<month>[0-9]{{1,2}})[-/.]{_DAY}",
        rf"{_YEAR}(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})",
        rf"{_YEAR}[-/ ]{_NAMED}[-/ ]{_DAY}",
        rf"(?P<first>[0-9]{{1,2}})[-/.](?P<second>[0-9]{{1,2}})[-/.]{_ANY_YEAR}",
        rf"{_DAY}{_GAP}{_NAMED}(?:{_GAP}{_ANY_YEAR})?",
        rf"\b{_NAMED} {_DAY}(?:st|nd|rd|th)?(?:,? | del? ){_YEAR}",
    )
]
WEEKDAYS = (
    *("lunes|monday", "martes|tuesday", "miercoles|wednesday", "jueves|thursday"),
    *("viernes|friday", "sabado|saturday", "domingo|sunday"),
)
_WEEKDAY = re.compile(rf"({'|'.join(WEEKDAYS)}),? ")
_TIME = re.compile(
    r"(?:(.+?),?[ t])?([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:\.[0-9]+)?)?"
    r"(?: ?([ap])\.? ?m\.?)?"
)


def read_date(cell: str | Decimal, order: Order | None = None) -> date:
    """Read a date. `order` settles a date such as 04/05/2026."""
    text = re.sub(r"[ t]0?0:00(:00(\.0+)?)?$", "", _plain(cell))
    text = re.sub(r"\b1(?:°|o|ro) de ", "1 de ", text)
    weekday = _WEEKDAY.match(text)
    text = text[weekday.end() :] if weekday else text
    parts = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    # With the month in digits too, a year of two digits could be the day.
    least = 4 if parts and "first" in parts.groupdict() else 2
    readings = _readings(parts, order) if parts and len(parts["year"] or "") >= least else set()
    if weekday:
        readings = {on for on in readings if weekday[1] in WEEKDAYS[on.weekday()].split("|")}
    if len(readings) != 1:
        problem = _("“%(text)s” is no date, or could be two. Write it like 2026-03-31.")
        raise BadInput("bad_date", problem, text=excerpt(cell))
    return readings.pop()


def read_month(cell: str | Decimal) -> date:
    """Give a month's first day, from any of its dates or from its name, such as 2026-03."""
    text = _plain(cell)
    if parts := re.fullmatch(rf"{_YEAR}[-/]?([0-9]{{1,2}})|([0-9]{{1,2}})[-/]([0-9]{{4}})", text):
        text = f"{parts[1] or parts[4]}-{parts[2] or parts[3]}-1"
    elif re.match(_NAMED, text) and len(re.findall("[0-9]+", text)) == 1:
        text = f"1 {text}"
    try:
        return read_date(text, "day first").replace(day=1)
    except BadInput:
        problem = _("“%(text)s” is no month. Write it like 2026-03.")
        raise BadInput("bad_date", problem, text=excerpt(cell)) from None


def read_moment(cell: str | Decimal, today: date, order: Order | None = None) -> datetime:
    """Read a time, with its date if that is not today."""
    parts = _TIME.fullmatch(_plain(cell))
    hour = _hour(int(parts[2]), parts[5]) if parts else None
    if not parts or hour is None:
        problem = _("“%(text)s” is not a time. Write it like 13:00 or 13:00:30.")
        raise BadInput("bad_time", problem, text=excerpt(cell))
    on = read_date(parts[1], order) if parts[1] else today
    return moment(on, time(hour, int(parts[3]), int(parts[4] or 0)))


def order_of(cells: Iterable[object]) -> Order | None:
    """Find the one order that some of a column's dates must have, and the others can."""
    found = (parts for cell in cells for parts in _FORMS[3].finditer(_plain(cell)))
    orders: set[Order] = {
        "day first" if int(parts["first"]) > 12 else "month first"
        for parts in found
        if len(parts["year"]) == 4 and max(int(parts["first"]), int(parts["second"])) > 12
    }
    return orders.pop() if len(orders) == 1 else None


def dates_in(text: str, this_year: int) -> Iterator[set[date]]:
    """Give the possible readings of each date that a text mentions."""
    text = _plain(text)
    for form in _FORMS:
        yield from filter(None, (_readings(p, None, this_year) for p in form.finditer(text)))
        text = form.sub(" ", text)


def without_dates(text: str) -> str:
    text = _plain(text)
    for form in _FORMS:
        text = form.sub(" ", text)
    return text.strip()


def _plain(cell: object) -> str:
    return f"{cell.normalize():f}" if isinstance(cell, Decimal) else fold(str(cell)[:500])


def _readings(parts: re.Match[str], order: Order | None, this_year: int = 0) -> set[date]:
    year = int(parts["year"] or this_year)
    if "first" in parts.groupdict():
        first, second = int(parts["first"]), int(parts["second"])
        orders = {"day first": (second, first), "month first": (first, second)}
        pairs = [orders[order]] if order else list(orders.values())
    else:
        pairs = [(_MONTHS.get(parts["month"]) or int(parts["month"]), int(parts["day"]))]
    readings = set()
    for month, day in pairs:
        with suppress(ValueError):
            readings.add(date(year + 2000 * (year < 100), month, day))
    return readings


def _hour(written: int, half: str | None) -> int | None:
    """Give an hour on the 24-hour clock.

    13:00 p. m. is plain enough, but 13:00 a. m. is no time.
    """
    if half == "a":
        return written % 12 if written <= 12 else None
    if half == "p":
        return written % 12 + 12 if written else None
    return written
