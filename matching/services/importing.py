"""Brings in the forwards and swaps that were open in the system that a venue comes from."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from matching.models import Trade, TradeEvent
from matching.services.deals import require_known_year
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.periods import date_of
from setfx.core.refusals import BadInput
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.fx.business_days import Calendar
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.schedule.days import current_day


def check_open_trade(trade: Trade, today: date, calendar: Calendar) -> None:
    """Refuse an unsaved trade unless its terms agree, and it has something left to pay."""
    if re.fullmatch("T[0-9]{9}", trade.old_code):
        raise _bad("old_code", _("It looks like one of this venue's codes. Put a prefix on it."))
    if len({*trade.parties, *filter(None, [trade.client_name])}) != 2 or (
        trade.client_name and trade.members[1:]
    ):
        raise _bad("buyer", _("Name two different members, or one member and a client."))
    if trade.amount <= 0:
        raise _bad("amount", _("It must be above zero."))
    for field in ("price", "near_price"):
        if (price := getattr(trade, field)) is not None and not 100 <= price < 100_000:
            raise _bad(field, _("This is no rate in pesos per dollar. Check its decimal mark."))
    if trade.points is not None and abs(trade.points) * 2 >= trade.price:
        problem = _("The price is the outright rate, and the points only its difference from spot.")
        raise _bad("points", problem)
    _check_dates(trade, today, calendar)


def _bad(field: str, problem: object) -> BadInput:
    return BadInput(f"bad_{field}", problem, field=field)


def _check_dates(trade: Trade, today: date, calendar: Calendar) -> None:
    made = date_of(trade.executed_at)
    if not date(1991, 1, 1) <= made <= today:
        raise _bad("executed_at", _("It must have been made by today. Check the date."))
    require_known_year(trade.value_date)
    if trade.value_date <= made:
        raise _bad("maturity", _("It must mature after its execution."))
    is_ndf = not trade.rules.delivers and trade.value_date.year >= today.year - 1
    if (calendar.business_day_after(trade.value_date) if is_ndf else trade.value_date) < today:
        raise _bad("maturity", _("It has already settled. Bring only what is still open."))
    has = [bool(trade.near_date), bool(trade.near_price)]
    if has != [trade.rules.has_near_leg] * 2:
        raise _bad("near_date", _("A swap, and nothing else, has a near leg's date and price."))
    if trade.near_date and not made <= trade.near_date < trade.value_date:
        problem = _("The near leg settles from the execution on, and before the far leg.")
        raise _bad("near_date", problem)
    if trade.near_price and trade.points != trade.price - trade.near_price:
        problem = _("Give the near leg's price or the points. If you give both, they must agree.")
        raise _bad("points", problem)


@transaction.atomic
def import_trades(*, trades: Sequence[Trade], actor: User, reason: str) -> None:
    """Store trades that have been checked. They reach no feed, and use no day's limit."""
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    now = clock.now()
    day = current_day(now)
    for trade in trades:
        trade.day, trade.origin = day, Trade.Origin.IMPORTED
    Trade.objects.bulk_create(trades, 1000)
    made = {"kind": TradeEvent.Kind.MADE, "at": now, "cleared": False, "actor": actor}
    TradeEvent.objects.bulk_create(
        (TradeEvent(trade=t, reason=reason, **made) for t in trades), 1000
    )
    for member, count in Counter(member for trade in trades for member in trade.members).items():
        audit.record("trade.imported", actor=actor, member=member, reason=reason, count=count)
