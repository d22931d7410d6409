"""Everyday questions, each answered from a role's home in at most four clicks or searches."""

from datetime import date

import pytest
from playwright.sync_api import expect

from matching.models import Order
from tests.venue import MILLION

LAPTOP = {"viewport": {"width": 1366, "height": 768}}


def search(page, text):
    page.keyboard.press("/")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


@pytest.mark.parametrize("username", ["operator", "compliance"])
def test_who_changed_a_members_limit_last_month(venue, visit, username):
    venue.limit("CEIB", "ROBL", 7 * MILLION)
    venue.at("09:00", date(2026, 4, 14))
    page = visit(username)
    search(page, "CEIB")
    page.get_by_role("link", name="CEIB ·").first.click()
    page.get_by_role("link", name="Cambios de cupos").click()
    expect(page.get_by_role("row", name="7.000.000")).to_contain_text("ceib.risk")


def test_everything_about_a_member_for_the_regulator(venue, visit):
    page = visit("compliance")
    page.get_by_label("Afiliado").select_option("ROBL")
    with page.expect_download() as download:
        page.get_by_role("button", name="Exportar el expediente").click()
    assert download.value.suggested_filename == "dossier-ROBL-2026-02-01-2026-03-10.zip"


def test_what_we_pay_today(venue, visit):
    venue.at("09:00")
    venue.order("CEIB", "buy")
    venue.order("GUAD", "sell")
    page = visit("ceib.backoffice")
    page.locator(".sidebar").get_by_role("link", name="Pagos").click()
    expect(page.get_by_role("row", name="GUAD").first).to_contain_text("3.700.000.000")


@pytest.mark.parametrize("username", ["compliance", "operator", "admin", "ceib.member_admin"])
def test_who_has_no_second_factor(venue, visit, username):
    page = visit(username)
    search(page, "acceso")
    page.locator("main").get_by_role("link", name="Quién tiene acceso").click()
    page.get_by_role("link", name="Quién no tiene segundo factor").click()
    someone = "operator2" if username == "admin" else "ceib.risk"
    expect(page.get_by_role("row", name=someone)).to_contain_text("No")
    expect(page.get_by_label("Segundo factor")).to_have_value("false")


def test_the_dealing_screen_fits_a_laptop_and_a_fill_is_announced_on_any_page(venue, visit):
    venue.at("09:00")
    for step in range(15):
        venue.order("CEIB", "buy", f"{3699 - step}.00", amount=15 * MILLION)
        venue.order("ROBL", "sell", f"{3701 + step}.00", amount=15 * MILLION)
    screen, elsewhere = (
        visit("ceib.trader", "/trading/", **LAPTOP),
        visit("ceib.trader", "/orders/"),
    )
    expect(screen.locator(".best")).to_contain_text("2,00")
    venue.order("GUAD", "sell", "3699.00", amount=12 * MILLION)
    for page in (screen, elsewhere):
        expect(page.locator(".fill")).to_have_text("Compró USD 12.000.000 a 3.699,00, con GUAD.")
    expect(screen.locator("#position")).to_contain_text("+12.000.000")
    parts = ".best, .buy, .sell, #ticket, .own-orders, .own-fills, #position, .tape, #cancel-all"
    for part in parts.split(", "):
        expect(screen.locator(part)).to_be_in_viewport(ratio=0.99)
    assert screen.locator(".buy tbody tr").first.bounding_box()["height"] < 30  # it is their own
    clipped = "all => all.filter((b) => b.scrollWidth > b.clientWidth).map((b) => b.innerText)"
    assert screen.locator(".scroll").evaluate_all(clipped) == []
    assert screen.evaluate("document.documentElement.scrollHeight") == 768

    venue.start_engine()
    screen.get_by_role("button", name="Cancelar todas").click()
    expect(screen.get_by_text("No tiene posturas vigentes")).to_be_visible()
    assert not Order.objects.filter(member__code="CEIB", status="open")


def test_a_curve_is_drawn_by_its_days(venue, visit):
    venue.at("12:16")
    venue.quote("CEIB", ("1W", "bid", "4.00"), ("6M", "bid", "100.00"))
    venue.quote("ROBL", ("1W", "ask", "4.20"), ("6M", "ask", "101.00"))
    venue.run_until("12:28")
    page = visit(None, "/curve/")
    places = "c => Chart.getChart(c)?.getDatasetMeta(0).data.map((point) => point.x)"
    week, fortnight, _month, _two, three, six, *_rest = page.locator("canvas").evaluate(places)
    assert (six - three) / (fortnight - week) == pytest.approx(92 / 7, rel=0.01)


def test_the_registration_form_asks_only_for_what_its_product_has(venue, visit):
    page = visit("ceib.trader", "/trades/register/", locale="en")
    for product, shown in {"spot": 0, "next_day": 1, "ndf": 2, "swap": 3}.items():
        page.get_by_label("Product").select_option(product)
        boxes = page.locator("[name=maturity], [name=points], [name=near_date]")
        expect(boxes.filter(visible=True)).to_have_count(shown)


def test_ticked_rows_stay_ticked_through_a_refresh_and_are_confirmed_together(venue, visit):
    venue.at("09:00")
    for _trade in range(2):
        venue.register("ROBL", counterparty="CEIB", confirm=False)
    page = visit("ceib.backoffice", "/inbox/", locale="en")
    page.get_by_label("Choose all").check()
    venue.register("ROBL", counterparty="CEIB", confirm=False)
    expect(page.get_by_label("Choose this row")).to_have_count(3)
    for _step in ("choose", "confirm"):
        page.get_by_role("button", name="Confirm the chosen trades").click()
    expect(page.get_by_text("Trades confirmed: 2.")).to_be_visible()
