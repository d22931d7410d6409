"""What the screen says stays true, and nothing that it says moves the page."""

from playwright.sync_api import expect

from setfx.notices.announcements import announce

PHONE = {"width": 390, "height": 760}


def test_a_cancellation_spares_a_half_typed_ticket_and_a_lost_one_is_called_unknown(venue, visit):
    venue.at("09:00")
    for price in ("3690", "3691"):
        venue.order("CEIB", "buy", price)
    venue.start_engine()
    page = visit("ceib.trader", "/trading/", locale="en", offline_at_times=True)
    price, cancel = (
        page.get_by_label("Price", exact=True),
        page.get_by_role("button", name="Cancel", exact=True),
    )
    price.fill("3695.50")
    cancel.first.click()
    expect(page.locator("#said")).to_contain_text("The order is cancelled")
    expect(cancel).to_have_count(1)
    expect(price).to_have_value("3695.50")

    page.route("**/cancel/", lambda route: route.abort())
    cancel.click()
    unknown = page.get_by_text("it is not known whether that was done")
    expect(unknown).to_be_visible()
    with page.expect_response(lambda answer: answer.request.method == "GET"):
        pass  # a poll that is answered must not hide it
    expect(unknown).to_be_visible()
    expect(page.get_by_text("The order is cancelled")).to_be_hidden()


def test_alerts_take_one_line_and_do_not_move_the_book(venue, visit):
    venue.at("09:00")
    page = visit("ceib.trader", "/trading/", locale="en", viewport=PHONE)
    before = page.locator(".best").bounding_box()["y"]
    for number in range(3):
        announce(text=f"Aviso {number} " * 20, actor=venue.user("operator"))
    expect(page.locator(".alerts")).to_contain_text("Aviso 2")
    page.get_by_role("button", name="Show or hide all alerts").click()
    expect(page.get_by_text("Aviso 1")).to_be_in_viewport()
    assert page.locator(".best").bounding_box()["y"] == before


def test_the_public_curve_fits_a_phone(venue, visit):
    venue.at("09:00")
    venue.run_until("13:00")
    page = visit(None, "/curve/", viewport=PHONE)
    expect(page.get_by_role("cell", name="18M")).to_be_in_viewport()
    assert page.locator(".curve .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
