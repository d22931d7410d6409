import pytest
from playwright.sync_api import expect

from matching.models import Order, Trade
from tests.venue import MILLION


def type_in(page, *boxes):
    for number, text in enumerate(boxes, 1):
        page.keyboard.type(text)
        page.keyboard.press("Enter" if number == len(boxes) else "Tab")


@pytest.fixture
def market(venue):
    venue.at("09:00")
    for price in ("3701", "3702", "3703"):
        venue.order("ROBL", "sell", price)
    venue.start_engine()
    return venue


def test_a_trader_enters_by_role_and_works_an_order_from_the_keyboard(market, visit):
    page = visit(None)
    expect(page.locator(".demo-strip")).to_contain_text("Demostración")
    page.locator('button[value="ceib.trader"]').click()
    page.get_by_role("link", name="Ir a negociar").click()
    page.wait_for_url("**/trading/")

    type_in(page, "c3.701", "3.000.000")
    expect(page.locator(".errorlist")).to_contain_text("ambiguo")
    type_in(page, "3.701,00")
    expect(page.get_by_role("cell", name="ROBL")).to_be_visible()
    assert Order.objects.get(member__code="CEIB").remaining == 2 * MILLION

    page.get_by_role("button", name="Modificar").click()
    expect(page.get_by_label("Precio", exact=True)).to_have_value("3.701,00")
    type_in(page, "3699,50")
    expect(page.locator(".buy")).to_contain_text("3.699,50")
    page.get_by_role("button", name="Cancelar", exact=True).click()
    expect(page.get_by_text("No tiene posturas vigentes")).to_be_visible()


def test_a_click_hits_or_sweeps_and_a_double_click_sends_one_order(market, visit):
    page = visit("ceib.trader", "/trading/", locale="en")
    page.get_by_role("button", name="3,701.00").click()
    expect(page.locator("#ticket")).to_contain_text("You buy at 3,701.00")
    page.get_by_label("Amount (USD)").fill("250,000")
    page.get_by_role("button", name="Send").dblclick()
    expect(page.locator("#ticket")).to_contain_text("Traded: USD 250,000")
    assert Order.objects.filter(member__code="CEIB").count() == 1

    page.locator(".sell tbody tr").last.locator("td").first.click()
    expect(page.get_by_label("Amount (USD)")).to_have_value("2,750,000")
    expect(page.locator("#ticket")).to_contain_text("3,702.09")
    page.keyboard.press("Enter")
    expect(page.locator(".sell")).to_contain_text("No orders on this side")
    assert Trade.objects.count() == 4


def test_one_trader_convenes_a_call_and_another_sees_it_and_joins(market, visit):
    convener, other = (
        visit(f"{code}.trader", "/trading/", locale="en") for code in ("ceib", "guad")
    )
    convener.get_by_role("button", name="Call", exact=True).click()
    expect(convener.get_by_label("Duration")).to_be_visible()
    type_in(convener, "b3700.50", "2000000")
    expect(other.locator("[data-until]")).to_contain_text("00:5")
    assert "CEIB" not in other.locator("main").inner_text()

    other.get_by_role("button", name="Join").click()
    expect(other.locator("#ticket")).to_contain_text("Spot · 3,700.50")
    other.get_by_label("Sell", exact=True).check()
    other.get_by_label("Amount (USD)").fill("500000")
    other.keyboard.press("Enter")
    expect(convener.get_by_role("cell", name="GUAD")).to_be_visible()


def test_the_screen_says_when_it_has_lost_the_connection(market, visit):
    page = visit("ceib.trader", "/trading/", offline_at_times=True)
    page.context.set_offline(True)
    expect(page.get_by_text("Se perdió la conexión")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_text("Se perdió la conexión")).to_be_hidden()


def test_all_or_none_is_marked_on_the_amount(venue, visit):
    venue.at("09:00")
    venue.order("ROBL", "sell", all_or_none=True)
    cells = visit("ceib.trader", "/trading/").locator(".sell tbody td")
    expect(cells).to_have_text(["3.700,00", "1.000.000", "", "TN 1.000.000", "3.700,00"])


def test_a_phone_shows_the_whole_price(venue, visit):
    venue.at("09:00")
    venue.order("CEIB", "sell", amount=15 * MILLION, all_or_none=True)
    page = visit("ceib.trader", "/trading/", viewport={"width": 390, "height": 800})
    assert page.locator(".sell").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_a_screen_follows_what_another_tab_does_to_its_session(market, visit):
    screen = visit("ceib.trader", "/trading/", locale="en")
    # As in a real browser, the tab behind is hidden, and so doesn't poll in the middle of a login.
    hide = "value => Object.defineProperty(document, 'hidden', {value, configurable: true})"
    screen.evaluate(hide, True)
    other = screen.context.new_page()
    other.goto("/login/")
    other.locator('button[value="guad.trader"]').click()
    expect(other.locator(".sidebar-foot")).to_contain_text("guad.trader")
    screen.evaluate(hide, False)
    expect(screen.locator(".sidebar-foot")).to_contain_text("guad.trader")
    other.get_by_role("button", name="Español").click()
    expect(screen.locator("#ticket")).to_contain_text("Nueva postura")


def test_a_ticket_drawn_for_one_user_sends_nothing_as_another(market):
    answer = market.browser("guad.trader").post(
        "/trading/spot/order/",
        {
            "client_id": "1",
            "side": "buy",
            "price": "3700",
            "amount": MILLION,
            "time_in_force": "day",
        },
        headers={"HX-Request": "true", "X-Drawn-For": f"{market.user('ceib.trader').pk}.en"},
    )
    assert answer["HX-Refresh"] == "true"
    assert not Order.objects.filter(member__code="GUAD")


def test_the_notice_of_a_suspension_comes_and_goes_by_itself(market, visit):
    notice = visit("ceib.trader", "/trading/", locale="en").get_by_text("member is suspended:")
    market.suspend("CEIB")
    expect(notice).to_be_visible()
    market.suspend("CEIB", False)
    expect(notice).to_be_hidden()
