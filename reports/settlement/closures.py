"""What adding or lifting a closure does to payments. The operator sees it, and members are told."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from operator import attrgetter
from typing import Any

from django.db.models import Q
from django.dispatch import receiver
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from reports.settlement import asking
from reports.settlement.payments import Cause, Due, falling_due
from setfx.core.display import on_page
from setfx.core.roles import Role
from setfx.core.tables import Column, Table
from setfx.core.text import some_of
from setfx.core.words import Message
from setfx.fx.business_days import Calendar, Opening
from setfx.members.models import Member
from setfx.notices.services import notify, people
from setfx.schedule import days, providers
from setfx.schedule.models import CalendarOverride
from setfx.schedule.signals import calendar_changed

_MOST_ROWS = 300
_MOVING = {Cause.FIXING, Cause.TERMINATION}


class _Change:
    """One date's new opening, and what falls due on that date while it is open."""

    def __init__(self, before: Calendar, on: date, opening: Opening) -> None:
        was, after = before.opening(on), before.with_opening(on, opening)
        self.on, self._next_open = on, before.business_day_after(on)
        self._was_open, self._is_open = (each.is_business_day(on) for each in (before, after))
        closes_a_market = was.spot > opening.spot or was.next_day > opening.next_day
        self.dues: list[Due] = []
        if closes_a_market or self._is_open != self._was_open:
            calendar = before if self._was_open else after
            self.dues = falling_due(on, on, Q(), with_carried=True, calendar=calendar)

    def news(self, dues: list[Due]) -> Iterator[Message]:
        """Say what becomes of some of those payments."""
        moving = [due for due in dues if due.cause in _MOVING]
        deliveries = [due for due in dues if due.cause not in _MOVING]
        if self._was_open and self._is_open:
            text = _("A market is closed on %(date)s. These still fall due that day: %(codes)s.")
            groups = {text: dues}
        elif self._was_open:
            groups = {
                _(
                    "The venue is closed on %(date)s, so these fixings and terminations pay on "
                    "%(next)s: %(codes)s."
                ): moving,
                _(
                    "The venue is closed on %(date)s. These deliveries keep their date, and are "
                    "also listed on %(next)s, as carried over: %(codes)s."
                ): deliveries,
            }
        else:
            text = _("The venue opens on %(date)s. These are due then, not on %(next)s: %(codes)s.")
            groups = {text: dues}
        for text, own in groups.items():
            if codes := list(dict.fromkeys(due.trade.code for due in own)):
                yield Message(text, date=self.on, next=self._next_open, codes=some_of(codes))

    @property
    def address(self) -> str:
        return reverse("payment-rows", query={"since": str(self.on), "until": str(self._next_open)})


@providers.bearing.fill
def _bearing(request: HttpRequest, on: date, opening: Opening) -> providers.Bearing:
    change = _Change(days.calendar(), on, opening)
    asking.look_at(request, (due.trade for due in change.dues))
    columns = [
        Column(_("Code"), attrgetter("trade.code")),
        Column(_("What for"), attrgetter("cause.label")),
        Column(_("Buyer"), lambda due: due.trade.buyer or due.trade.client_name),
        Column(_("Seller"), lambda due: due.trade.seller or due.trade.client_name),
        Column(_("To the buyer (USD)"), attrgetter("dollars"), numeric=True),
        Column(
            _("To the buyer (COP)"),
            lambda due: _("Yet to fix") if due.pesos is None else due.pesos,
            numeric=True,
        ),
    ]
    shown = change.dues[:_MOST_ROWS]
    text = _("Falling due on %(date)s: %(shown)s of %(count)s")
    title = on_page(Message(text, date=on, shown=len(shown), count=len(change.dues)))
    return providers.Bearing(list(change.news(change.dues)), Table(columns, shown, title=title))


@receiver(calendar_changed)
def _tell_members(override: CalendarOverride, before: Calendar, **_signal: Any) -> None:
    """Tell each member of its own payments, and of nobody else's."""
    change = _Change(before, override.date, Opening(override.spot, override.next_day))
    own: dict[Member, list[Due]] = defaultdict(list)
    for due in change.dues:
        for member in due.trade.members:
            own[member].append(due)
    for member, dues in own.items():
        for number, news in enumerate(change.news(dues)):
            topic = f"closure {override.date} {override.version} {number}"
            told = people(member, Role.BACKOFFICE, Role.TRADER)
            notify(told, news, topic=topic, url=change.address)
