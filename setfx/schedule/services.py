"""What operators do to the day: change the calendar, halt and resume a market."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.fx.business_days import LAST_YEAR
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.members.selectors import naming_words
from setfx.schedule import days
from setfx.schedule.models import CalendarOverride, Day, Halt, Market
from setfx.schedule.signals import calendar_changed, halt_changed


@transaction.atomic
def override_calendar(
    *, date: date, spot: bool, next_day: bool, actor: User, reason: str
) -> CalendarOverride:
    """Add or lift a closure, for a date that has not opened yet."""
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.CALENDAR)
    require_still_to_open(date)
    before = days.calendar()
    override = CalendarOverride.objects.filter(date=date).first() or CalendarOverride(date=date)
    override.spot, override.next_day, override.reason = spot, next_day, reason
    audit.save("calendar.changed", override, actor=actor, reason=reason)
    calendar_changed.send(CalendarOverride, override=override, before=before)
    locks.hold(locks.Lock.NEW_DAY)
    if Day.objects.filter(date=date).exists():
        days.store(days.plan(date))
    return override


def require_still_to_open(date: date) -> None:
    """Refuse a date whose calendar can't be changed."""
    if date.year > LAST_YEAR:
        raise BadInput("too_far", _("The calendar does not reach that far."), field="date")
    now = clock.now()
    if date < now.date() or (date == now.date() and days.current_day(now).opens_at <= now):
        problem = _("%(date)s has already begun. To stop trading today, halt the market.")
        raise Refusal("day_has_opened", problem, field="date", date=date)


@transaction.atomic
def halt_market(*, market: str, actor: User, reason: str, text: str | None = None) -> Halt:
    """Halt a market. Members are told `text` or, if there is none, the reason."""
    if _halt_in_force(market, actor, reason):
        raise Refusal("no_change", _("%(market)s is already halted."), market=Market(market).label)
    halt = Halt(market=market, halted_at=clock.now(), reason=reason)
    return _announce("market.halted", halt, actor, reason, text)


@transaction.atomic
def resume_market(*, market: str, actor: User, reason: str, text: str | None = None) -> Halt:
    halt = _halt_in_force(market, actor, reason)
    if halt is None:
        raise Refusal("no_change", _("%(market)s is not halted."), market=Market(market).label)
    halt.resumed_at = clock.now()
    return _announce("market.resumed", halt, actor, reason, text)


def questions_about_text(reason: str, text: str | None) -> list[Message]:
    """Question what members would be told, or would not, because it may name one of them."""
    said = _("Members will read “%(words)s”, which may name one of them.")
    if text is None:
        said = _(
            "Members are not told your reason, since “%(words)s” may name one of them. "
            "To tell them something, write it in the text for members."
        )
    names = naming_words(reason if text is None else text)
    return [Message(said, words=names)] if names else []


def _halt_in_force(market: str, actor: User, reason: str) -> Halt | None:
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.CREDIT)
    return Halt.objects.filter(market=market, resumed_at=None).first()


def _announce(kind: str, halt: Halt, actor: User, reason: str, text: str | None) -> Halt:
    audit.save(kind, halt, actor=actor, reason=reason)
    if text is None:
        text = "" if naming_words(reason) else reason
    halt_changed.send(Halt, halt=halt, actor=actor, text=text)
    return halt
