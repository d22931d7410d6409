"""A slipped order and a slipped registration, from the slip to the mended figures."""

from playwright.sync_api import expect

from matching import alarm
from matching.models import Order, Trade
from setfx.core import clock


def test_a_slipped_order_is_questioned_noticed_and_undone(venue, visit):
    venue.at("09:00")
    for seller, price in [("ROBL", "3700.00"), ("GUAD", "3750.00"), ("ROBL", "3800.00")]:
        venue.order(seller, "sell", price)
    venue.start_engine()
    trader = visit("ceib.trader", "/trading/", locale="en")
    ticket = trader.locator("#ticket")
    trader.keyboard.press("b")
    ticket.get_by_label("Price").fill("3800")
    ticket.get_by_label("Amount (USD)").fill("3000000")
    for _ in range(3):
        with trader.expect_response("**/order/"):
            ticket.get_by_label("Price").press("Enter")
        expect(ticket).to_contain_text("This would make 3 trades, up to 3,800.00")
        expect(trader.locator("#ticket .htmx-request")).to_have_count(0)
    assert not Order.objects.filter(member__code="CEIB")
    ticket.get_by_label("I have checked it").check()
    ticket.get_by_role("button", name="Send").click()
    expect(ticket).to_contain_text("Traded: USD 3,000,000")

    alarm.sound_if_moved(clock.now())
    operator = visit("operator", "/admin/", locale="en")
    operator.get_by_role("link", name="Spot moved 2.70 %").click()
    operator.get_by_role("link", name="Annul all its trades").click()
    operator.get_by_label("Reason").fill("A slipped digit")
    operator.get_by_role("button", name="See what would change").click()
    expect(operator.get_by_role("row", name="Reference price")).to_contain_text("3,700.00")
    operator.get_by_role("button", name="Propose it").click()
    expect(operator.get_by_role("link", name="Withdraw")).to_be_visible()

    second = visit("operator2", "/admin/", locale="en")
    second.locator("main").get_by_role("link", name="Annul all the trades of order").click()
    second.get_by_role("link", name="Approve").click()
    second.get_by_role("button", name="Approve").click()
    expect(second.locator("main")).to_contain_text("It is approved, and done.")
    expect(trader.locator("#latest-notice")).to_contain_text("A slipped digit")
    assert not Trade.objects.new_business()

    second.goto("/announcements/send/")
    second.get_by_label("Text").fill("Those trades are void.")
    second.get_by_role("button", name="Send an announcement").click()
    expect(trader.locator(".announcement")).to_contain_text("Those trades are void.")


def test_a_deal_registered_200_pesos_off_is_corrected_late(venue, visit):
    venue.at("09:00")
    venue.register("ROBL", counterparty="GUAD")
    code = venue.register("CEIB", counterparty="GUAD", price="3900.00")
    venue.at("10:00")

    first = visit("ceib.backoffice", f"/trades/{code}/")
    expect(first.locator("main")).to_contain_text("un operador")
    first.get_by_role("link", name="Pedir corrección tardía").click()
    first.get_by_label("Precio", exact=True).fill("3.700,00")
    first.get_by_label("Motivo").fill("Error de digitación")
    first.get_by_role("button", name="Pedir corrección tardía").click()
    expect(first.get_by_role("row", name="Precio 3.900,00 3.700,00")).to_be_visible()

    other = visit("guad.backoffice", "/inbox/", locale="en")
    other.get_by_role("link", name="Correct", exact=True).click()
    expect(other.get_by_label("Price", exact=True)).to_have_value("3,700.00")
    other.get_by_role("button", name="Agree to these terms").click()
    expect(other.locator("main")).to_contain_text("an operator has been asked")

    operator = visit("operator", "/admin/", locale="en")
    operator.locator("main").get_by_role("link", name=f"Late correction: {code}").click()
    expect(operator.get_by_role("row", name="Indicative TRM 3,800.00 3,700.00")).to_be_visible()
    operator.get_by_role("link", name="Approve").click()
    operator.get_by_role("button", name="Approve").click()
    expect(operator.locator("main")).to_contain_text("It is approved, and done.")

    other.reload()
    other.locator("dl").get_by_role("link", name=venue.trade(code)["replaced_by"]).click()
    expect(other.locator("main")).to_contain_text("Created by a correction")
    assert venue.report("bulletin")[0]["High"] == "3700.00"
