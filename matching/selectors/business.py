"""Orders and trades, as far as each viewer may see them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django.db.models import F, Max, Min, Q, QuerySet

from matching.models import Consent, Order, Trade
from matching.models.trades import STATE_COLUMNS, TradeQuerySet
from setfx.core import clock, sql
from setfx.members.access import own_member
from setfx.members.models import Member, User

# Every order that trades is answered with these.
_OF_ORDERS = sql.planned_once(
    "matching_trade WHERE buy_order_id = ANY(%s::bigint[]) OR sell_order_id = ANY(%s::bigint[])"
)
_MEMBERS = sql.planned_once("members_member WHERE id = ANY(%s::bigint[])")


def orders_seen_by(viewer: User) -> QuerySet[Order]:
    orders = Order.objects.select_related("member", "user", "credential")
    return orders.filter(member=viewer.member) if viewer.member else orders


def trades_seen_by(viewer: User) -> TradeQuerySet:
    trades = Trade.objects.with_state().select_related("buyer", "seller", "registrant", "parent")
    if viewer.member:
        return trades.filter(Q(buyer=viewer.member) | Q(seller=viewer.member))
    return trades


def of_day(rows: QuerySet[Any], on: date) -> Any:
    """Keep a day's orders or trades, for a list that goes by id.

    Without the bounds, a day of less than a page would be looked for through every other day.
    """
    unindexed_id = F("pk") + 0  # or finding the bounds would walk the ids too
    first, last = (
        rows.model.objects.filter(day=on).aggregate(a=Min(unindexed_id), z=Max(unindexed_id))
    ).values()
    return rows.filter(day=on, pk__range=(first or 0, last or 0))


def awaiting_confirmation(viewer: User, today: date) -> QuerySet[Trade]:
    """Give what others have registered with the viewer's member, and it has yet to answer."""
    registered: Any = trades_seen_by(viewer).filter(day=today, origin=Trade.Origin.REGISTERED)
    # One that has lapsed since this request was received can still be answered by it.
    unanswered = registered.filter(state__in=[Trade.State.UNCONFIRMED, Trade.State.LAPSED])
    in_time = unanswered.filter(day__ends_at__gt=clock.received()).select_related("day")
    return in_time.exclude(registrant=viewer.member)


def awaiting_consent(viewer: User, now: datetime) -> QuerySet[Consent]:
    asked = Consent.objects.filter(status=Consent.Status.ASKED, lapses_at__gt=now, agreed_at=None)
    ours = asked.filter(Q(trade__buyer=viewer.member) | Q(trade__seller=viewer.member))
    related = ("member", "trade__buyer", "trade__seller", "trade__registrant")
    return ours.exclude(member=own_member(viewer)).select_related(*related)


def trades_of(orders: Iterable[Order], viewer: User) -> dict[int | None, list[Trade]]:
    """Give each order's trades, by its id, oldest first. Whoever sees an order may see those."""
    found: dict[int | None, list[Trade]] = defaultdict(list)
    if not (ids := [order.pk for order in orders if order.filled]):
        return found
    rows = list(
        sql.fetch_all([Trade], _OF_ORDERS, ids, ids, also=", ".join(STATE_COLUMNS.values()))
    )
    parties = {pk for trade, *_state in rows for pk in (trade.buyer_id, trade.seller_id)}
    members = {member.pk: member for (member,) in sql.fetch_all([Member], _MEMBERS, list(parties))}
    for trade, *state in sorted(rows, key=lambda row: row[0].pk):
        trade.buyer, trade.seller = members[trade.buyer_id], members[trade.seller_id]
        for name, value in zip(STATE_COLUMNS, state, strict=True):
            setattr(trade, name, value)
        found[trade.buy_order_id].append(trade)
        found[trade.sell_order_id].append(trade)
    return found
