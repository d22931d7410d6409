import pytest
from playwright.sync_api import expect


def test_compliance_sees_who_cut_a_counterparty_and_why(venue, visit):
    venue.at("09:00")
    risk = visit("ceib.risk", "/limits/")
    risk.get_by_role("row", name="ROBL").first.get_by_role("link", name="Cortar").click()
    risk.get_by_label("Motivo").fill("Pago pendiente")
    risk.get_by_role("button", name="Cortar una contraparte").click()
    expect(risk.get_by_text("Cortada hoy").first).to_be_visible()

    compliance = visit("compliance")
    compliance.get_by_role("link", name="Pista de auditoría").click()
    expect(compliance.get_by_role("row", name="Pago pendiente").last).to_contain_text("ceib.risk")


def test_an_operator_moves_the_clock_and_watches_the_step_finish(venue, visit):
    venue.at("10:00")
    venue.catch_up()
    page = visit("operator", locale="en")
    page.get_by_role("button", name="12:15").click()
    expect(page.locator(".phases")).to_contain_text("Quote window open")
    venue.catch_up()
    expect(page.get_by_role("row", name="The quote window opens")).to_contain_text("Done")


@pytest.mark.parametrize("username", ["ceib.trader", "operator"])
def test_every_page_in_the_menu_fits_a_phone(venue, visit, username):
    venue.at("12:16")
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.quote("ROBL", ("1M", "ask", "19.50"))
    venue.at("12:30")
    venue.catch_up()
    page = visit(username, viewport={"width": 390, "height": 800})
    page.get_by_role("button", name="Menú").click()
    links = [link.get_attribute("href") for link in page.locator(".sidebar-links a:visible").all()]
    assert len(links) > 5
    for link in links:
        assert page.goto(link).ok, link
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), link
        assert "None" not in page.locator("body").inner_text(), link
