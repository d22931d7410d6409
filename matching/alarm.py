"""Tells the operators when Spot moves sharply."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Max, Min, QuerySet
from django.db.models.functions import TruncSecond
from django.urls import reverse
from django.utils.translation import gettext_noop

from matching.models import ReferencePrice, Trade
from matching.parameters import PRICE_ALARM
from matching.selectors.market import mended_reference_price
from setfx.audit import services as audit
from setfx.audit.models import Event
from setfx.core.money import is_further, percent_away
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members.models import User
from setfx.notices.services import notify, people
from setfx.schedule.days import current_day

_MINUTE = timedelta(minutes=1)
_LOOK_BACK = timedelta(minutes=3)
"""A move is still told of if the tick was away for less than this."""


class Move(NamedTuple):
    second: datetime
    start: Decimal
    end: Decimal


def recent_trades(now: datetime) -> QuerySet[Trade]:
    return Trade.objects.new_business().filter(book="spot", executed_at__gt=now - _LOOK_BACK)


@transaction.atomic
def sound_if_moved(now: datetime) -> None:
    """Tell the operators if Spot has moved sharply. The minute after an alarm raises no other."""
    trades = Trade.objects.new_business().filter(book="spot")
    last = Event.objects.filter(kind="market.moved").values_list("at", flat=True).first()
    since = max(now - _LOOK_BACK, last + _MINUTE) if last else now - _LOOK_BACK
    move = _first_move(trades, since, current_day(now).value(PRICE_ALARM))
    if move is None:
        return
    trade = trades.filter(executed_at__gte=move.second, price=move.end).earliest("id")
    order = trade.buy_order_id if move.end > move.start else trade.sell_order_id
    system = User.objects.system()
    audit.record("market.moved", actor=system, subject=trade, before=move.start, value=move.end)
    news = Message(
        gettext_noop(
            "Spot moved %(away)s %% within a minute, from %(start)s to %(end)s. "
            "Check order %(order)s."
        ),
        away=percent_away(move.end, move.start),
        start=move.start,
        end=move.end,
        order=str(order),
    )
    url = reverse("admin:matching_order_change", args=[order])
    notify(people(None, Role.OPERATOR), news, topic=f"moved {trade}", url=url)


def _first_move(trades: QuerySet[Trade], since: datetime, percent: Decimal) -> Move | None:
    """Compare each second's trades with every price that stood in the minute before."""
    start = since - _MINUTE
    seconds = trades.filter(executed_at__gt=start).values_list(TruncSecond("executed_at"))
    ranges = sorted(seconds.annotate(low=Min("price"), high=Max("price")).order_by())
    fixed = ReferencePrice.objects.filter(at__gt=start).values_list("at", "price", "price")
    opening = mended_reference_price(start)
    prices = sorted([*ranges, *fixed, *([(start, opening, opening)] if opening else [])])
    for second, low, high in (row for row in ranges if row[0] >= since):
        earlier = [row for row in prices if row[0] <= second]
        # The last price before that minute still stood at its start.
        first = max(0, sum(row[0] <= second - _MINUTE for row in earlier) - 1)
        lowest, highest = min(r[1] for r in earlier[first:]), max(r[2] for r in earlier[first:])
        was = earlier[-2][1] if len(earlier) > 1 else low
        moves = [Move(second, lowest, high), Move(second, highest, low)]
        # One order can span both ways within a second. It went away from where the price was.
        for move in moves if high - was >= was - low else reversed(moves):
            if is_further(move.end, move.start, percent):
                return move
    return None
