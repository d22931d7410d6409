import hashlib

from playwright.sync_api import expect

from tests.support import CASES

FILE = CASES / "quotes/accepted/cover-sheet-and-title.xlsx"


def test_a_spreadsheet_uploaded_at_12_16_is_in_the_curve_at_13_00(venue, visit):
    venue.at("12:16")
    venue.quote("ROBL", ("1M", "bid", "18.95"), ("1M", "ask", "19.40"))
    public = visit(None, "/curve/")
    page = visit("ceib.trader", "/quotes/")
    expect(page.locator(".countdown")).to_contain_text("08:")
    page.get_by_label("Archivo de cotizaciones").set_input_files(FILE)
    expect(page.get_by_role("row", name="6M Compra")).to_contain_text("7.500.000")
    page.get_by_role("button", name="Confirmar y enviar").click()
    expect(page.locator(".record")).to_contain_text(hashlib.sha256(FILE.read_bytes()).hexdigest())
    expect(page.locator(".record")).to_contain_text("10/03/2026 12:16")

    venue.at("13:00")
    venue.catch_up()
    expect(public.get_by_role("heading", name="definitiva")).to_be_visible()
    expect(public.get_by_role("row", name="1M 10/04/2026")).to_contain_text("19,10")
    page.reload()
    expect(page.get_by_role("row", name="1M Venta")).to_contain_text("Usada en el precio")


def test_a_file_dropped_on_the_page_is_read(venue, visit):
    venue.at("11:00")
    page = visit("ceib.trader", "/quotes/")
    dropped = page.evaluate_handle(
        """() => {
            const data = new DataTransfer();
            data.items.add(new File(["Plazo;Compra;Monto\\n1M;18,90;5 MM"], "mesa.csv"));
            return data;
        }"""
    )
    page.dispatch_event("h1", "drop", {"dataTransfer": dropped})
    expect(page.get_by_role("row", name="1M Compra")).to_contain_text("18,90")


def test_two_operators_correct_a_curve(venue, visit):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "1.90"))
    venue.quote("ROBL", ("1M", "ask", "20.00"))
    venue.at("13:00")
    venue.catch_up()
    first = visit("operator", "/curve/", locale="en")
    first.get_by_role("link", name="Explain each tenor").click()
    first.get_by_role("link", name="1M", exact=True).click()
    first.get_by_role("link", name="Propose a correction").click()
    first.get_by_label("CEIB · Bid").fill("19.00")
    first.get_by_label("Reason").fill("Keyed wrongly")
    first.get_by_role("button", name="Propose a correction").click()
    expect(first.get_by_role("row", name="1M 10.95")).to_contain_text("19.50")

    second = visit("operator2", locale="en")
    second.get_by_role("link", name="needs approval").click()
    second.get_by_role("link", name="Approve and publish").click()
    second.get_by_role("button", name="Approve and publish").click()
    expect(second.get_by_text("The corrected curve is published")).to_be_visible()
    second.goto("/curve/")
    expect(second.get_by_role("heading", name="corrected (version 3)")).to_be_visible()


def test_the_grid_fits_a_laptop_screen(venue, visit):
    venue.at("11:00")
    page = visit("ceib.trader", "/quotes/", viewport={"width": 1280, "height": 720})
    grid = page.locator(".scroll:has(.grid-form)")
    assert grid.evaluate("box => box.scrollWidth - box.clientWidth") == 0
    amount = page.locator("[name='1M_ask_amount']")
    amount.fill("100.000.000")
    assert amount.evaluate("box => box.scrollWidth - box.clientWidth") == 0


def test_a_challenge_is_taken_through_to_a_corrected_curve(venue, visit):
    venue.at("09:00")
    trade = venue.forward("CEIB", "ROBL", "29.00")
    venue.run_until("13:00")

    member = visit("guad.trader", "/curve/", locale="en")
    member.get_by_role("link", name="Challenge a tenor").click()
    member.get_by_label("Tenor").select_option("1M")
    member.get_by_label("Grounds").fill("It dealt at 19 all day.")
    member.get_by_role("button", name="Challenge a tenor").click()
    expect(member.locator("main")).to_contain_text("Waiting for an answer")

    operator = visit("operator", "/admin/", locale="en")
    operator.locator("#latest-notice").click()
    operator.get_by_role("link", name="Propose a correction").click()
    operator.get_by_label(trade.code).fill("19.00")
    operator.get_by_label("Reason").fill("A slipped digit")
    operator.get_by_label("Answer to the member").fill("You are right: one input was mistyped.")
    operator.get_by_role("button", name="Propose a correction").click()
    operator.get_by_label("I have checked it").check()  # 19.00 is far from the only figure known
    operator.get_by_role("button", name="Propose a correction").click()
    expect(operator.locator("main")).to_contain_text("What changes in the curve")

    second = visit("operator2", "/admin/", locale="en")
    second.get_by_role("link", name="Correct the curve").click()
    second.get_by_role("link", name="Approve and publish").click()
    second.get_by_role("button", name="Approve and publish").click()
    second.get_by_label("I have checked it").check()
    second.get_by_role("button", name="Approve and publish").click()
    expect(second.locator("main")).to_contain_text("The corrected curve is published.")

    member.reload()
    expect(member.locator("dl")).to_contain_text("Curve corrected")
    member.get_by_role("link", name="19.00").click()
    expect(member.locator("main")).to_contain_text("corrected (version 3)")
