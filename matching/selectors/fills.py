"""What a member has dealt today: its traders' latest fills, and its position."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, Q, Sum

from limits.models import Pool
from matching.engine.rules import BOOKS
from matching.models import Side, Trade
from matching.products import PRODUCTS
from setfx.core.money import divide, from_cents, to_cents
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
    trades = Trade.objects.filter(
        Q(buy_order__user=trader) | Q(sell_order__user=trader),
        book__in=list(BOOKS),
        executed_at__gt=now - _ANNOUNCED_FOR,
    )
    fields = "code", "buyer__code", "seller__code", "price", "amount"
    newest = trades.order_by("-executed_at", "-id").values_list(*fields)[:_MOST_ANNOUNCED]
    fills = []
    for code, buyer, seller, price, amount in newest:
        side, other = ("buy", seller) if buyer == member.code else ("sell", buyer)
        fills.append(
            Fill(code, side, Message(_TEXTS[side], amount=amount, price=price, other=other))
        )
    return fills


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
    trades = Trade.objects.standing().filter(day=on, product__in=_CASH)

    def dealt(side: str) -> Dealt:
        own = trades.filter(buyer=member) if side == Side.BUY else trades.filter(seller=member)
        sums = own.aggregate(dollars=Sum("amount"), pesos=Sum(F("amount") * F("price")))
        if not sums["dollars"]:
            return Dealt(0, None)
        return Dealt(sums["dollars"], from_cents(divide(to_cents(sums["pesos"]), sums["dollars"])))

    return DayPosition(dealt(Side.BUY), dealt(Side.SELL))
