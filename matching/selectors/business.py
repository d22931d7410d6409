"""Orders and trades, as far as each viewer may see them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from operator import attrgetter
from typing import Any

from django.db.models import Q, QuerySet

from matching.models import Consent, Order, Trade
from matching.models.trades import TradeQuerySet
from setfx.members.access import own_member
from setfx.members.models import User


def orders_seen_by(viewer: User) -> QuerySet[Order]:
    orders = Order.objects.select_related("member", "user", "credential")
    return orders.filter(member=viewer.member) if viewer.member else orders


def trades_seen_by(viewer: User) -> TradeQuerySet:
    trades = Trade.objects.with_state().select_related("buyer", "seller", "registrant", "parent")
    if viewer.member:
        return trades.filter(Q(buyer=viewer.member) | Q(seller=viewer.member))
    return trades


def awaiting_confirmation(viewer: User, today: date) -> QuerySet[Trade]:
    """Give what others have registered with the viewer's member, and it has yet to answer."""
    registered: Any = trades_seen_by(viewer).filter(day=today, origin=Trade.Origin.REGISTERED)
    unconfirmed = registered.filter(state=Trade.State.UNCONFIRMED).select_related("day")
    return unconfirmed.exclude(registrant=viewer.member)


def awaiting_consent(viewer: User, now: datetime) -> QuerySet[Consent]:
    asked = Consent.objects.filter(status=Consent.Status.ASKED, lapses_at__gt=now, agreed_at=None)
    ours = asked.filter(Q(trade__buyer=viewer.member) | Q(trade__seller=viewer.member))
    related = ("member", "trade__buyer", "trade__seller", "trade__registrant")
    return ours.exclude(member=own_member(viewer)).select_related(*related)


def trades_of(orders: Iterable[Order], viewer: User) -> dict[int | None, list[Trade]]:
    """Give each order's trades, by its id, oldest first. Whoever sees an order may see those."""
    found = defaultdict(list)
    if ids := [order.pk for order in orders if order.filled]:
        # Every order that trades comes here, so it joins and sorts no more than it must.
        made = Trade.objects.with_state().filter(Q(buy_order__in=ids) | Q(sell_order__in=ids))
        for trade in sorted(
            made.select_related("buyer", "seller").order_by(), key=attrgetter("pk")
        ):
            found[trade.buy_order_id].append(trade)
            found[trade.sell_order_id].append(trade)
    return found
