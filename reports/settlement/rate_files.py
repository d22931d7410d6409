"""The official TRM, as datos.gov.co and the Banco de la República publish it."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

from setfx.core.refusals import BadInput, Fault
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.files.rows.columns import Choice, Column, Date, Price
from setfx.files.rows.kinds import Kind
from setfx.files.rows.pipeline import read_file, records_of
from setfx.files.sheets.tables import Header, Row, refuse_if_any

FIRST_DATE = date(1991, 11, 27)
"""There was no TRM before."""
_LAST_DATE, _LONGEST_SPAN = date(2090, 1, 1), timedelta(days=9)
_DATES = (
    "Fecha, date, vigencia, vigenciadesde, vigencia desde, fecha dd/mm/aaaa, periodo, "
    "periodo mmm dd aaaa"
)
_RATES = (
    "TRM, valor, precio, tasa, rate, official trm, trm oficial, tasa representativa del mercado, "
    "tasa representativa del mercado trm, tasa de cambio representativa del mercado trm, "
    "tasa representativa del mercado trm dato diario"
)
_BESIDE = {"year": "año", "month": "mes", "month_id": "id mes", "day": "dia del mes"}
_BESIDE |= {name: name.replace("_", " ") for name in ("id", "version", "created_at", "updated_at")}
"""What its publishers add: the date again in parts, and their own record of each row."""


class _Rates(Kind):
    may_be_json = True

    def passes_over(self, row: Row, headers: dict[str, Header]) -> bool:
        """Pass over a second line of headers, which gives the date's format."""
        return str(row[headers["since"]]).lower() == "dd/mm/aaaa"


RATES = _Rates(
    Date("since", _DATES, order="day first", is_required=True, is_key=True),
    Price("rate", _RATES, is_required=True),
    Date("until", "vigenciahasta, vigencia hasta", order="day first"),
    Choice("unit", "unidad", choices={"cop": "cop"}),
    *(Column(name, headers) for name, headers in _BESIDE.items()),
    template=("Fecha", "TRM"),
)


def check_rate(on: date, rate: Decimal) -> None:
    if not FIRST_DATE <= on < _LAST_DATE:
        problem = _("There is no TRM for %(date)s. Check the year.")
        raise BadInput("bad_date", problem, field="since", date=on)
    if not 100 <= rate < 100_000:
        problem = _("%(rate)s is no rate in pesos per dollar. Check its decimal mark.")
        raise BadInput("bad_price", problem, field="rate", rate=rate)


def read_rates(data: bytes) -> tuple[dict[date, Decimal], list[Fault]]:
    """Give the rate in force on each day, and any remarks. A refusal lists every fault."""
    reading, rates = read_file(data, RATES), dict[date, Decimal]()
    for record in records_of(reading):
        if terms := record.values():
            with record.noting_refusals():
                _add(rates, terms["since"], terms.get("until", terms["since"]), terms["rate"])
    empty = [] if rates else [Fault("no_rates", Message(_("There are no rates in the file.")))]
    refuse_if_any(reading.table.faults or empty, _("The file was refused, and no rate was loaded."))
    remarks = [Fault("dates_in_doubt", doubt) for doubt in _doubts_about_dates(rates)]
    return rates, [*reading.table.remarks, *remarks]


def _doubts_about_dates(rates: Mapping[date, Decimal]) -> list[Message]:
    """Doubt a file whose days and months may have been swapped."""
    if len(rates) < 2 or len({on.day for on in rates}) > 2 or max(on.day for on in rates) > 12:
        return []
    if not any(on.replace(month=on.month + 1) in rates for on in rates if on.month < 12):
        return []
    text = _(
        "Its rates are for the same day of successive months, from %(date)s. If the month comes "
        "first in its dates, write them like 2026-03-31."
    )
    return [Message(text, date=min(rates))]


def _add(rates: dict[date, Decimal], since: date, until: date, rate: Decimal) -> None:
    check_rate(since, rate)
    if not timedelta() <= until - since <= _LONGEST_SPAN:
        problem = _("A rate can't be in force from %(since)s to %(until)s. Check both dates.")
        raise BadInput("bad_date", problem, field="until", since=since, until=until)
    for on in (since + timedelta(days) for days in range((until - since).days + 1)):
        if rates.setdefault(on, rate) != rate:
            problem = _("The file gives %(date)s another rate too: %(rate)s. Keep one.")
            raise BadInput("listed_twice", problem, field="rate", date=on, rate=rates[on])
