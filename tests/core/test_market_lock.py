"""Slow work never holds the market's lock, and whatever stops trading waits behind none of it."""

from contextlib import suppress
from itertools import count, takewhile

import pytest
from django.db import transaction

from limits.models import Limit
from limits.selectors import coming_limits
from matching.models import Trade
from reports.flat_file.services import seal_files
from setfx.core import clock, locks, peaks
from setfx.core.locks import Lock
from setfx.core.market_lock import at_the_lock, lock_last, relies_on
from setfx.core.sql import query
from setfx.schedule.models import Day, Halt
from tests.support import (
    eventually,
    holding,
    in_thread,
    refusal_in,
    refused,
    someone_waits_for_a_lock,
)
from tests.venue import MILLION, TODAY

SLOW = [
    lock for lock in takewhile(lambda lock: lock is not Lock.CREDIT, Lock) if lock != Lock.ENGINE
]
CLIENT = {"name": "Flores", "other_id": "1"}


def written_by_the_waiter():
    """The tables that whoever waits for a lock has already written to."""
    rows = query("""
        SELECT relation::regclass::text FROM pg_locks
        WHERE mode = 'RowExclusiveLock' AND pid IN (SELECT pid FROM pg_locks WHERE NOT granted)
    """)
    return {table for (table,) in rows}


def held_up(work):
    """Start work while the market's lock is held, and wait until it wants that lock."""
    future = in_thread(work)
    eventually(lambda: someone_waits_for_a_lock() or future.done())
    assert not future.done(), future.result()
    return future


def test_a_wait_out_of_order_fails_and_a_rollback_forgets_its_lock(venue):
    with transaction.atomic():
        with suppress(ZeroDivisionError), transaction.atomic():
            locks.hold(Lock.CREDIT)
            raise ZeroDivisionError
        locks.hold(Lock.ACCOUNTS)
        locks.hold(Lock.CREDIT)
        locks.hold(Lock.ACCOUNTS)  # which it has, and so doesn't wait for
        with pytest.raises(locks.OutOfOrder, match="LIMITS under CREDIT"):
            locks.hold(Lock.LIMITS)


@pytest.mark.parametrize("is_undone", [False, True])
def test_the_longest_hold_is_a_metric(venue, is_undone):
    peaks.take()
    with transaction.atomic():
        locks.hold(Lock.CREDIT)
        query("SELECT pg_sleep(0.2)")
        transaction.set_rollback(is_undone)
    lines = venue.api("operator").get("/metrics").text.splitlines()
    (held,) = (line.split()[1] for line in lines if line.startswith("setfx_lock_hold_seconds"))
    assert float(held) >= 0.2


def test_work_starts_over_if_an_input_has_changed_and_gives_up_in_the_end(venue):
    readings, done = iter([1, 2, 2, 2]), []

    @lock_last
    def work(read):
        relies_on(read)
        at_the_lock(done.append, "kept")
        with suppress(ZeroDivisionError), transaction.atomic():
            at_the_lock(done.append, "undone")
            raise ZeroDivisionError
        at_the_lock(done.append, "too")
        Halt.objects.create(market="spot", halted_at=clock.now(), reason="x")

    with refused("overtaken"):
        work(count().__next__)
    assert (done, Halt.objects.count()) == ([], 0)
    work(readings.__next__)
    assert (done, Halt.objects.count()) == ([["kept", "too"]], 1)


def test_trading_and_every_control_go_on_while_slow_work_holds_every_other_lock(venue):
    venue.at("12:16")
    venue.start_engine()
    venue.quote("GUAD", ("1M", "bid", "19.00"))
    risk, trader, operator = map(venue.api, ["ceib.risk", "ceib.trader", "operator"])

    def trade_and_stop():
        terms = {"client_id": "a", "book": "spot", "side": "buy", "price": "3700.00"}
        order = trader.post("/api/v1/orders/", terms | {"amount": MILLION})
        answers = [
            order,
            trader.delete(f"/api/v1/orders/{order.json()['id']}/"),
            risk.post("/api/v1/kill-switch/", {}),
            risk.post("/api/v1/limits/cuts/", {"counterparty": "ROBL"}),
            operator.post("/api/v1/members/GUAD/suspend/", {"reason": "Inquiry"}),
            operator.post("/api/v1/markets/spot/halt/", {"reason": "Outage"}),
        ]
        return [answer.status_code for answer in answers], venue.register("ROBL", client=CLIENT)

    with holding(*SLOW):
        statuses, registered = in_thread(trade_and_stop).result(60)
    assert all(200 <= status < 300 for status in statuses), statuses
    assert venue.trade(registered)["state"] == "standing"


