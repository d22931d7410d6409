"""An answer is read from what happened, and never from what was asked."""

import re
from datetime import time, timedelta
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from matching.models import Order, Trade
from matching.session import agenda, inbox
from setfx.core import clock
from setfx.files import pdf
from setfx.members.selectors import naming_words
from setfx.members.services import members
from setfx.notices.models import Announcement
from tests.curves.mail import register, stamped, written
from tests.forms import OpenForm
from tests.support import text_of
from tests.venue import MILLION, TODAY

CLIENT = {"name": "Flores", "other_id": "1"}


def amending(venue, order):
    return OpenForm(venue.browser("ceib.trader"), f"/trading/spot/orders/{order.pk}/amend/")


def test_an_amendment_that_crosses_an_own_order_says_that_it_was_cancelled(venue):
    venue.at("09:00")
    venue.order("CEIB", "sell", "3701.00")
    bid = venue.order("CEIB", "buy")
    venue.start_engine()
    said = amending(venue, bid).send(price="3701.00").text
    assert f"The amendment cancelled order {bid.pk}" in said
    assert "The order is amended" not in said


def test_an_outcome_is_unknown_until_the_engine_answers_and_then_it_is_told(venue, monkeypatch):
    monkeypatch.setattr(inbox, "PATIENCE", 0.05)
    venue.at("09:00")
    venue.drain()
    trader, htmx = venue.browser("ceib.trader"), {"HX-Request": "true"}
    ticket = OpenForm(trader, "/trading/spot/order/")
    typed = {"side": "buy", "price": "3700.00", "amount": MILLION}
    answer = trader.post(ticket.url, ticket.fields | typed, headers=htmx)
    assert "the outcome is not known yet" in answer.text
    poll = re.search(r"/orders/outcome/\d+/", answer.text)[0]
    assert trader.get(poll, headers=htmx).status_code == 204
    monkeypatch.setattr(agenda, "STALE_AFTER", timedelta(0))
    venue.drain()
    assert "it was not carried out" in trader.get(poll, headers=htmx).text
    assert "waited too long" in venue.notices("ceib.trader")[-1]


def test_a_hit_that_is_refused_names_the_rule_that_it_broke(venue):
    venue.at("09:00")
    whole = venue.order("ROBL", "sell", amount=2 * MILLION, all_or_none=True)
    large = venue.order("ROBL", "buy", "3699.00", amount=30 * MILLION)
    venue.start_engine()
    trader = venue.browser("ceib.trader")
    part = OpenForm(trader, f"/trading/spot/hit/{whole.place}/").send(amount=MILLION)
    assert "all or none, so a hit must take all of USD 2,000,000" in part.text
    too_much = OpenForm(trader, f"/trading/spot/hit/{large.place}/").send(amount=21 * MILLION)
    assert "You have no room for that amount" in too_much.insist().text


def test_a_sweep_says_what_traded_and_its_preview_minds_the_least_amount(venue):
    venue.at("09:00")
    venue.order("ROBL", "sell")
    trader = venue.browser("ceib.trader")
    terms = {"side": "buy", "price": "3700.00", "amount": 3 * MILLION}
    preview = text_of(trader.get("/trading/spot/preview/", terms | {"min_amount": 2 * MILLION}))
    assert "less than your least amount" in preview
    assert "Hidden ones may trade too" in preview
    venue.start_engine()
    said = OpenForm(trader, "/trading/spot/sweep/").send(**terms).text
    assert "Partly traded, the rest cancelled" in said
    assert Order.objects.get(member__code="CEIB").filled == MILLION


def test_what_is_entered_behind_a_later_submission_is_not_said_to_stand(venue):
    register(venue, "CEIB")
    early = venue.at("12:16") and clock.now()
    venue.at("12:20")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    operator = venue.browser("operator")
    saved = SimpleUploadedFile("saved.eml", stamped(written("1M 18.90/19.20 x 10MM"), early))
    dropped = OpenForm(operator, "/letters/drop/").send(file=saved)
    withdrawal = OpenForm(operator, "/admin/curves/submission/withdraw/").send(
        member="CEIB", channel="voice", received_at=time(12, 17), evidence="Recording 7"
    )
    for page in (dropped, withdrawal):
        assert "doesn't count: what the member sent at 12:20" in page.text


def test_a_challenge_is_not_answered_by_a_correction_of_another_tenor(venue):
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "29.00", 25 * MILLION)
    venue.forward("CEIB", "ROBL", "200.00", 25 * MILLION, tenor="12M")
    venue.run_until("13:00")
    url, grounds = f"/api/v1/curves/{TODAY}/", {"tenor": "12M", "grounds": "Too high"}
    challenge = venue.api("guad.trader").post(f"{url}challenges/", grounds).json()["id"]
    body = {"reason": "A slip", "challenge": challenge, "answer": "Agreed"}
    body["changes"] = [{"part": "trades", "index": 0, "points": "19.00"}]
    assert venue.api("operator").post(f"{url}corrections/", body).json()["code"] == "other_tenor"


def test_only_a_code_or_a_distinctive_word_names_a_member_and_the_operator_is_asked(venue):
    operator = venue.user("operator")
    name = "Valores del Mercado Guadua"
    members.change_member(member=venue.member("GUAD"), name=name, actor=operator, reason="x")
    assert naming_words("Los valores del mercado son correctos") == []
    venue.at("09:00")
    form = OpenForm(venue.browser("operator"), "/admin/schedule/halt/halt/")
    asked = form.send(market="spot", reason="Falla en Guadua")
    assert "Members are not told your reason, since “guadua”" in asked.text
    asked.send(reason="Falla del mercado")
    assert "Falla del mercado" in Announcement.objects.get().text


def test_a_trade_that_was_rolled_or_terminated_is_not_called_annulled(venue):
    venue.at("09:00")
    terms = {"product": "ndf", "tenor": "1M", "price": "3719.00", "points": "19.00"}
    rolled, ended = (venue.register("CEIB", client=CLIENT, **terms) for _ in range(2))
    venue.ask("modify", rolled, "CEIB", maturity="2026-05-13", price="3738.00")
    venue.ask("terminate", ended, "CEIB", price="3719.00")
    office = venue.browser("ceib.backoffice")
    for code, state in ((rolled, "Modified"), (ended, "Terminated early")):
        assert text_of(office.get("/trades/", {"q": code})).endswith(state)


def test_a_file_whose_trade_was_declined_is_not_called_registered(venue):
    venue.at("09:00")
    trader = venue.browser("ceib.trader")

    def preview():
        rows = b"Producto;Punta;Monto;Precio;Contraparte\nspot;compra;1000000;3700,00;ROBL"
        page = trader.post("/trades/import/", {"file": SimpleUploadedFile("a.csv", rows)})
        return OpenForm(trader, "/trades/import/apply/", page)

    preview().send()
    trade = Trade.objects.get(price=Decimal(3700))
    venue.ask("decline", trade, "ROBL", reason="Not ours")
    assert f"It was {trade.code}, which is now: Declined" in preview().text


def test_a_pdf_spells_out_what_its_font_lacks():
    assert pdf.drawable("a ≥ b, ñ, 漢") == "a >= b, ñ, [U+6F22]"
