"""Opens pages in the browser, and finds what a reader would trip over.

`SCREENSHOTS` names a folder in which to keep a picture of each.
"""

import os
import re
from pathlib import Path

import polib
from django.conf import settings
from django.utils.text import slugify

from tests.browser.pages import barriers
from tests.routes import ACCESS, USERS, readers, status_for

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


USERNAMES = [name for letter, name in USERS.items() if letter != "x"]
PAGES = [route for route in ACCESS if readers(route) and not route.startswith("api/")]


def flaws_of_pages(venue, records, visit, username, look, routes):
    page, probe = visit(username, "/login/", **LOOKS[look]), venue.browser(username)
    found = flaws(page, LOOKS[look]["locale"])
    for route in routes:
        answer = probe.get(url := records(route, for_reading=True))
        assert answer.status_code == status_for(route, username), url
        if b"<main" in answer.getvalue():  # the others are files, fragments and redirects
            page.goto(url)
            found += flaws(page, LOOKS[look]["locale"])
            if folder := os.environ.get("SCREENSHOTS"):
                name = f"{look}/{username}-{slugify(url.replace('/', ' '))[:80]}.png"
                page.screenshot(path=Path(folder) / name, full_page=True)
    return found
