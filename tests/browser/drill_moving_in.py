"""A real venue of 40 members is founded in a browser, and then rehearses a day on a copy."""

import re
import time
from datetime import datetime, timedelta
from email import message_from_bytes, policy

import pyotp
import pytest
from aiosmtpd.controller import Controller
from playwright.sync_api import expect

from setfx.core.periods import BOGOTA
from tests.browser.pages import press
from tests.moving_in import files
from tests.stack.running import Stack, free_port
from tests.support import eventually

PASSWORD = "a long enough secret"
CODES = files.codes(40)


class Inbox:
    def __init__(self):
        self.mails = []

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def link_for(self, address):
        def find():
            texts = (mail.get_body().get_content() for mail in self.mails if mail["To"] == address)
            return next(
                filter(None, (re.search(r"http\S+token=\S+", text) for text in texts)), None
            )

        eventually(find, 240)
        return find()[0]


@pytest.fixture
def inbox():
    server = Controller(inbox := Inbox(), "127.0.0.1", free_port())
    server.start()
    inbox.url = f"smtp://127.0.0.1:{server.port}"
    yield inbox
    server.stop()


@pytest.fixture
def venues(tmp_path, inbox):
    both = Stack(tmp_path / "real"), Stack(tmp_path / "copy")
    for venue in both:
        venue.settings["EMAIL_URL"] = inbox.url
    yield both
    for venue in both:
        venue.clean_up()


def send(page, **fields):
    """Fill in the page's form, and send it."""
    form = page.locator("main form[method=post]").first
    for name, value in fields.items():
        field = form.locator(f"[name={name}]")
        if isinstance(value, bytes):
            field.set_input_files({"name": name, "mimeType": "text/plain", "buffer": value})
        elif isinstance(value, list):
            form.locator(f"[name={name}][value={value[0]}]").check()
        elif value is True:
            field.check()
        else:
            field.fill(value)
    with page.expect_navigation(timeout=120_000):
        form.locator("button[type=submit]").first.click()
    expect(page.locator(".errorlist, .notice.bad[role=alert]:visible")).to_have_count(0)


def log_in(page, username, *, is_staff=False):
    page.goto("/login/")
    send(page, username=username, password=PASSWORD)
    if is_staff:
        send(page, code=pyotp.TOTP(page.locator(".secret").inner_text().replace(" ", "")).now())


def accept(page, link):
    page.goto(link)
    names = [field.get_attribute("name") for field in page.locator("[type=password]").all()]
    send(page, **dict.fromkeys(names, PASSWORD))


def test_a_venue_moves_in_and_rehearses_a_day(chromium, venues, inbox, tmp_path):
    (real, copy), forms = venues, []
    today = datetime.now(BOGOTA).date()

    def window(venue, *, is_counted=False):
        page = chromium.new_context(base_url=venue.url, locale="en").new_page()
        if is_counted:
            page.on(
                "request",
                lambda r: r.method == "POST" and r.is_navigation_request() and forms.append(r.url),
            )
        return page

    real.start().succeed("create-admin", "first", "--password-stdin", stdin=f"{PASSWORD}\n")
    admin, one, two = (window(real, is_counted=True) for _ in range(3))
    log_in(admin, "first", is_staff=True)
    for name, role in {"one": "operator", "two": "operator", "control": "compliance"}.items():
        admin.goto("/admin/")
        press(admin, "Add two operators" if role == "operator" else "Add a compliance officer")
        send(admin, username=name, email=f"{name}@venue.example", roles=[role], invite=True)
    for name, page in {"one": one, "two": two}.items():
        accept(page, inbox.link_for(f"{name}@venue.example"))
        log_in(page, name, is_staff=True)

    one.goto("/admin/identity/")
    send(one, logo=files.logo(), reason="Moving in", **files.DETAILS)
    one.goto("/circulars/founding/")
    tomorrow = str(today + timedelta(1))
    send(
        one,
        subject="Apertura",
        text="Se adopta el reglamento.",
        signer="Gerencia",
        effective_on=tomorrow,
    )
    circular = one.url
    press(one, "Load articles")
    send(one, file=files.REGULATION, explanation="Texto original")
    expect(one.locator("#outline")).to_contain_text("CAPÍTULO II. De los afiliados")
    send(one)
    for step in ("approve", "publish"):
        two.goto(f"{circular}{step}/")
        send(two)

    matrices = {pool: files.matrix(CODES, "Cupos") for pool in ("Spot", "Forward")}
    brought = {
        "members": (files.members(CODES).encode(), 40),
        "users": (files.users(CODES, 300).encode(), 300),
        "limits": (files.book(**matrices), 3120),
        "open-trades": (files.forwards(CODES, 5000, today).encode(), 5000),
        "curves": (history := files.curves(5 * 365, today).encode(), history.count(b"\n")),
    }
    for kind, (content, rows) in brought.items():
        began = time.monotonic()
        one.goto(f"/imports/{kind}/")
        send(one, file=content, reason="Moving in")
        send(one)
        expect(one.locator("main .badge.good")).to_have_text("Imported", timeout=300_000)
        expect(one.locator("main dl")).to_contain_text(f"{rows:,}")
        print(f"{kind}: {rows} rows in {time.monotonic() - began:.0f} s")
    one.goto("/admin/matching/referenceprice/add/")
    send(one, price="3700.00", reason="Opening")
    one.goto("/admin/")
    expect(one.get_by_text("Left to set up")).to_have_count(0)
    print(f"Forms sent, logging in included: {len(forms)}")
    assert len(forms) < 30

    traders = [code.lower() for code in CODES[:2]]
    for code in traders:
        accept(window(real), inbox.link_for(f"0@{code}.example"))
    real.succeed("backup", tmp_path / "venue.zip")
    real.succeed("verify")
    assert "only a demo's or a rehearsal's" in real.command("clock", "23:59").stderr
    real.stop()

    copy.succeed("restore", tmp_path / "venue.zip", "--rehearsal")
    mailed = len(inbox.mails)
    copy.start().clock("10:00", "--next-day")
    eventually(copy.is_healthy, 60)
    for code, side in zip(traders, ("buy", "sell"), strict=True):
        log_in(page := window(copy), f"{code}.0")
        expect(page.get_by_text("This is a practice copy")).to_be_visible()
        token = next(c["value"] for c in page.context.cookies() if c["name"] == "csrftoken")
        order = {
            "client_id": "1",
            "book": "next_day_1",
            "side": side,
            "price": "3701.00",
            "amount": 1_000_000,
        }
        page.request.post("/api/v1/orders/", data=order, headers={"X-CSRFToken": token})
    page.goto("/payments/rows/")
    expect(page.get_by_text("3,701,000,000.00")).to_be_visible()
    expect(page.get_by_text("OLD-").first).to_be_visible()
    copy.clock("17:20")
    eventually(lambda: not copy.get("/api/v1/curves/?limit=1").json()["results"][0]["imported"], 60)
    eventually(lambda: "Provisional" not in page.request.get("/reports/bulletin/").text(), 120)
    copy.succeed("verify")
    assert len(inbox.mails) == mailed
