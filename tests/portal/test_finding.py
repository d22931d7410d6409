"""The menu, the search box, and what every list can do."""

import re
from datetime import date

import pytest

from matching.models import Trade
from setfx.circulars.regulation import Change
from setfx.members.models import Member
from setfx.members.services.members import change_member
from setfx.notices.models import Mail, Notice
from setfx.portal.menu import menu_at, menu_for
from setfx.web import sorting
from tests.routes import USERS
from tests.states import kept_fixture
from tests.support import refusal_in, text_of
from tests.venue import MILLION, TODAY


def found(venue, username, text):
    answer = venue.api(username).get("/api/v1/search/", {"q": text}).json()
    return {(result["kind"], result["label"].split(" · ")[0]) for result in answer["results"]}


def kinds(venue, username, text):
    return {kind for kind, _label in found(venue, username, text)}


def column(page, number):
    table = page.context["table"]
    return [table.columns[number - 1].read(row) for row in table.rows]


@kept_fixture
def day(venue):
    operator, ceiba = venue.user("operator"), Member.objects.get(code="CEIB")
    change_member(member=ceiba, name="Banco La Ceiba S.A.", actor=operator, reason="Renamed")
    venue.at("09:00")
    for amount, price in ((2, "3702"), (1, "3703"), (3, "3701")):
        venue.order("CEIB", "buy", price, amount=amount * MILLION)
        venue.order("ROBL", "sell", price, amount=amount * MILLION)
    venue.register("CEIB", client={"name": "Textiles Ñandú", "other_id": "7"})
    return venue


def test_each_role_has_at_most_twelve_entries_and_every_tab_opens(venue):
    for username in filter(None, USERS.values()):
        user, browser = venue.user(username), venue.browser(username)
        assert len(menu_at("/", user).entries) <= 12
        for _job, tabs in menu_for(user):
            assert {browser.get(tab.url).status_code for tab in tabs} == {200}


def test_the_search_finds_by_name_and_only_what_its_reader_may_see(day):
    assert kinds(day, "operator", "ceiba") == {"member", "trade", "order", "person"}
    assert kinds(day, "operator", "Banco la Ceiba S.A.") >= {"member", "trade"}
    assert kinds(day, "robl.trader", "Ceiba") == {"member", "trade"}
    assert kinds(day, "guad.trader", "Ceiba") == {"member"}
    assert kinds(day, "admin", "Ceiba") == kinds(day, "robl.member_admin", "ceib") == set()
    assert (
        kinds(day, "compliance", "nandu")
        == kinds(day, "ceib.trader", "ñandú")
        == {"client", "trade"}
    )
    assert kinds(day, "operator", "nandu") == {"trade"}
    code = Trade.objects.last().code
    assert kinds(day, "robl.trader", "nandu") == kinds(day, "guad.trader", code) == set()
    assert found(day, "robl.trader", code) == {("trade", code)}
    assert found(day, "compliance", "audit trail") == {("page", "Audit trail")}
    assert found(day, "operator", "audit trail") == found(day, "operator", " ") == set()


def test_the_search_finds_alerts_circulars_and_articles_and_each_result_opens(day):
    alert = day.alert()
    day.draft(subject="Secreto")
    first = day.enact([Change("7", "add", "Garantías", "Texto", "Why")]).effective_on
    day.at("09:00", first)
    assert ("alert", f"A{alert.pk}") in found(day, "compliance", "guad")
    assert "alert" not in kinds(day, "operator", "guad")
    assert kinds(day, "operator", "secreto") - kinds(day, "ceib.trader", "secreto") == {"circular"}
    assert ("article", "Article 7") in found(day, "ceib.trader", "garantias")
    for username in ("compliance", "operator", "ceib.trader", "ceib.risk", "ceib.member_admin"):
        for text in ("ceib", "a"):
            results = day.api(username).get("/api/v1/search/", {"q": text}).json()["results"]
            urls = {result["kind"]: result["url"] for result in results}.values()
            assert {day.browser(username).get(url).status_code for url in urls} == {200}


def test_a_list_sorts_by_a_stored_or_a_computed_column_and_totals_what_stands(day, monkeypatch):
    first, second, third = Trade.objects.order_by("id").values_list("code", flat=True)[:3]
    day.ask("annul", second, "CEIB", "ROBL")
    browser = day.browser("robl.backoffice")
    assert column(browser.get("/trades/?sort=7"), 7) == [MILLION, 2 * MILLION, 3 * MILLION]
    assert column(browser.get("/trades/?sort=-6"), 7) == [MILLION, 2 * MILLION, 3 * MILLION]
    by_state = browser.get("/trades/?sort=9")
    assert column(by_state, 9)[0].text == "Annulled"
    assert "Rows: 3 Standing (USD): 5,000,000" in text_of(by_state)
    exported = browser.get("/trades/?sort=-7&export=csv").getvalue().decode()
    assert re.findall(r"T\d+", exported) == [third, first, second]
    assert browser.get("/trades/?sort=99").status_code == 200

    monkeypatch.setattr(sorting, "MOST_COUNTED", 2)
    monkeypatch.setattr(sorting, "MOST_COMPUTED", 2)
    too_long = browser.get("/trades/?sort=7").text
    assert ("too many rows to sort" in too_long, "Rows:" in too_long) == (True, False)
    assert "too many rows" not in browser.get("/trades/?sort=1").text  # the code has an index


