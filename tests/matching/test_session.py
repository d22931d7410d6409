from datetime import timedelta
from decimal import Decimal
from threading import Event as Flag

from django.db import connection, transaction
from django.db.models import F

from matching.engine.replay import replay
from matching.models import Command, JournalEntry, Trade
from matching.services.changes import submit_cancellation
from matching.services.orders import submit_orders
from matching.services.tickets import Ticket
from matching.session import inbox, server
from matching.session.session import Session
from setfx.audit.models import Event
from setfx.core import clock, locks
from tests.support import eventually, in_thread, someone_waits_for_a_lock
from tests.venue import MILLION, TODAY


def status(order):
    order.refresh_from_db()
    return order.status


def test_the_exported_journal_replays_to_the_stored_trades(venue):
    venue.at("09:00")
    venue.order("CEIB", "buy", amount=8 * MILLION)
    venue.order("GUAD", "buy")
    venue.order("ROBL", "sell", amount=4 * MILLION)
    venue.order("ROBL", "sell", amount=2 * MILLION)
    venue.cut("ROBL", "CEIB")
    venue.order("ROBL", "sell", amount=2 * MILLION)
    venue.at("17:00")
    venue.drain()

    export = venue.api("compliance").get(f"/api/v1/journals/{TODAY}/")
    outcome = replay(b"".join(export.streaming_content).decode())
    stored = (
        Trade.objects.with_state().order_by("id").values_list("buyer__code", "amount", "cleared")
    )
    expected = [("CEIB", 4 * MILLION, True), ("CEIB", 2 * MILLION, False), ("GUAD", MILLION, False)]
    assert [(t["buyer"], t["amount"], t["cleared"]) for t in outcome["trades"]] == expected
    assert list(stored) == expected
    assert outcome["books"]["spot"] == {"buy": [], "sell": []}
    assert server.unfinished_day(clock.now()) is None


def test_orders_are_posted_in_turn_and_once_and_wake_the_engine(venue):
    def send(*client_ids):
        tickets = [Ticket(each, "spot", "buy", Decimal(3700), MILLION) for each in client_ids]
        return submit_orders(tickets=tickets, actor=venue.user("ceib.trader"))

    venue.at("09:00")
    send("old")
    inbox.listen()
    receipts = in_thread(lambda: send("z", "old", 'ñ "%s" {0}', "a")).result()
    assert list(connection.connection.notifies(timeout=5, stop_after=1))
    connection.close()  # or it would go on listening
    new = [receipt.order.pk for receipt in receipts if receipt.is_new]
    posted = Command.objects.filter(order__isnull=False).order_by("id")[1:]
    assert [(each.order_id, each.line["id"]) for each in posted] == [(pk, str(pk)) for pk in new]
    assert len(new) == 3


def test_an_order_that_waited_is_stale_but_a_cancellation_never_is(venue):
    venue.at("09:00")
    resting = venue.order("CEIB", "buy")
    old = venue.submit("ROBL", "sell")
    submit_cancellation(order=resting, actor=venue.user("ceib.trader"))
    Command.objects.update(stored_at=F("stored_at") - timedelta(seconds=6))
    venue.drain()
    assert (status(old), old.why, status(resting)) == ("refused", "stale", "cancelled")


def test_the_close_waits_for_an_order_that_was_received_in_time(venue):
    venue.at("12:59:50")
    resting = venue.order("CEIB", "buy", amount=2 * MILLION)
    stamped, commit = Flag(), Flag()

    def slow_request():
        with transaction.atomic():
            venue.submit("ROBL", "sell")
            stamped.set()
            commit.wait(30)

    request = in_thread(slow_request)
    stamped.wait(30)
    venue.at("13:00")
    closing = in_thread(venue.drain)
    eventually(someone_waits_for_a_lock)
    commit.set()
    request.result(), closing.result()
    assert (Trade.objects.count(), status(resting)) == (1, "expired")


def test_an_order_received_in_time_does_not_use_a_limit_that_starts_at_the_close(venue):
    venue.limit("CEIB", "GUAD", 0)
    venue.at("12:59:50")
    venue.limit("CEIB", "GUAD", 9 * MILLION, at_close=True)
    venue.order("CEIB", "buy")
    last = venue.submit("GUAD", "sell")
    venue.at("13:00:01")
    venue.drain()
    assert (Trade.objects.count(), status(last)) == (0, "expired")


def test_a_command_that_breaks_the_engine_is_set_aside_and_the_rest_run_once(venue):
    day = venue.at("09:00")
    venue.drain()
    venue.submit("CEIB", "buy")
    poison = Command.objects.create(
        day=day, line={"type": "order"}, actor=venue.user("ceib.trader"), received_at=clock.now()
    )
    last = venue.submit("ROBL", "sell")
    venue.drain()
    poison.refresh_from_db()
    assert (poison.refusal, status(last), Trade.objects.count()) == ("set_aside", "filled", 1)
    assert "missing field" in Event.objects.get(kind="command.set_aside").details["error"]
    assert "set aside: 1" in venue.browser("operator").get("/admin/").text


def test_a_session_that_fell_behind_cannot_write_over_the_journal(venue):
    day = venue.at("09:00")
    venue.drain()
    behind = Session(day)
    venue.order("CEIB", "buy")
    seller = venue.submit("ROBL", "sell")
    while behind.work():
        pass
    assert status(seller) == "filled"
    assert sorted(JournalEntry.objects.values_list("seq", flat=True)) == [1, 2, 3]


def test_a_second_engine_stands_by(venue):
    venue.at("09:00")
    venue.start_engine()
    eventually(lambda: locks.is_held(locks.Lock.ENGINE))
    assert in_thread(lambda: server.serve(lambda: False)).result(30) is None
