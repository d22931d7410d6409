"""What a member has dealt today: its traders' latest fills, and its position."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, When

from limits.models import Pool
from matching.engine.rules import BOOKS
from matching.models import Order, Trade
from matching.products import PRODUCTS
from setfx.core.money import divide, from_cents, to_cents
from setfx.core.sql import worded_once
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.access import own_member
from setfx.members.models import Member, User

_ANNOUNCED_FOR, _MOST_ANNOUNCED = timedelta(seconds=20), 3
_CASH = [name for name, rules in PRODUCTS.items() if rules.pool == Pool.SPOT]
_TEXTS = {
    "buy": _("You bought USD %(amount)s at %(price)s from %(other)s."),
    "sell": _("You sold USD %(amount)s at %(price)s to %(other)s."),
}


class Fill(NamedTuple):
    code: str
    side: str
    text: Message


def recent_fills(trader: User, now: datetime) -> list[Fill]:
    """Find what a trader's own orders have just traded, newest first."""
    member = own_member(trader)
    fills = []
    for code, buyer, seller, price, amount in _traded_since(now - _ANNOUNCED_FOR, trader.pk):
        side, other = ("buy", seller) if buyer == member.code else ("sell", buyer)
        text = Message(_TEXTS[side], amount=amount, price=price, other=other)
        fills.append(Fill(code, side, text))
    return fills


@worded_once
def _traded_since(since: datetime, trader_id: int) -> QuerySet[Any, Any]:
    # Subqueries, since four joins would take longer to plan than all the rest of the frame.
    def of(model: type[Order | Member], relation: str, field: str) -> Subquery:
        return Subquery(model.objects.filter(pk=OuterRef(relation)).order_by().values(field))

    trades = Trade.objects.filter(book__in=list(BOOKS), executed_at__gt=since).alias(
        bought_by=of(Order, "buy_order", "user"), sold_by=of(Order, "sell_order", "user")
    )
    own = trades.filter(Q(bought_by=trader_id) | Q(sold_by=trader_id))
    fields = "code", of(Member, "buyer", "code"), of(Member, "seller", "code"), "price", "amount"
    return own.order_by("-executed_at", "-id").values_list(*fields)[:_MOST_ANNOUNCED]


class Dealt(NamedTuple):
    amount: int
    average: Decimal | None


class DayPosition(NamedTuple):
    bought: Dealt
    sold: Dealt

    @property
    def net(self) -> int:
        return self.bought.amount - self.sold.amount


def day_position(member: Member, on: date) -> DayPosition:
    """Sum a day's Spot and Next Day trades that stand, on screen or registered."""
    own = Q(buyer=member) | Q(seller=member)
    trades = Trade.objects.standing().filter(own, day=on, product__in=_CASH).order_by()
    sums = trades.values_list(Case(When(buyer=member, then=True), default=False)).annotate(
        dollars=Sum("amount"), pesos=Sum(F("amount") * F("price"))
    )
    dealt = {
        is_bought: Dealt(dollars, from_cents(divide(to_cents(pesos), dollars)))
        for is_bought, dollars, pesos in sums
    }
    return DayPosition(dealt.get(True, Dealt(0, None)), dealt.get(False, Dealt(0, None)))
