"""A page's act applies to what that page showed, and it acts once."""

from datetime import date, timedelta
from functools import partial

import pytest

from curves.mailbox.models import Letter
from curves.models import Correction
from matching.models import Consent, Order, Trade
from setfx.circulars.models import Circular
from setfx.circulars.services import publishing
from setfx.core import clock
from setfx.core.letterhead import letterhead
from setfx.notices.models import Announcement
from setfx.schedule.services import halt_market
from tests.curves.mail import hand_in, register, written
from tests.forms import OpenForm
from tests.moving_in.files import name_the_venue
from tests.support import in_thread, refused
from tests.venue import MILLION, TODAY

CHANGED = "This has changed since you opened the page"


def test_a_double_click_acts_once_and_both_clicks_get_the_answer(venue):
    browser = venue.browser("operator")
    form = OpenForm(browser, "/announcements/send/")
    send = partial(browser.post, form.url, form.fields | {"text": "Hola"})
    answers = [click.result() for click in [in_thread(send), in_thread(send)]]
    assert [answer.status_code for answer in answers] == [302, 302]
    assert Announcement.objects.count() == 1
    assert "had already been sent" in form.send(text="Hola").text
    form.send(text="Something else")  # its user went back and changed it
    assert Announcement.objects.count() == 2


def test_a_form_that_was_refused_can_be_sent_again(venue):
    venue.at("09:00")
    form = OpenForm(venue.browser("operator"), "/admin/schedule/halt/resume/")
    typed = {"market": "spot", "reason": "Mended"}
    assert form.send(**typed).page.status_code == 409
    halt_market(market="spot", actor=venue.user("operator2"), reason="Outage")
    assert form.send(**typed).page.status_code == 200


def test_a_comment_sent_twice_is_one(venue):
    draft = venue.draft(effective_on=date(2026, 6, 1))
    publishing.open_for_comments(circular=draft, until=TODAY, actor=venue.user("operator"))
    form = OpenForm(venue.browser("ceib.risk"), f"/circulars/{draft.pk}/comment/")
    form.send(text="Why?"), form.send(text="Why?")
    assert draft.comments.count() == 1


def test_two_operators_do_not_erase_each_others_change(venue):
    name_the_venue(venue)
    first, second = (
        OpenForm(venue.browser(u), "/admin/identity/") for u in ("operator", "operator2")
    )
    first.send(address="Calle 1", reason="Moved")
    asked = second.send(legal_name="Otra S.A.", reason="Renamed")
    assert (CHANGED in asked.text, "→ Calle 1" in asked.text) == (True, True)
    asked.send()
    assert (letterhead().legal_name, letterhead().address) == ("Otra S.A.", "Calle 1")


def test_reducing_an_order_that_has_traded_since_does_not_top_it_up(venue):
    venue.at("09:00")
    order = venue.order("CEIB", "buy", amount=5 * MILLION)
    form = OpenForm(venue.browser("ceib.trader"), f"/trading/spot/orders/{order.pk}/amend/")
    venue.order("ROBL", "sell", amount=4 * MILLION)
    venue.start_engine()
    assert "5,000,000 → 1,000,000" in form.send(amount=3 * MILLION).text
    assert Order.objects.get(pk=order.pk).remaining == MILLION


def test_agreeing_to_what_was_withdrawn_files_no_request_of_ones_own(venue):
    venue.at("09:00")
    code = venue.register("CEIB", counterparty="ROBL")
    venue.ask("correct", code, "CEIB", amount=2 * MILLION)
    form = OpenForm(venue.browser("robl.backoffice"), f"/trades/{code}/correct/")
    OpenForm(venue.browser("ceib.backoffice"), f"/trades/{code}/drop/correct/").send(reason="No")
    assert "Now: none is waiting" in form.send(reason="Agreed").text
    assert not Consent.objects.filter(status="asked").exists()


def test_a_correction_that_the_final_curve_overtakes_lapses_and_its_mail_waits_again(venue):
    register(venue, "CEIB")
    venue.at("12:16")
    venue.quote("ROBL", ("1M", "bid", "19.00"))
    letter = written("1M 18.90/19.20 x 10MM")
    venue.at("12:20")
    sent_at = clock.now()
    venue.run_until("12:40")
    pk = hand_in(venue, letter, sent_at)["id"]
    OpenForm(venue.browser("operator"), f"/letters/{pk}/correct/").send(reason="Held up")
    assert Letter.objects.get().status == "proposed"
    venue.run_until("13:00")
    assert (Correction.objects.get().has_lapsed, Letter.objects.get().status) == (True, "late")
    assert venue.notices("operator")[-1].startswith("Lapsed: the correction")
    assert not venue.user("operator2").notices.filter(is_read=False, topic__startswith="correction")
    assert venue.faults() == []


def test_a_live_halts_announcement_cannot_be_withdrawn(venue):
    venue.at("09:00")
    halt_market(market="spot", actor=venue.user("operator"), reason="Outage")
    url = f"/announcements/{Announcement.objects.get().pk}/withdraw/"
    operator = venue.browser("operator")
    assert url not in operator.get("/announcements/").text
    assert "The market is still halted" in OpenForm(operator, url).send(reason="x").text


def test_a_comment_deadline_leaves_the_effective_date_possible(venue):
    draft = venue.draft()
    with refused("bad_date"):
        until = draft.effective_on + timedelta(days=1)
        publishing.open_for_comments(circular=draft, until=until, actor=venue.user("operator"))
    assert Circular.objects.get().comments_until is None


@pytest.mark.parametrize(("at", "is_offered"), [("12:59", True), ("13:01", False)])
def test_a_challenge_is_offered_only_in_its_time(venue, at, is_offered):
    venue.at("09:00")
    venue.run_until("13:00")
    venue.at(at, date(2026, 3, 11))
    page = venue.browser("ceib.trader").get(f"/curve/{TODAY}/")
    assert ("Challenge a tenor" in page.text) == is_offered


def test_correct_changes_the_product_keeps_the_date_and_drops_emptied_points(venue):
    venue.at("09:00")
    terms = {"product": "ndf", "maturity": "2026-04-15", "price": "3719.00", "points": "19.00"}
    code = venue.register("CEIB", client={"name": "Flores", "other_id": "1"}, **terms)
    form = OpenForm(venue.browser("ceib.backoffice"), f"/trades/{code}/correct/")
    form.send(product="forward", points="", reason="A slip")
    new = Trade.objects.get(replaces__code=code)
    assert (new.product, new.value_date, new.points) == ("forward", date(2026, 4, 15), None)