def test_dates_are_shown_and_typed_in_the_pages_language(day):
    browser, spanish = day.browser("ceib.backoffice"), {"Accept-Language": "es"}
    assert ">10 Mar 2026</time>" in browser.get("/trades/").text
    for typed, rows in (("10/03/2026", 4), ("11/03/2026", 0), (str(TODAY), 4)):
        page = browser.get("/trades/", {"since": typed}, headers=spanish)
        assert len(page.context["table"].rows) == rows
    assert 'value="10/03/2026"' in page.text
    assert len(browser.get("/trades/", {"q": "10 Mar 2026"}).context["table"].rows) == 4
    assert "could be two" in browser.get("/trades/", {"since": "10/03/2026"}).text
    backwards = {"since": "2026-03-11", "until": "2026-03-10"}
    assert "The last date is before the first." in browser.get("/trades/", backwards).text
    assert str(date(2026, 3, 10)) in browser.get("/trades/?export=csv").getvalue().decode()


def test_a_records_page_leads_with_its_state_hides_what_is_empty_and_links_members(day):
    trade = Trade.objects.last()
    page = day.browser("operator").get(f"/admin/matching/trade/{trade.pk}/change/")
    terms = page.text.split("</dl>")[0]
    labels = re.findall("<dt>(.*?)</dt>", terms)
    assert (labels[0], {"Registered late", "Points"} & set(labels)) == ("State", set())
    assert 'href="/admin/members/member/ROBL/"' in terms
    assert "/admin/" not in day.browser("ceib.trader").get(f"/trades/{trade.code}/").text


def test_several_trades_are_confirmed_at_once_and_a_slip_is_still_questioned(day):
    for price in ("3701.00", "3790.00", "3701.00"):
        day.register("ROBL", counterparty="CEIB", price=price, confirm=False)
    day.register("ROBL", counterparty="GUAD", confirm=False)
    first, slip, left, others = Trade.objects.order_by("id")[4:]
    address = f"/inbox/confirm/?chosen={first.pk}&chosen={slip.pk}&chosen={others.pk}"
    browser = day.browser("ceib.backoffice")
    asked = browser.post(address)
    assert refusal_in(asked) == (409, "questioned")
    assert day.trade(first.code)["state"] == "unconfirmed"
    browser.post(address, {"is_no_slip": asked.context["form"].assent})
    assert Notice.objects.filter(user__username="ceib.backoffice", is_read=False).count() == 1
    standing = Trade.objects.standing().filter(pk__gte=first.pk)
    assert (set(standing), left.code in browser.get("/inbox/").text) == ({first, slip}, True)


def test_several_users_are_invited_at_once_and_one_refusal_stops_no_other(venue):
    rows = "Afiliado,Usuario,Roles,Correo,Invitar\nCEIB,a,Trader,a@example.com,no\n"
    venue.load("users", rows + "ROBL,b,Trader,b@example.com,no")
    chosen = "&".join(f"chosen={venue.user(name).pk}" for name in ("ceib.risk", "a", "b"))
    page = venue.browser("ceib.member_admin").post(f"/users/invite/?{chosen}", follow=True).text
    assert "ceib.risk: Only an active user" in page
    assert Mail.objects.filter(is_secret=True).count() == 1


@pytest.mark.parametrize(
    ("at", "on", "said"),
    [
        ("07:00", TODAY, "It opens today at 08:00."),
        ("13:00", date(2026, 3, 20), "closed at 13:00. It opens on 24 Mar 2026 at 08:00."),
        ("09:00", date(2026, 3, 23), "a bank holiday in Colombia. It opens on 24 Mar"),
        ("09:00", date(2026, 5, 25), "a holiday in the United States. It opens on 26 May"),
    ],
)
def test_a_closed_market_says_why_and_when_it_opens(venue, at, on, said):
    venue.at(at, on)
    assert said in text_of(venue.browser("ceib.trader").get("/trading/"))


def test_all_bad_parameter_values_are_told_at_once_by_their_titles(venue):
    draft = venue.draft()
    values = {"version": draft.version, "lot": "many", "spot_hours": "9", "tick": "0.05"}
    page = venue.browser("operator").post(f"/circulars/{draft.pk}/parameters/", values)
    assert set(page.context["form"].errors) == {"lot", "spot_hours"}
    assert ">Spot hours</a>" in page.text


@pytest.mark.parametrize("latest_rows", [1, 5_000])
def test_the_search_finds_the_same_among_older_rows_as_among_the_latest(
    day, monkeypatch, latest_rows
):
    monkeypatch.setattr("setfx.core.search._LATEST_ROWS", latest_rows)
    day.register("CEIB", client={"name": "Textiles del Sur", "other_id": "8"})
    day.register("ROBL", client={"name": "Cafés Ñandú", "other_id": "9"})
    codes = list(Trade.objects.order_by("id").values_list("code", flat=True))

    def trades(text, username="compliance"):
        return {code for kind, code in found(day, username, text) if kind == "trade"}

    assert trades("textiles nandu") == trades("ceiba ñandú") == {codes[3]}
    assert trades(f"ñandú {TODAY}") == {codes[3], codes[5]}
    assert trades("ñandú", "robl.trader") == trades("cafes ñandú", "robl.trader") == {codes[5]}
    assert trades("ceib robl") == set(codes[:3])
    assert not trades("textiles cafes")
