"""A list shows its filters, a period includes its days, and nothing is left out unsaid."""

from datetime import date

from curves.method.amending import Edit, Edits
from curves.models import Publication
from curves.services import corrections
from setfx.access.reviews import open_review
from setfx.members.services.users import issue_key
from tests.forms import OpenForm
from tests.support import text_of
from tests.venue import MILLION, TODAY


def test_a_drill_downs_counterparty_shows_as_a_filter(venue):
    venue.at("09:00")
    venue.register("CEIB", counterparty="ROBL")
    query = {"since": TODAY, "until": TODAY, "counterparty": "GUAD"}
    for url in ("/payments/rows/", "/positions/"):
        said = text_of(venue.browser("ceib.backoffice").get(url, query))
        assert "Only this counterparty" in said
        assert "Empty that box to see the others" in said


def test_the_trail_includes_its_last_day_and_finds_a_figure_as_pages_show_it(venue):
    venue.at("07:00")
    venue.limit("CEIB", "ROBL", 35 * MILLION)
    compliance = venue.browser("compliance")
    for figure in ("35000000", "35,000,000", "35.000.000"):
        page = compliance.get("/admin/audit/", {"q": figure, "since": TODAY, "until": TODAY})
        assert [row.event.kind for row in page.context["table"].rows] == ["limit.set"]


def test_a_members_tabs_refuse_backwards_dates_and_the_past_has_no_future(venue):
    venue.at("09:00")
    compliance = venue.browser("compliance")
    backwards = {"since": TODAY, "until": date(2026, 3, 1)}
    assert compliance.get("/admin/members/member/CEIB/trades/", backwards).status_code == 400
    assert "has not come yet" in compliance.get("/admin/as-of/", {"at": "2026-03-11 09:00"}).text


def test_an_alert_shows_that_its_trade_was_annulled(venue):
    venue.at("09:00")
    alert = venue.alert()
    venue.ask("annul", alert.figures["code"], "GUAD")
    assert "Annulled" in text_of(venue.browser("compliance").get(alert.get_absolute_url()))


def test_a_review_shows_the_access_that_was_given_while_it_was_open(venue):
    venue.at("09:00")
    review = open_review(actor=venue.user("compliance"))
    issue_key(user=venue.user("ceib.risk"), name="Spare", actor=venue.user("operator"))
    compliance, url = venue.browser("compliance"), f"/access-reviews/{review.pk}/"
    asked = OpenForm(compliance, f"{url}sign/").send(reason="Fine")
    assert "which it doesn't cover: 1" in asked.text
    asked.insist()
    assert "Changed while the review was open" in compliance.get(url).text


def test_submissions_receipts_and_versions_say_what_stands_and_what_was_corrected(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "18.00"))
    last = venue.quote("CEIB", ("1M", "bid", "19.00"), ("1M", "ask", "19.40"))
    venue.run_until("12:30")
    trader = venue.browser("ceib.trader")
    listed = text_of(trader.get("/submissions/"))
    assert listed.index("Standing") < listed.index("Replaced or withdrawn")

    base = Publication.objects.get()
    index = [quote.side for quote in base.inputs.quotes].index("bid")
    edits = Edits(changes=[Edit(part="quotes", index=index, points="19.20")])
    proposal = corrections.propose(base=base, edits=edits, actor=venue.user("operator"), reason="x")
    corrections.approve(correction=proposal, actor=venue.user("operator2"))
    assert "19.00 → 19.20" in text_of(trader.get(f"/submissions/{last.pk}/"))
    assert "This corrects version 1. What changes:" in text_of(venue.browser().get("/curve/"))
