"""What a step can't handle is set aside, the rest is done, and the day is sealed in time."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from curves.models import Publication, Quote
from matching.models import JournalEntry, Trade
from matching.services.prices import set_reference_price
from reports.flat_file.layout import USUAL
from reports.models import DayFigures, FlatFile
from setfx.audit.models import Event, Seal
from setfx.core import clock
from setfx.members.services.users import change_user
from setfx.notices.models import Mail
from setfx.schedule import presence, registry, runner, tasks
from setfx.schedule.models import Heartbeat, Leftover, StepRun
from tests.audit.test_verification import as_owner, copy_row
from tests.support import setfx
from tests.venue import MILLION, TODAY


@pytest.fixture(autouse=True)
def compliance_gets_mail(venue):
    officer = venue.user("compliance")
    change_user(user=officer, email="c@example.com", actor=venue.user("admin"), reason="New")


def seal_mails():
    return [mail.body for mail in Mail.objects.filter(body__contains="The seal of").reverse()]


def undone():
    return set(StepRun.objects.exclude(status="done").values_list("name", flat=True))


def listed(venue):
    return venue.api("operator").get("/api/v1/leftovers/").json()["results"][::-1]


def store_quote(venue, code, *terms):
    """As a release with other checks would have stored it."""
    tenor, side, points = terms
    submission = venue.quote(code, ("18M", "bid", "200.00"))
    Quote.objects.create(
        submission=submission, tenor=tenor, side=side, points=points, amount=5 * MILLION
    )


def test_a_stored_quote_that_cannot_be_used_is_set_aside(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "18.90"), ("2M", "bid", "38.00"))
    venue.quote("GUAD", ("1M", "ask", "19.30"), ("2M", "ask", "37.00"))
    store_quote(venue, "ROBL", "1M", "ask", "-9000.00")
    Quote.objects.create(
        submission=Quote.objects.last().submission, tenor="5Y", side="bid", points=1, amount=1
    )
    venue.run_until("17:15")
    assert (undone(), venue.faults()) == (set(), [])
    assert (venue.curve("1M")["points"], venue.curve("2M")["points"]) == ("19.10", "37.50")
    wild, unread = listed(venue)
    assert (wild["what"], unread["what"]) == ("A 1M quote", "A quote")
    assert wild["cause"].startswith("ROBL: “-9000.00” is too large")
    assert "correction" in wild["remedy"]
    told = [notice.texts["en"] for notice in venue.user("operator2").notices.all()]
    assert sum("Set aside" in text for text in told) == 2
    assert "ROBL" not in str([told, seal_mails()])
    assert "Still undone: A quote (2026-03-10), A 1M quote (2026-03-10)." in seal_mails()[0]
    assert 'id="leftovers"' in venue.browser("operator").get("/admin/").text

    url = f"/api/v1/leftovers/{wild['id']}/"
    assert venue.api("operator").post(f"{url}retry/").json()["code"] == "not_retriable"
    closed = venue.api("operator").post(f"{url}close/", {"reason": "ROBL withdrew it"})
    assert closed.json()["state"] == "closed"


def test_a_cross_with_no_price_is_set_aside_and_the_others_are_booked(venue):
    venue.at("12:16")
    set_reference_price(
        price=Decimal(1000), actor=venue.user("operator"), reason="Slip", confirm=True
    )
    venue.quote("CEIB", ("1M", "bid", "-1400.00"), ("2M", "bid", "38.00"))
    venue.quote("ROBL", ("1M", "ask", "-1500.00"), ("2M", "ask", "37.00"))
    venue.run_until("17:15")
    assert (undone(), venue.faults()) == (set(), [])
    assert [trade.tenor for trade in Trade.objects.all()] == ["2M"]
    assert (venue.curve("1M")["source"], venue.curve("2M")["points"]) == ("none", "37.50")
    (leftover,) = listed(venue)
    assert leftover["cause"].startswith("CEIB would buy USD 5,000,000 from ROBL at -1,450.00")
    final = Publication.objects.first()
    assert (
        '"crosses": [\n  {\n   "tenor": "2M"'
        in setfx("curve", "-", stdin=final.evidence_file.decode()).stdout
    )
    page = venue.browser("operator").get(f"/admin/curves/publication/{final.pk}/explain/?tenor=1M")
    assert "Set aside: it could not be handled" in page.text


def test_a_stored_forward_that_cannot_be_read_is_set_aside(venue):
    venue.at("10:00")
    broken = venue.forward("CEIB", "ROBL", "30.00")
    venue.forward("CEIB", "GUAD", "19.00")
    as_owner(f"UPDATE matching_trade SET points = NULL WHERE id = {broken.pk}")
    venue.run_until("17:15")
    assert (undone(), venue.curve()["points"]) == (set(), "19.00")
    assert [row["what"] for row in listed(venue)] == [f"The forward {broken}, for the curve"]


def test_a_flat_file_that_cannot_be_written_waits_alone_and_is_retried(
    venue, tmp_path, monkeypatch
):
    narrow = tmp_path / "layout.toml"
    narrow.write_text(USUAL.read_text().replace("length = 40", "length = 12"))
    monkeypatch.setenv("SETFX_FLAT_FILE_LAYOUT", str(narrow))
    venue.at("10:00")
    venue.register("CEIB", client={"name": "Flores", "other_id": "PASSPORT-123456"})
    venue.register("GUAD", counterparty="ROBL")
    venue.run_until("17:15")
    assert (undone(), sorted(map(str, FlatFile.objects.all()))) == (
        set(),
        [f"GUAD {TODAY}", f"ROBL {TODAY}"],
    )
    assert "Still undone: The flat file of CEIB" in seal_mails()[0]

    operator, leftover = venue.browser("operator"), Leftover.objects.get()
    retry = f"/admin/schedule/leftover/{leftover.pk}/retry/"
    assert "It failed again" in operator.post(retry, follow=True).text
    monkeypatch.delenv("SETFX_FLAT_FILE_LAYOUT")
    assert "It is mended" in operator.post(retry, follow=True).text
    assert venue.flat_file("CEIB")["X-Sealed"] == "true"
    assert (FlatFile.objects.count(), venue.faults()) == (3, [])
    assert 'id="leftovers"' not in operator.get("/admin/").text


def test_a_statement_that_cannot_be_stored_waits_alone(venue):
    venue.at("10:00")
    venue.register("CEIB", counterparty="ROBL")
    refusing = f"CHECK (member_id <> {venue.member('CEIB').pk})"
    as_owner(f"ALTER TABLE reports_dayfigures ADD CONSTRAINT unforeseen {refusing}")
    try:
        venue.run_until("17:15")
    finally:
        as_owner("ALTER TABLE reports_dayfigures DROP CONSTRAINT unforeseen")
    (leftover,) = listed(venue)
    assert (undone(), leftover["what"]) == (set(), "The statement of CEIB")
    assert [row["Volume (USD)"] for row in venue.report("statement", member="CEIB")] == ["1000000"]
    retried = venue.api("operator").post(f"/api/v1/leftovers/{leftover['id']}/retry/")
    assert (retried.json()["state"], DayFigures.objects.count()) == ("mended", 2 + 2 * 3)


def test_a_day_with_a_failed_step_is_sealed_within_half_an_hour_and_again_when_that_is_done(venue):
    as_owner("DELETE FROM matching_referenceprice", "DELETE FROM matching_historicalreferenceprice")
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.30"), ("2M", "bid", "37.00"))
    venue.quote("ROBL", ("1M", "ask", "19.20"), ("2M", "ask", "38.00"))
    venue.run_until("17:34")
    assert not FlatFile.objects.exists()
    venue.run_until("17:44:30")
    assert undone() == {"preliminary_curve", "final_curve", "seal_rest"}
    assert (FlatFile.objects.count(), Seal.objects.get().closes) == (3, TODAY)
    assert (
        "Still undone: Quotes cross; preliminary curve (2026-03-10), The final" in seal_mails()[0]
    )

    set_reference_price(price=Decimal(3700), actor=venue.user("operator"), reason="Missing")
    runner.retry_step(run=StepRun.objects.get(status="failed"), actor=venue.user("operator"))
    venue.catch_up()
    assert (undone(), venue.faults(), len(seal_mails())) == (set(), [], 2)
    assert (venue.curve("2M")["points"], Trade.objects.count()) == ("37.50", 0)
    assert listed(venue)[0]["cause"].endswith("The day's reports or files were already final.")


def tick_without_the_engine(venue, text):
    venue.at(text)
    presence.note(presence.TICK)
    for _ in range(9):
        for run in runner.ready_steps(clock.now()):
            runner.run_step(run.pk)


def test_a_day_whose_engine_is_away_is_sealed_and_its_late_journal_verifies(venue):
    venue.at("10:00")
    venue.order("CEIB", "buy")
    for second in range(0, 30, 9):
        tick_without_the_engine(venue, f"17:44:{second:02}")
    assert not Seal.objects.exists()  # it may only be catching up
    tick_without_the_engine(venue, "17:44:36")
    assert "The engine session ends (2026-03-10)" in seal_mails()[0]

    venue.run_until("18:00")
    assert (undone(), venue.faults()) == (set(), [])
    as_owner(copy_row(JournalEntry, JournalEntry.objects.first().pk))
    assert any("inserted after its date" in fault for fault in venue.faults())


def test_no_later_event_reopens_a_day_that_was_sealed_whole(venue):
    venue.run_until("17:15")
    Event.objects.create(at=clock.now(), kind="day.sealed_unfinished", subject=str(TODAY))
    as_owner(copy_row(JournalEntry, JournalEntry.objects.first().pk))
    assert any("inserted after its date" in fault for fault in venue.faults())


def test_after_an_outage_the_steps_run_in_order_before_the_one_seal(venue):
    venue.at("12:16")
    presence.note(presence.TICK)
    venue.quote("CEIB", ("1M", "bid", "19.30"))
    venue.quote("ROBL", ("1M", "ask", "19.20"))
    venue.at("06:00", date(2026, 3, 11))
    presence.note(presence.TICK)
    venue.catch_up()
    assert (len(seal_mails()), Trade.objects.count()) == (1, 1)
    assert "undone" not in seal_mails()[0]


def test_a_duty_that_fails_stops_no_other(venue):
    seen = []
    registry.DUTIES[:0] = [lambda now: now / timedelta(), seen.append]
    try:
        tasks.tick()
    finally:
        del registry.DUTIES[:2]
    assert (len(seen), Heartbeat.objects.filter(process="worker").exists()) == (1, True)
