"""The market's steps. The session journals by the clock; a step waits until it has."""

from datetime import datetime
from functools import partial
from operator import attrgetter

from django.utils.translation import gettext_lazy as _

from matching import alarm
from matching.lifecycle import consents
from matching.models import JournalEntry
from matching.services.registration import tell_of_lapsed
from matching.session.server import END_STEP, unfinished_days
from matching.tasks import run_session
from setfx.audit import services as audit
from setfx.core import broker, locks
from setfx.members.models import User
from setfx.schedule.extensions import Deadline
from setfx.schedule.models import Day, Market
from setfx.schedule.parameters import NEXT_DAY_HOURS, REGISTRATION_HOURS, SPOT_HOURS
from setfx.schedule.registry import NotYet, Step, whenever


@whenever(unfinished_days)
def revive_session(now: datetime) -> None:
    locks.drop_frozen_holders()
    if locks.is_held(locks.Lock.ENGINE):
        broker.client().delete("engine")  # a spare offer would wait there all day
    else:
        broker.offer(run_session, most_waiting=1)


@whenever(alarm.recent_trades)
def watch_the_price(now: datetime) -> None:
    alarm.sound_if_moved(now)


def _await_line(day: Day, type: str, **line: str) -> None:
    if not JournalEntry.objects.filter(day=day, type=type, line__contains=line).exists():
        raise NotYet


def _opens(market: Market, day: Day) -> datetime | None:
    return hours.start if (hours := day.hours(market)) else None


def _closes(market: Market, day: Day) -> datetime | None:
    return hours.end if (hours := day.hours(market)) else None


def _open(market: Market, day: Day, actor: User) -> None:
    audit.record("market.opened", actor=actor, subject=str(market.label))


def _close(market: Market, day: Day, actor: User) -> None:
    _await_line(day, "close", market=market.value)
    audit.record("market.closed", actor=actor, subject=str(market.label))


def _end(day: Day, actor: User) -> None:
    _await_line(day, "end")
    tell_of_lapsed(day, actor)


@whenever(consents.lapsed)
def lapse_requests(now: datetime) -> None:
    for request in consents.lapsed(now)[:100]:
        consents.lapse(request)


Step(
    "open_session",
    _("The engine session opens"),
    due=lambda day: day.opens_at,
    run=lambda day, actor: _await_line(day, "open"),
)
for _market, _opening, _closing in [
    (Market.SPOT, _("Spot opens"), _("Spot closes")),
    (Market.NEXT_DAY, _("Next Day opens"), _("Next Day closes")),
]:
    Step(
        f"open_{_market}",
        _opening,
        due=partial(_opens, _market),
        run=partial(_open, _market),
        after=("open_session",),
    )
    Step(
        f"close_{_market}",
        _closing,
        due=partial(_closes, _market),
        run=partial(_close, _market),
        after=(f"open_{_market}",),
    )
Deadline("spot", _("The close of Spot"), SPOT_HOURS, attrgetter("spot"))
Deadline("next_day", _("The close of Next Day"), NEXT_DAY_HOURS, attrgetter("next_day"))
Deadline(
    "registration", _("The end of registration"), REGISTRATION_HOURS, attrgetter("is_business_day")
)

Step(
    END_STEP,
    _("The engine session ends"),
    due=lambda day: day.ends_at,
    run=_end,
    awaits_requests=True,
    after=("close_spot", "close_next_day"),
)
