"""Every page, as each role, in both languages, wide and narrow. SCREENSHOTS names a folder."""

import os
import re
from pathlib import Path

import polib
import pytest
from django.conf import settings
from django.utils.text import slugify

from tests.browser.pages import barriers
from tests.routes import ACCESS, USERS, readers

LOOKS = {
    "es-wide": {"locale": "es-CO", "viewport": {"width": 1366, "height": 800}},
    "en-narrow": {"locale": "en", "viewport": {"width": 390, "height": 800}},
    "es-narrow-dark": {
        "locale": "es-CO",
        "viewport": {"width": 390, "height": 800},
        "color_scheme": "dark",
    },
    "en-wide-dark": {
        "locale": "en",
        "viewport": {"width": 1366, "height": 800},
        "color_scheme": "dark",
    },
}
CATALOGUE = polib.pofile(settings.LOCALE_PATHS[0] / "es/LC_MESSAGES/django.po")
ENGLISH = {e.msgid.lower() for e in CATALOGUE} - {e.msgstr.lower() for e in CATALOGUE}
# What the fixture's people typed, and the names of its users.
ENGLISH -= {"title", "text", "subject", "notice", "operator", "compliance", "trader"}
WITHOUT_ICONS = """() => {
    const icons = [...document.querySelectorAll(".material-symbols-outlined")];
    icons.forEach((icon) => (icon.style.display = "none"));
    const text = document.body.innerText;
    icons.forEach((icon) => (icon.style.display = ""));
    return text;
}"""
# The limit matrix has a column for each member, so it alone may scroll.
CLIPPED = """() => [...document.querySelectorAll(".scroll:not(:has(.matrix))")]
    .filter((box) => box.scrollWidth > box.clientWidth + 1)
    .map((box) => `clipped by ${box.scrollWidth - box.clientWidth} px`)"""
RAW = re.compile(r"\bNone\b|%\(\w+\)s|\{\{|object at 0x|<\w+: ")


def flaws(page, locale):
    text = page.evaluate(WITHOUT_ICONS)
    found = RAW.findall(text) + page.evaluate(CLIPPED)
    if locale != "en":
        found += {
            part.strip() for part in re.split(r"[\t\n·]", text) if part.strip().lower() in ENGLISH
        }
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append("wider than the screen")
    return [f"{page.url} {flaw}" for flaw in found] + barriers(page)


@pytest.mark.parametrize("look", LOOKS)
@pytest.mark.parametrize("username", [name for letter, name in USERS.items() if letter != "x"])
def test_every_page(venue, records, visit, username, look):
    page, probe = visit(username, "/login/", **LOOKS[look]), venue.browser(username)
    found = flaws(page, LOOKS[look]["locale"])
    for route in (r for r in ACCESS if username in readers(r) and not r.startswith("api/")):
        answer = probe.get(url := records(route))
        if answer.status_code == 200 and b"<main" in answer.getvalue():
            page.goto(url)
            found += flaws(page, LOOKS[look]["locale"])
            if folder := os.environ.get("SCREENSHOTS"):
                name = f"{look}/{username}-{slugify(url.replace('/', ' '))}.png"
                page.screenshot(path=Path(folder) / name, full_page=True)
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
