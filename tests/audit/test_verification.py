"""These act as the database's owner, who can lift every trigger."""

import hashlib
import threading
from contextlib import suppress
from datetime import date

import pytest
from django.db import connection, transaction
from django.utils import translation

from curves.method.amending import Edit, Edits
from curves.models import Publication
from curves.services import corrections
from matching.models import JournalEntry, Order, Trade
from reports.integrity import services
from reports.integrity.models import Verification
from setfx.audit import checks, seals
from setfx.audit import services as audit
from setfx.audit.models import Event, Seal, SealPart
from setfx.members.models import Member
from setfx.members.services.users import change_user
from setfx.notices.models import Mail, Notice
from tests.states import kept_fixture
from tests.support import in_thread, refused
from tests.venue import TODAY


@kept_fixture
def day(venue):
    """A whole day, sealed at its close."""
    compliance = venue.user("compliance")
    change_user(user=compliance, email="c@example.com", actor=venue.user("admin"), reason="New")
    venue.at("12:15")
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    venue.order("GUAD", "sell", "3710.00")
    seals.seal()
    venue.quote("CEIB", ("1M", "bid", "19.50"), ("2M", "bid", "37.00"))
    venue.quote("ROBL", ("1M", "ask", "19.00"), ("2M", "ask", "38.00"))
    venue.at("17:20")
    venue.catch_up()
    return venue


def faults(seal=""):
    copies = checks.read_seals(seal) if seal else []
    with translation.override("en"):
        return [str(f) for check in services.all_checks(copies) for f in services.run_check(check)]


def as_owner(*statements):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        for statement in statements:
            cursor.execute(statement)


def copy_row(model, row, new_id="DEFAULT"):
    """Its unique numbers are moved out of the way."""
    key, table = model._meta.pk.column, model._meta.db_table
    columns = [f.column for f in model._meta.concrete_fields if not (f.primary_key or f.generated)]
    values = [
        f'"{c}" + 900' if c in {"seq"} or (model is Publication and c == "version") else f'"{c}"'
        for c in columns
    ]
    new = f"nextval(pg_get_serial_sequence('{table}', '{key}'))" if new_id == "DEFAULT" else new_id
    names = ", ".join(f'"{c}"' for c in columns)
    copy = f"SELECT {new}, {', '.join(values)} FROM {table} WHERE {key} = {row}"
    return f"INSERT INTO {table} ({key}, {names}) {copy}"


CHANGES = {
    Event: "reason = 'Forged'",
    Member.history.model: "name = 'Forged'",
    JournalEntry: "actor_id = actor_id + 1",
    Trade: "price = price + 1",
    Publication: "spot = 1",
}


def test_an_untouched_record_verifies_and_goes_on_verifying(day):
    assert faults(Mail.objects.get(to="c@example.com").body) == []
    day.at("10:00", date(2026, 3, 11))
    day.order("CEIB", "buy")
    day.order("ROBL", "sell")
    day.order("ROBL", "sell")
    assert faults() == []
    assert (bool(seals.seal()), seals.seal()) == (True, None)
    assert faults() == []


@pytest.mark.parametrize("model", CHANGES, ids=lambda model: model._meta.db_table)
@pytest.mark.parametrize("how", ["altered", "deleted", "inserted"])
def test_each_kind_of_tampering_is_found_and_located(day, model, how):
    table, key = model._meta.db_table, model._meta.pk.column
    row = model._base_manager.order_by("pk").values_list("pk", flat=True)[
        1 if model is Event else 0
    ]
    day.at("17:25")
    audit.record("login", actor=None)
    seals.seal()
    as_owner(
        {
            "altered": f"UPDATE {table} SET {CHANGES[model]} WHERE {key} = {row}",
            "deleted": f"DELETE FROM {table} WHERE {key} = {row}",
            "inserted": copy_row(model, row),
        }[how]
    )
    if how == "inserted":
        row = model._base_manager.order_by("pk").last().pk
        seals.seal()  # sealing it must not make it good
    located = [fault for fault in faults() if fault.startswith(f"{table}, row")]
    trade = Trade.objects.filter(pk=row).first() if model is Trade else None
    row = f"{row} ({trade.code})" if trade else row
    assert [fault.split(" after")[0] for fault in located] == [f"{table}, row {row}: {how}"]


def test_a_row_slipped_in_among_sealed_ones(day):
    with transaction.atomic():
        gap = audit.record("login", actor=None).pk
        transaction.set_rollback(True)
    last = audit.record("login", actor=None).pk
    seals.seal()
    as_owner(copy_row(Event, last, gap), copy_row(Event, last, -1))
    assert faults() == [f"audit_event, row {n}: inserted among sealed rows." for n in (gap, -1)]


def test_what_is_not_sealed_is_checked_against_history_and_the_journal(day):
    member, order = day.member("GUAD"), Order.objects.get(member__code="GUAD")
    as_owner(
        f"UPDATE members_member SET is_suspended = true WHERE id = {member.pk}",
        f"UPDATE matching_order SET price = 1 WHERE id = {order.pk}",
    )
    assert faults() == [
        f"members_member, row {member.pk}: it is not as its history says.",
        f"Order {order} is not as the journal of {TODAY} leaves it.",
    ]


