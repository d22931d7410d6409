"""Every page, as each of its roles, in both languages, wide and narrow, light and dark."""

import pytest

from tests.browser.crawling import LOOKS, PAGES, USERNAMES, flaws_of_pages
from tests.routes import readers


@pytest.mark.parametrize("look", LOOKS)
@pytest.mark.parametrize("username", USERNAMES)
def test_every_page(venue, records, visit, username, look):
    routes = [route for route in PAGES if username in readers(route)]
    found = flaws_of_pages(venue, records, visit, username, look, routes)
    assert not found, "\n".join(found)
