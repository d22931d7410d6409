"""Every page once, as its first role, in one of the looks. `make soak` tries every combination."""

import pytest

from tests.browser.crawling import CLIPPED, LOOKS, PAGES, USERNAMES, flaws_of_pages
from tests.routes import readers


@pytest.mark.parametrize("look", LOOKS)
def test_every_fourth_page(venue, records, visit, look):
    share, found = PAGES[list(LOOKS).index(look) :: len(LOOKS)], []
    for username in USERNAMES:
        if routes := [route for route in share if readers(route)[0] == username]:
            found += flaws_of_pages(venue, records, visit, username, look, routes)
    assert not found, "\n".join(found)


@pytest.mark.parametrize("username", ["ceib.trader", "ceib.backoffice", "operator", "compliance"])
def test_a_month_of_data_fits_a_laptop_and_a_phone(running_demo, chromium, username):
    with chromium.new_context(base_url=running_demo.url, locale="es-CO") as context:
        page, found = context.new_page(), []
        page.goto("/login/")
        page.locator(f'button[value="{username}"]').click()
        menu = page.locator(".sidebar-links a:not([href^='/api/'])")
        menu.first.wait_for()
        addresses, urls = "links => links.map((link) => link.href)", set()
        for entry in menu.evaluate_all(addresses):
            page.goto(entry)
            urls |= {entry, *page.locator(".tabs a:not([href^='/api/'])").evaluate_all(addresses)}
        for url in sorted(urls):
            for width in (1280, 390):
                page.set_viewport_size({"width": width, "height": 800})
                page.goto(url)
                found += [f"{url} at {width}: {flaw}" for flaw in page.evaluate(CLIPPED)]
    assert not found, "\n".join(found)
