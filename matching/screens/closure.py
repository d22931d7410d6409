"""Says why a market takes no orders, and when it will."""

from datetime import date, datetime

from setfx.core.periods import time_of
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.fx.business_days import ONE_DAY, usual_opening
from setfx.notices.models import Announcement
from setfx.schedule import days
from setfx.schedule.models import Day, Market


def why_halted(market: str) -> list[object]:
    """Repeat what members were told. The operators' own reason may not be for them."""
    told = Announcement.objects.filter(topic=f"halt {market}", withdrawn_at=None).first()
    halted = Message(_("The market is halted: it takes only cancellations and cuts."))
    until = Message(_("It opens when the operators resume it, and that will be announced."))
    return [told.text if told else halted, until]


def why_closed(market: str, day: Day, now: datetime) -> list[object]:
    hours, name = day.hours(market), Market(market).label
    if hours and now < hours.start:
        text = _("%(market)s is closed. It opens today at %(time)s.")
        return [Message(text, market=name, time=time_of(hours.start))]
    if hours:
        why = Message(_("%(market)s closed at %(time)s."), market=name, time=time_of(hours.end))
    else:
        why = Message(_no_business(market, day.date), market=name)
    calendar, on = days.calendar(), day.date + ONE_DAY
    while not getattr(calendar.opening(on), market):
        on += ONE_DAY
    opening = days.plan(on).hours(market)
    at = opening and time_of(opening.start)
    return [why, Message(_("It opens on %(date)s at %(time)s."), date=on, time=at)]


def _no_business(market: str, on: date) -> str:
    usual = usual_opening(on)
    if getattr(usual, market):
        return _("The operators have closed %(market)s for today.")
    if on.isoweekday() > 5:
        return _("%(market)s is closed for the weekend.")
    if usual.next_day:
        return _("%(market)s is closed for a holiday in the United States.")
    return _("%(market)s is closed for a bank holiday in Colombia.")
