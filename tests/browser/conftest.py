import shutil
from collections import defaultdict
from urllib.parse import urlsplit

import pytest
from django.test.testcases import LiveServerThread
from playwright.sync_api import expect, sync_playwright

from tests.browser.pages import barriers
from tests.stack.conftest import demo_home, running_demo  # noqa: F401 - fixtures
from tests.support import needs

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    path = needs("Chromium", next(filter(None, map(shutil.which, names)), None))
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def site(database):
    server = LiveServerThread("127.0.0.1", static_handler=lambda application: application)
    server.daemon = True
    server.start()
    server.is_ready.wait()
    yield f"http://127.0.0.1:{server.port}"
    server.terminate()


@pytest.fixture(scope="package")
def spare_contexts(chromium):
    """By their options. One that is used again has the styles, fonts and scripts in its cache."""
    return defaultdict(list)


@pytest.fixture
def visit(chromium, spare_contexts, site, venue):
    """Opens the site as a user.

    The test fails on a console error, a request to another host, or a barrier on its last pages.
    """
    contexts, problems = [], []

    def on_console(message):
        is_refusal = "status of 400" in message.text or "status of 409" in message.text
        if message.type == "error" and not is_refusal:
            problems.append(message.text)

    def on_request(request):
        if urlsplit(request.url).hostname not in {"127.0.0.1", None}:
            problems.append(request.url)

    def open_as(username, path="/", locale="es-CO", offline_at_times=False, **options):
        spares = spare_contexts[locale, repr(options)]
        options |= {"base_url": site, "locale": locale}
        context = spares.pop() if spares else chromium.new_context(**options)
        contexts.append((context, spares))
        if username:
            session = venue.browser(username).cookies["sessionid"].value
            context.add_cookies([{"name": "sessionid", "value": session, "url": site}])
        page = context.new_page()
        if not offline_at_times:
            page.on("console", on_console)
        page.on("request", on_request)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path)
        return page

    yield open_as
    for context, spares in contexts:
        for page in context.pages:
            page.wait_for_load_state()
            problems += barriers(page)
            page.evaluate("localStorage.clear()")
            page.close()
        context.clear_cookies()
        context.set_offline(False)
        spares.append(context)
    assert problems == []
