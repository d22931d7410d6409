"""The market's figures for one day. Only new business counts."""

from datetime import date
from decimal import Decimal
from itertools import groupby

from django.db.models import Q

from matching.models import Trade
from matching.selectors.fractions import as_they_stand
from reports.parameters import TRM_HOURS
from setfx.core.documents import Document
from setfx.core.money import weighted_mean
from setfx.members.models import Member
from setfx.schedule.models import Day


class BulletinRow(Document):
    date: date
    market: str
    with_clients: bool
    open: Decimal | None = None
    high: Decimal | None = None
    low: Decimal | None = None
    close: Decimal | None = None
    average: Decimal | None = None
    count: int
    volume: int
    cleared: int
    bilateral: int
    late: bool = False
    """Of trades executed on an earlier day. Their prices are not this day's, so it has none."""


class TrmRow(Document):
    date: date
    rate: Decimal
    count: int
    volume: int


def business_of(day: Day, member: Member | None = None) -> list[Trade]:
    """Find what stands of a day's new business, in order of execution."""
    trades = Trade.objects.new_business().filter(day=day).with_state()
    trades = trades.filter(Q(buyer=member) | Q(seller=member)) if member else trades
    found = as_they_stand(trades.order_by("executed_at", "id"), day.date)
    members = Member.objects.in_bulk()
    for trade in found:  # a join would build two members for each of thousands of trades
        trade.buyer, trade.seller = members.get(trade.buyer_id), members.get(trade.seller_id)
    return found


def bulletin(day: Day, business: list[Trade]) -> list[BulletinRow]:
    """Clients' trades stand apart: their prices carry a margin, and would blur the market's."""

    def segment(trade: Trade) -> tuple[bool, int, bool]:
        product = Trade.Product.values.index(trade.product)
        return trade.is_from_an_earlier_day, product, bool(trade.client_name)

    rows = []
    for (late, _order, with_clients), group in groupby(sorted(business, key=segment), segment):
        trades = list(group)
        volume = sum(trade.amount for trade in trades)
        cleared = sum(trade.amount for trade in trades if trade.cleared)
        rows.append(
            BulletinRow(
                date=day.date,
                market=trades[0].product,
                with_clients=with_clients,
                late=late,
                **{} if late else _prices(trades),
                count=len(trades),
                volume=volume,
                cleared=cleared,
                bilateral=volume - cleared,
            )
        )
    return rows


def _prices(trades: list[Trade]) -> dict[str, Decimal]:
    prices = [trade.price for trade in trades]
    return {
        "open": prices[0],
        "high": max(prices),
        "low": min(prices),
        "close": prices[-1],
        "average": weighted_mean((trade.price, trade.amount) for trade in trades),
    }


def trm(day: Day, business: list[Trade]) -> list[TrmRow]:
    hours = day.value(TRM_HOURS).on(day.date)
    deals = [
        (trade.price, trade.amount)
        for trade in business
        if trade.product == Trade.Product.SPOT
        and not trade.client_name
        and trade.executed_at in hours
    ]
    volume = sum(amount for _price, amount in deals)
    return (
        [TrmRow(date=day.date, rate=weighted_mean(deals), count=len(deals), volume=volume)]
        if deals
        else []
    )
