"""Writes trades' events and their use of limits.

A caller holds the market's lock, or works under `lock_last`.
"""

from collections.abc import Sequence
from datetime import datetime, time

from django.db import transaction

from limits.models import LimitUse, Pool
from limits.selectors import credit_at, is_outstanding
from limits.warnings import Use, warn_of_use
from matching.models import Trade, TradeEvent
from matching.session import controls
from matching.signals import trades_changed
from setfx.core import clock, locks, sql
from setfx.core.periods import date_of, moment
from setfx.members.models import Module, User
from setfx.schedule.days import current_day
from setfx.schedule.models import Day


def book_trades(trades: Sequence[Trade], *, actor: User) -> None:
    """Store trades that need no confirming, and that the engine has counted if it needs to."""
    add_events(Trade.objects.bulk_create(trades), TradeEvent.Kind.MADE, actor=actor)
    sql.insert(LimitUse, [_use(trade, trade.amount, trade.executed_at) for trade in trades])


@transaction.atomic(savepoint=False)
def add_events(
    trades: Sequence[Trade],
    kind: str,
    *,
    actor: User,
    at: datetime | None = None,
    reason: str = "",
    cause: str = "",
    other_code: str = "",
) -> None:
    usual = {"kind": kind, "actor_id": actor.pk, "reason": reason}
    usual |= {"cause": cause, "other_code": other_code}
    rows = [
        usual | {"trade_id": t.pk, "at": at or t.executed_at, "cleared": t.cleared} for t in trades
    ]
    if stored := sql.insert(TradeEvent, rows, "RETURNING id"):
        ids = [event_id for (event_id,) in stored]
        is_mend = cause or kind == TradeEvent.Kind.ANNULLED
        trades_changed.send(TradeEvent, event_ids=ids, mended_at=at if is_mend else None)


def hold_room(*trades: Trade) -> None:
    """Keep the room of these trades' pools as it is, until the transaction ends.

    The engine uses Spot's room too, so that takes the market's lock. Those who want it for this
    queue up first, so that the engine never waits for more than one of them.
    """
    locks.hold(locks.Lock.ROOM)
    if any(trade.rules.pool == Pool.SPOT and not trade.client_name for trade in trades):
        locks.hold(locks.Lock.CREDIT)


def use_limits(trade: Trade, *, actor: User, at: datetime, give_back: bool = False) -> None:
    """Count a trade outside the engine, on its present route, and let the engine know.

    To use limit, and not give it back, call `hold_room` first.
    """
    if not _move_limits([trade], actor, at, give_back) or give_back:
        return
    if trade.original.day_id >= date_of(at):
        warn_of([trade], trade.day)
    elif is_outstanding(trade.rules.pool, date_of(at)) and trade.value_date > date_of(at):
        warn_of([trade], current_day(at))


def give_limits_back(trades: Sequence[Trade], *, actor: User, at: datetime) -> None:
    _move_limits(trades, actor, at, give_back=True)


def _move_limits(trades: Sequence[Trade], actor: User, at: datetime, give_back: bool) -> bool:
    """Store some trades' use of limits, or its return. Say whether any of them has one."""
    rows, lines = [], []
    for trade in trades:
        if trade.client_name or trade.original.origin == Trade.Origin.IMPORTED:
            continue  # an imported one never used a day's limit
        # A split or a modification moves no limit, so it was used on the original's day.
        used_on = trade.original.day_id
        earlier_day = used_on if used_on < date_of(at) else None
        row = _use(trade, -trade.amount if give_back else trade.amount, at)
        rows.append(row | {"earlier_day": earlier_day})
        if trade.rules.pool == Pool.SPOT and not earlier_day:
            parties = {"buyer": str(trade.buyer), "seller": str(trade.seller), "trade": trade.code}
            use = {"amount": trade.amount, "cleared": trade.cleared}
            lines.append({"type": "release" if give_back else "use"} | use | parties)
    sql.insert(LimitUse, rows)
    controls.leave(lines, actor)
    return bool(rows)


def has_clearing_room(trade: Trade, now: datetime) -> bool:
    members = trade.members
    if not trade.rules.clears or trade.client_name or trade.value_date < date_of(now):
        return False
    if not all(Module.CLEARING in member.usable_modules for member in members):
        return False
    # A request that was held up must see what has been used since it was received.
    credit = credit_at(Pool.SPOT, min(clock.now(), moment(date_of(now), time.max)), members[0])
    return credit.clearing_room(*map(str, members)) >= trade.amount


def warn_of(trades: Sequence[Trade], day: Day) -> None:
    """Warn the members whose limits these trades, all of one pool, have nearly used."""
    if trades:
        pool = trades[0].rules.pool
        in_all = set.intersection(*(set(trade.members) for trade in trades))
        at = min(clock.now(), moment(day.date, time.max))
        credit = credit_at(pool, at, next(iter(in_all), None))
        warn_of_use(
            pool,
            credit,
            [Use(str(t.buyer), str(t.seller), t.amount, t.cleared) for t in trades],
            day,
        )


def _use(trade: Trade, amount: int, at: datetime) -> sql.Row:
    return {
        "at": at,
        "pool": trade.pool_used,
        "buyer_id": trade.buyer_id,
        "seller_id": trade.seller_id,
        "amount": amount,
        "trade_code": trade.code,
    }
