"""The market's figures for one day. Only new business counts."""

from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any

from django.db.models import Q
from pydantic import model_validator

from matching.models import ClientKind, Trade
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
    between_members: Decimal | None

    @model_validator(mode="before")
    @classmethod
    def _as_first_stored(cls, row: dict[str, Any]) -> dict[str, Any]:
        """Read a stored row of the indicative TRM. A row with no such key is from when the rate
        counted members alone.
        """
        return {"between_members": row.get("rate")} | row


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
    """Work out a day's market bulletin.

    Clients' trades stand apart: their prices carry a margin, and would blur the market's.
    """

    order = {product: place for place, product in enumerate(Trade.Product.values)}

    def segment(trade: Trade) -> tuple[bool, int, bool]:
        return trade.is_from_an_earlier_day, order[trade.product], bool(trade.client_name)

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
    counted = [
        trade
        for trade in business
        if trade.product == Trade.Product.SPOT and trade.executed_at in hours
        if not trade.client_name or trade.client_kind != ClientKind.OTHER
    ]
    if not counted:
        return []
    of_members = [(trade.price, trade.amount) for trade in counted if not trade.client_name]
    row = TrmRow(
        date=day.date,
        rate=weighted_mean((trade.price, trade.amount) for trade in counted),
        count=len(counted),
        volume=sum(trade.amount for trade in counted),
        between_members=weighted_mean(of_members) if of_members else None,
    )
    return [row]
