import pyotp
from playwright.sync_api import expect

from tests.access.test_logging_in import PASSWORD, with_password
from tests.browser.pages import barriers


def test_reloading_the_recovery_codes_neither_shows_them_nor_complains(venue, visit):
    with_password(venue, "ceib.trader")
    page = visit("ceib.trader", "/second-factor/", locale="en")
    app = pyotp.TOTP(page.locator(".secret").inner_text().replace(" ", ""))
    page.get_by_label("The code that the app shows").fill(app.now())
    page.get_by_label("Current password").fill(PASSWORD)
    page.get_by_role("button", name="Confirm").click()
    expect(page.locator("#recovery-codes")).to_be_visible()
    page.wait_for_load_state()
    assert page.reload().request.method == "GET"
    expect(page.locator("#recovery-codes, .errorlist")).to_have_count(0)


def test_the_check_of_every_page_would_find_a_barrier(chromium):
    with chromium.new_context() as context:
        page = context.new_page()
        page.set_content('<html lang="en"><title>A page</title><main><button></button></main>')
        assert [found.split()[1] for found in barriers(page)] == ["button-name:"]
