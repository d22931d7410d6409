"""One member's figures for one day."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from itertools import permutations

from limits.credit import Credit
from limits.models import BILATERAL, Pool
from limits.selectors import credit_at, limits_at
from matching.models import Trade
from setfx.core.documents import Document
from setfx.core.money import weighted_mean
from setfx.core.periods import moment
from setfx.members.models import Member
from setfx.schedule.models import Day

CLEARING = ""
"""The counterparty of all that is cleared."""
_ZERO = Decimal("0.00")


class BusinessRow(Document):
    date: date
    product: str
    side: str
    count: int
    volume: int
    average: Decimal
    late: bool = False
    """Of trades executed on an earlier day."""


class UseRow(Document):
    date: date
    pool: str
    counterparty: str
    limit: int
    used: int


class SettlementRow(Document):
    value_date: date
    counterparty: str
    usd_in: int = 0
    usd_out: int = 0
    cop_in: Decimal = _ZERO
    cop_out: Decimal = _ZERO


def _own(member: Member, business: list[Trade]) -> list[Trade]:
    return [trade for trade in business if member.pk in {trade.buyer_id, trade.seller_id}]


def business_rows(day: Day, business: list[Trade], member: Member) -> list[BusinessRow]:
    groups = defaultdict(list)
    for trade in _own(member, business):
        key = trade.is_from_an_earlier_day, trade.product, trade.side_of(member)
        groups[key].append((trade.price, trade.amount))
    return [
        BusinessRow(
            date=day.date,
            product=product,
            side=side,
            late=late,
            count=len(deals),
            volume=sum(amount for _price, amount in deals),
            average=weighted_mean(deals),
        )
        for (late, product, side), deals in sorted(groups.items())
    ]


def members_stated(day: Day, business: list[Trade]) -> set[Member]:
    """Find the members that have a statement: those with business, or with limit in use."""
    members, forward = Member.objects.all(), _at_the_end(day, Pool.FORWARD)
    using = {one for one, other in permutations(members, 2) if forward.used(one.code, other.code)}
    return using | {member for trade in business for member in trade.members}


def _at_the_end(day: Day, pool: str, member: Member | None = None) -> Credit:
    return credit_at(pool, moment(day.date, time.max), member, later_returns=True)


def use_rows(day: Day, business: list[Trade], member: Member) -> list[UseRow]:
    """Give a member's use of limits over the whole day, beside those at the market's opening.

    A forward can use limit and not be in the day's business: it may have been modified or
    terminated that same day, or be an older one that counts while it is outstanding.
    """
    others = sorted(Member.objects.exclude(pk=member.pk).values_list("code", flat=True))
    rows = []
    for pool in BILATERAL:
        opening = limits_at(pool, day.market_opens_at or day.opens_at, member)
        closing = _at_the_end(day, pool, member)
        keys: list[tuple[str, str | None, str]] = [(pool, member.code, other) for other in others]
        for name, grantor, code in [(Pool.CLEARING, None, member.code), *keys]:
            if used := closing.used(grantor, code):
                figures = {"limit": opening.limit(grantor, code), "used": used}
                rows.append(UseRow(date=day.date, pool=str(name), counterparty=code, **figures))
    return rows


def settlement_rows(day: Day, business: list[Trade], member: Member) -> list[SettlementRow]:
    """Give what a day's trades were agreed to settle.

    Gross. An original that was split settles as it would have, less any fraction annulled.
    """
    return total([flow for trade in _own(member, business) for flow in _flows(trade, member)])


def _flows(trade: Trade, member: Member) -> Iterator[SettlementRow]:
    if not trade.rules.delivers:
        return  # it pays only a difference, which is not known until it fixes
    client = f"{trade.client_name} ({trade.client_nit or trade.client_other_id})"
    other = CLEARING if trade.cleared else str(trade.counterparty_of(member) or client)
    buys, usd = trade.buyer_id == member.pk, trade.amount
    legs = [(trade.value_date, trade.price, buys)]
    if trade.near_date and trade.near_price:
        legs.append((trade.near_date, trade.near_price, not buys))
    for on, price, gets_dollars in legs:
        if gets_dollars:
            yield SettlementRow(value_date=on, counterparty=other, usd_in=usd, cop_out=price * usd)
        else:
            yield SettlementRow(value_date=on, counterparty=other, usd_out=usd, cop_in=price * usd)


def total(rows: list[SettlementRow]) -> list[SettlementRow]:
    """Give one row per value date and counterparty."""
    sums: dict[tuple[date, str], Counter[str]] = defaultdict(Counter)
    for row in rows:
        amounts = row.model_dump(exclude={"value_date", "counterparty"})
        sums[row.value_date, row.counterparty].update(amounts)
    return [
        SettlementRow(value_date=on, counterparty=other, **amounts)
        for (on, other), amounts in sorted(sums.items())
        if any(amounts.values())
    ]


def netted(row: SettlementRow) -> SettlementRow:
    """Net a row if it is clearing's.

    Clearing settles each currency's balance. Bilateral trades settle gross.
    """
    if row.counterparty != CLEARING:
        return row
    usd, cop = row.usd_in - row.usd_out, row.cop_in - row.cop_out
    balance = {
        "usd_in": max(usd, 0),
        "usd_out": max(-usd, 0),
        "cop_in": max(_ZERO, cop),
        "cop_out": max(_ZERO, -cop),
    }
    return row.model_copy(update=balance)
