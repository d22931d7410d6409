"""Judges rates that are about to be loaded, against those stored and the venue's own prices."""

from calendar import SATURDAY
from datetime import date, time
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext_noop as _

from matching.parameters import is_outside_the_band
from matching.selectors.market import reference_prices
from reports.figures.store import rows_of
from reports.parameters import TRM_HOURS
from reports.settlement.rates import Rates, fixing_date, ndfs_fixed_by, rates_in_force
from setfx.core import clock
from setfx.core.models import Venue
from setfx.core.money import is_half_or_twice, percent_away
from setfx.core.periods import date_of, moment, time_of
from setfx.core.words import Message
from setfx.fx.business_days import ONE_DAY
from setfx.schedule import days


class Reviewed(NamedTuple):
    date: date
    rate: Decimal
    stored: Decimal | None
    doubt: Message | None
    """Why it needs a second operator."""
    question: Message | None
    """Why it looks like a slip, though one operator can load it."""


def review(rates: Rates) -> list[Reviewed]:
    """Judge each rate that is not stored just so, oldest first."""
    stored, today = rates_in_force(rates), date_of(now := clock.now())
    news = {on: rate for on, rate in sorted(rates.items()) if stored.get(on) != rate}
    calendar, founded = days.calendar(), date_of(Venue.objects.get().founded_at)
    formed = {on: calendar.roll(on - ONE_DAY, -ONE_DAY) for on in news if on > founded}
    ours: dict[date, Decimal] = {}
    if formed:
        [rows] = rows_of(["trm"], min(formed.values()), max(formed.values()))
        ours = {row.date: row.rate for row in rows}
    closes = {on: moment(day, time.max) for on, day in formed.items() if day not in ours}
    references, day = reference_prices(closes.values()), days.current_day(now)

    def judge(on: date, rate: Decimal) -> Reviewed:
        doubt = question = None
        indicative = ours.get(formed[on]) if on in formed else None
        reference = references[closes[on]] if on in closes else None
        if on in stored:
            doubt = Message(_("It differs from the one stored."))
        elif indicative and is_outside_the_band(rate, indicative, day):
            text = _("It is %(away)s %% from our indicative TRM, %(ours)s.")
            doubt = Message(text, away=percent_away(rate, indicative), ours=indicative)
        elif reference and is_outside_the_band(rate, reference, day):
            text = _("It is %(away)s %% from the reference price, %(ours)s.")
            far = Message(text, away=percent_away(rate, reference), ours=reference)
            doubt, question = (far, None) if is_half_or_twice(rate, reference) else (None, far)
        if formed.get(on, today) > today:
            question = Message(_("It will not be formed until %(date)s."), date=formed[on])
        elif formed.get(on) == today and now < (ends := day.value(TRM_HOURS).on(today).end):
            text = _("It is formed today, and can't be known before %(time)s.")
            question = Message(text, time=time_of(ends))
        return Reviewed(on, rate, stored.get(on), doubt, question)

    return [judge(on, rate) for on, rate in news.items()]


def days_lacking(rates: Rates) -> list[Message]:
    """Name the days that a file skips, as one of weekdays only does, and for which NDFs wait."""
    first, last = min(rates), max(rates) + ONE_DAY
    span = {first + n * ONE_DAY for n in range((last - first).days + 1)} - rates.keys()
    span = {on for on in span if on < last or on.weekday() == SATURDAY}
    waiting = ndfs_fixed_by(span - rates_in_force(span).keys()).values_list("value_date", flat=True)
    text = _(
        "It has no rate in force on %(date)s, which fixes the NDFs that matured the day before."
    )
    return [Message(text, date=fixing_date(on)) for on in sorted(set(waiting))[:10]]


def questions_in(reviewed: list[Reviewed]) -> list[Message]:
    return [
        Message("%(date)s · %(rate)s: %(why)s", date=each.date, rate=each.rate, why=each.question)
        for each in reviewed
        if each.question
    ][:20]