def test_a_rewritten_chain_is_caught_by_the_replay_and_by_the_mailed_seal(day):
    trade, mail = Trade.objects.get(origin="screen"), Mail.objects.get(to="c@example.com")
    as_owner(
        f"UPDATE matching_trade SET amount = 1 WHERE id = {trade.pk}",
        "UPDATE curves_publication SET outcome = "
        "jsonb_set(outcome, '{final,2M,points}', '\"1.00\"') WHERE version = 2",
        "DELETE FROM audit_event WHERE kind = 'curve.submitted'",
        "DELETE FROM audit_sealpart",
        "DELETE FROM audit_seal",
    )
    seals.seal()
    seals.seal(closes=TODAY)
    assert faults() == [
        f"Trade {trade} is not what the journal of {TODAY} gives.",
        f"Line {trade.journal_seq} of the journal of {TODAY} makes a trade that is not stored.",
        f"Curve {TODAY} v2 is not what its evidence gives.",
    ]
    assert "Seal 2 is not as in your copy" in faults(mail.body)[0]
    with refused("bad_seal"):
        checks.read_seals(hashlib.sha256().hexdigest())


def test_a_broken_link_is_located(day):
    audit.record("login", actor=None)
    seals.seal()
    as_owner("UPDATE audit_sealpart SET columns = 'id' WHERE seal_id = 3")
    assert "Seal 3 does not follow" in faults()[0]
    as_owner("DELETE FROM audit_seal WHERE number = 1")
    assert faults()[0] == "Seal 1 is missing."


def test_a_seal_waits_for_a_row_in_flight_and_holds_up_no_writer(venue):
    written, go = threading.Event(), threading.Event()

    @transaction.atomic
    def write_slowly():
        audit.record("login", actor=None)
        written.set()
        go.wait(30)

    slow = in_thread(write_slowly)
    written.wait(30)
    audit.record("logout", actor=None)
    sealing = in_thread(seals.seal)
    audit.record("logout", actor=None)
    with pytest.raises(TimeoutError):
        sealing.result(0.5)
    go.set()
    slow.result()
    assert sealing.result() == Seal.objects.get()
    assert SealPart.objects.filter(table="audit_event").exists()
    assert faults() == []


def test_the_nightly_run_tells_the_staff_what_it_found(day):
    services.verify_waiting()
    as_owner("UPDATE matching_trade SET late = true WHERE origin = 'screen'")
    day.browser("compliance").post("/admin/verification/", {"seal": str(Seal.objects.first())})
    services.verify_waiting()
    tampered, clean = Verification.objects.all()
    assert (clean.faults, clean.done, clean.asked_by.username) == ([], clean.total, "system")
    assert tampered.faults[0]["en"] in day.browser("operator").get("/admin/verification/").text
    assert Notice.objects.filter(topic__startswith="verify").count() == 3


@pytest.mark.parametrize("part", ["quotes", "booked_crosses"])
def test_correcting_a_curve_that_had_a_cross_is_no_fault(day, part):
    edits = Edits(changes=(Edit(part=part, index=0, excluded=True),))
    proposed = corrections.propose(
        base=Publication.objects.first(), edits=edits, actor=day.user("operator"), reason="Typo"
    )
    corrections.approve(correction=proposed, actor=day.user("operator2"))
    assert faults() == []


def test_a_long_transaction_is_not_taken_for_a_backdated_row(venue):
    venue.at("10:00")
    seals.seal()
    written, go = threading.Event(), threading.Event()

    @transaction.atomic
    def write_slowly():
        audit.record("login", actor=None)
        written.set()
        go.wait(30)

    slow = in_thread(write_slowly)
    written.wait(30)
    venue.at("10:05")
    sealing = in_thread(lambda: seals.seal(closes=TODAY))
    with suppress(TimeoutError):
        sealing.result(0.5)
    go.set()
    slow.result()
    sealing.result()
    assert faults() == []


def test_a_seal_made_during_a_check_is_no_fault(venue):
    venue.at("10:00")
    audit.record("login", actor=None)
    venue.at("10:05")

    def seal_first(execute, sql, *rest):
        if 'FROM "audit_seal" ' in sql:
            in_thread(seals.seal).result()
        return execute(sql, *rest)

    with connection.execute_wrapper(seal_first):
        assert list(checks.table(Event)) == []


@pytest.mark.parametrize(
    "change",
    ["user_id = user_id - 1", "member_id = member_id - 1", "side = 'buy'", "book = 'next_day_1'"],
)
def test_an_order_passed_off_as_another_is_found(day, change):
    order = Order.objects.get(member__code="GUAD")
    as_owner(f"UPDATE matching_order SET {change} WHERE id = {order.pk}")
    assert faults() == [f"Order {order} is not as the journal of {TODAY} leaves it."]