def _annul(venue):
    venue.order("CEIB", "buy"), venue.order("ROBL", "sell")
    assert venue.propose(kind="annul_trades", trades=[Trade.objects.get().code]).status_code == 201
    return venue.decide


def _extend(venue):
    venue.limit("CEIB", "ROBL", MILLION, at_close=True)
    assert venue.propose(kind="extend", what="spot", until="14:00").status_code == 201
    return venue.decide


def _cross(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.20"))
    venue.quote("ROBL", ("1M", "ask", "19.00"))
    venue.run_until("12:26")
    return lambda: venue.run_steps("12:27")


def _confirm(venue):
    trade = venue.forward("CEIB", "ROBL", "19.00", confirm=False)
    return lambda: venue.confirm(trade)


def _seal(venue):
    venue.register("CEIB", client=CLIENT)
    return lambda: seal_files(Day.objects.get(date=TODAY), venue.user("operator"))


MEMBER = "code,name,nit,kind,modules\nNUEV,Banco Nuevo,900373115-3,bank,spot"
WORK = {
    "matching_trade": lambda venue: lambda: venue.register("CEIB", client=CLIENT),
    "limits_limituse": _confirm,
    "interventions_intervention": _annul,
    "limits_historicallimit": _extend,
    "curves_publication": _cross,
    "reports_flatfile": _seal,
    "limits_limit": lambda venue: lambda: venue.limit("CEIB", "ROBL", 1, at_close=True),
    "members_member": lambda venue: lambda: venue.load("members", MEMBER),
}


@pytest.mark.parametrize("table", WORK)
def test_work_is_written_before_it_asks_for_the_market_s_lock(venue, table):
    venue.at("10:00")
    work = WORK[table](venue)
    with holding(Lock.CREDIT):
        future = held_up(work)
        written = written_by_the_waiter()
    assert getattr(future.result(), "status_code", 200) == 200
    assert {table, "audit_event"} <= written
    assert "reports_feedmessage" not in written
    assert venue.faults() == []


def test_a_cut_made_while_quotes_are_being_crossed_stops_that_cross(venue):
    close = _cross(venue)
    with transaction.atomic():
        venue.cut("CEIB", "ROBL")
        closing = held_up(close)
        assert "matching_trade" in written_by_the_waiter()
    closing.result()
    assert (Trade.objects.count(), venue.curve()["source"], venue.faults()) == (0, "none", [])


def test_a_suspension_made_while_a_deal_is_being_confirmed_refuses_it(venue):
    venue.at("10:00")
    confirm = _confirm(venue)
    with transaction.atomic():
        venue.suspend("CEIB")
        confirming = held_up(confirm)
    with refused("counterparty_unavailable"):
        confirming.result()
    assert venue.feed("ROBL") == []


def test_a_cut_waits_for_no_extension_that_is_moving_the_change_that_it_voids(venue):
    venue.at("10:00")
    approve = _extend(venue)
    venue.limit("CEIB", "GUAD", 2 * MILLION, at_close=True)
    with transaction.atomic():
        locks.hold(Lock.CREDIT)
        approving = held_up(approve)
        venue.cut("CEIB", "ROBL")
    assert approving.result().status_code == 200
    (waiting,) = Limit.objects.waiting(clock.now())
    assert (waiting.amount, waiting.effective_at) == (
        2 * MILLION,
        venue.at("14:00").market_closes_at,
    )
    assert coming_limits(clock.now())["CEIB", "ROBL", "spot"] == 0
    assert venue.faults() == []


def test_an_extension_that_is_held_up_past_the_close_is_refused(venue):
    venue.at("10:00")
    approve = _extend(venue)
    with holding(Lock.CREDIT):
        approving = held_up(approve)
        venue.at("13:00:01")
    assert refusal_in(approving.result()) == (409, "too_late")
    assert Day.objects.get(date=TODAY).extensions == {}


def test_an_order_that_trades_on_while_its_trades_are_annulled_loses_those_too(venue):
    venue.at("10:00")
    order = venue.order("CEIB", "buy", amount=3 * MILLION)
    venue.order("ROBL", "sell")
    venue.propose(kind="annul_trades", order=order.pk)
    venue.submit("GUAD", "sell")
    with transaction.atomic():
        venue.drain()
        approving = held_up(venue.decide)
    assert len(approving.result().json()["trades"]) == 2
    assert not Trade.objects.standing().exists()
