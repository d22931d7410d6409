"""Until when a standing trade allows each request."""

from datetime import datetime, time, timedelta

from django.utils.translation import gettext as _

from matching.models import Consent, Trade
from matching.parameters import ANNULMENT_MINUTES
from setfx.core.periods import moment
from setfx.members.models import Module
from setfx.schedule.models import Day
from setfx.schedule.parameters import REGISTRATION_HOURS


def deadline(trade: Trade, kind: str) -> datetime | None:
    """Find until when its parties can do this by themselves, if they ever can."""
    if kind in {Consent.Kind.SPLIT, Consent.Kind.MODIFY, Consent.Kind.TERMINATE}:
        return moment(trade.value_date, time.min) if trade.rules.can_be_split else None
    if kind == Consent.Kind.CLEAR:
        return None if bar_to_clearing(trade) else end_of_registration(trade.day)
    if kind == Consent.Kind.CORRECT and bar_to_correcting(trade):
        return None
    return last_moment_to_mend(trade)


def last_moment_to_mend(trade: Trade) -> datetime:
    """Give the moment after which an annulment or a correction also needs an operator."""
    # Or a split, or a correction, would be a way to annul any old trade.
    first = trade.first_version
    start = first.events.earliest("id").at if first.late else first.executed_at
    return start + timedelta(minutes=first.day.value(ANNULMENT_MINUTES))


def end_of_registration(day: Day) -> datetime:
    return day.value(REGISTRATION_HOURS).on(day.date).end


def bar_to_clearing(trade: Trade) -> str | None:
    if trade.cleared:
        return _("The trade is already in clearing.")
    if not trade.rules.clears:
        return _("Only a Spot or Next Day trade can move to clearing.")
    if trade.client_name:
        return _("A trade with a client can't move to clearing.")
    if trade.value_date < trade.day_id:
        return _("A trade whose value date has passed can't move to clearing.")
    for member in trade.members:
        if Module.CLEARING not in member.modules:
            return _("%(member)s is not a clearing member.") % {"member": member}
    return None


def bar_to_correcting(trade: Trade) -> str | None:
    if trade.has_been_changed:
        return _(
            "A trade that has been modified, or terminated in part, can't be corrected. "
            "Modify it again, or terminate it."
        )
    if trade.original.origin not in {Trade.Origin.REGISTERED, Trade.Origin.IMPORTED}:
        return _(
            "A trade that the venue matched or crossed can be annulled, but not corrected. "
            "Annul it, and register the right deal."
        )
    return None
