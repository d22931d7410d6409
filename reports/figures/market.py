"""The market's figures for one day. Only new business counts."""

from datetime import date
from decimal import Decimal
from itertools import groupby

from django.db.models import Q

from matching.models import Trade
from reports.parameters import TRM_HOURS
from setfx.core.documents import Document
from setfx.core.money import weighted_mean
from setfx.members.models import Member
from setfx.schedule.models import Day


class BulletinRow(Document):
    date: date
    market: str
    with_clients: bool
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    average: Decimal
    count: int
    volume: int
    cleared: int
    bilateral: int


class TrmRow(Document):
    date: date
    rate: Decimal
    count: int
    volume: int


def business_of(day: Day, member: Member | None = None) -> list[Trade]:
    """In order of execution."""
    trades = Trade.objects.new_business().filter(day=day).with_state()
    trades = trades.filter(Q(buyer=member) | Q(seller=member)) if member else trades
    found, members = list(trades.order_by("executed_at", "id")), Member.objects.in_bulk()
    for trade in found:  # a join would build two members for each of thousands of trades
        trade.buyer, trade.seller = members.get(trade.buyer_id), members.get(trade.seller_id)
    return found


def bulletin(day: Day, business: list[Trade]) -> list[BulletinRow]:
    """Clients' trades stand apart: their prices carry a margin, and would blur the market's."""

    def segment(trade: Trade) -> tuple[int, bool]:
        return Trade.Product.values.index(trade.product), bool(trade.client_name)

    rows = []
    for (_order, with_clients), group in groupby(sorted(business, key=segment), segment):
        trades = list(group)
        prices, volume = [trade.price for trade in trades], sum(trade.amount for trade in trades)
        cleared = sum(trade.amount for trade in trades if trade.cleared)
        rows.append(
            BulletinRow(
                date=day.date,
                market=trades[0].product,
                with_clients=with_clients,
                open=prices[0],
                high=max(prices),
                low=min(prices),
                close=prices[-1],
                average=weighted_mean((trade.price, trade.amount) for trade in trades),
                count=len(trades),
                volume=volume,
                cleared=cleared,
                bilateral=volume - cleared,
            )
        )
    return rows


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
